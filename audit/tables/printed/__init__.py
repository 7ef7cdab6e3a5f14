"""Finding the tables and the headline figures of a publication."""
