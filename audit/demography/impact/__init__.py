"""The people that a large project brings to a small place, after Huskey, Serow and Volin (1979)."""
