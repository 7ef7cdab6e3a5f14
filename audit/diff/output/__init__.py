"""A comparison for the terminal, as a page, and as JSON."""
