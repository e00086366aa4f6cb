"""`pool`: the bits that a whole pool of unordered strands can hold."""
