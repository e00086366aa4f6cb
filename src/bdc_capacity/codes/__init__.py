"""Bounds on error-correcting codes of a finite length, with one read or several."""
