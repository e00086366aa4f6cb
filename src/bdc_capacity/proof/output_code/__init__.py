"""The upper bound from a code for the output."""
