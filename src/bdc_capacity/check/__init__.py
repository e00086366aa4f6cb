"""Checks bounds from their witnesses. Nothing here imports an optimiser."""
