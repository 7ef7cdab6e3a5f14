"""Labelled tables, and reading them from CSV, Excel and PDF."""
