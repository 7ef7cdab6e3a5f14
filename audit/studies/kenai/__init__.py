"""Huskey, Serow and Volin (1979): the Kenai oil boom, 1960-1975, by an impact model."""
