"""Demographic methods as pure functions on arrays. No files, no spreadsheets."""
