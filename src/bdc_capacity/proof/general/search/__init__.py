"""Listing the windows and finding f. What is found is checked, so nothing here is trusted."""
