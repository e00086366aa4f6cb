"""The longest code, and the most reads, at finite length. The rounding analyses assume them."""

MAX_LENGTH, MAX_READS = 10_000, 8
