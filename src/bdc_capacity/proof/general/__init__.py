"""Both bounds for a channel that replaces each symbol by an independent string."""
