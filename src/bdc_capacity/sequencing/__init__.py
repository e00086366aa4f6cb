"""From sequencing files to a fitted channel. All of it gives estimates, and none of it bounds."""
