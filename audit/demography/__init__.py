"""Demographic methods as functions on arrays. Nothing here reads a file."""
