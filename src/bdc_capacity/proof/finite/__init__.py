"""Bounds on the size of the best error-correcting code of a given length and error probability."""
