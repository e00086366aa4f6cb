"""The jobs of each method of the frontier."""
