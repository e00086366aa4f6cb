"""The search for a Markov source of bits."""
