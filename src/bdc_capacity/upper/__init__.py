"""From cells to the completed table, and from the table to the upper-bound curve."""
