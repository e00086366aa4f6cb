"""The bounds of Rubinstein and Con: cells, run-length distributions, Figure 1 and both tables."""
