"""The search for an output code."""
