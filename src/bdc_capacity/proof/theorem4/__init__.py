"""Theorem 4 of Drinea and Mitzenmacher, from a run-length distribution."""
