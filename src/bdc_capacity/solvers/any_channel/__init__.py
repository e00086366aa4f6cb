"""Fitting a code and a source to any channel."""
