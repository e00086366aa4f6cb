"""Searches for run-length distributions."""
