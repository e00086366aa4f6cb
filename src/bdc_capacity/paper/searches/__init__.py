"""The searches for the paper's witnesses. Nothing here needs to be trusted."""
