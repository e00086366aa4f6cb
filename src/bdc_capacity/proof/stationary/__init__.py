"""The upper bound from a Markov output distribution."""
