"""Printed figures against their recomputation and against each other."""
