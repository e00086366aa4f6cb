"""Reading a channel, and bounding its capacity."""
