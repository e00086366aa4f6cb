"""Bounds on the size of the best code of a given length and error probability."""
