"""Searches for the witnesses of the bounds at finite length."""
