"""The searches for the frontier's witnesses. Nothing here needs to be trusted."""
