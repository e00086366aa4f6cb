"""A pool of unordered strands, each of which is read a random number of times."""
