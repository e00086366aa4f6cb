"""Searches for run-length laws."""
