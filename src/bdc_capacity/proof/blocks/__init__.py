"""Lower and upper bounds on one C_{n,k}, from an input distribution and an output distribution."""
