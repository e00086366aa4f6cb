"""The search for Markov sources of runs."""
