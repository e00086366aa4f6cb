"""The lower bound for a Markov source of runs. docs/proof-runs.md has the proof."""
