"""The lower bound from a Markov source of bits."""
