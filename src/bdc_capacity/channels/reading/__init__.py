"""A user's channel, from flags, a table, a confusion matrix or a table with states."""
