"""Fitting an output distribution and a source to any channel."""
