"""Checks on formulas that need no mapping."""
