"""The steps by which a stored result comes to be called verified, stale or unverified."""
