"""Our best bounds on the capacity of the binary deletion channel, at every d."""
