"""The stationary upper bound, from a code for the output."""
