"""Peckinpaugh (1995): Denver-Boulder to 2080, by Leslie matrix."""
