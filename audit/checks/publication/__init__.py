"""A publication against itself."""
