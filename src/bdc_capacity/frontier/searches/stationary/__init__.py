"""The search for an output distribution."""
