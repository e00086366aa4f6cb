"""Repeat channels, Theorem 4 of Drinea and Mitzenmacher, and the search for laws."""
