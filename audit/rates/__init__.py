"""Survival, fertility and migration rates, rebuilt from source data."""
