"""From a pattern of gaps to its simplest cause."""
