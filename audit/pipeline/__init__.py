"""The order of an audit: load, map, check, merge, and report."""
