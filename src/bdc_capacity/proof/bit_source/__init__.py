"""The finite-state lower bound, from a Markov source of bits."""
