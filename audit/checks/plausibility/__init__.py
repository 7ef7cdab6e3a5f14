"""Rates and populations that no real place would have."""
