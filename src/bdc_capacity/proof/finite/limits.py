"""The largest block length and number of reads. The rounding analyses assume these limits."""

MAX_LENGTH, MAX_READS = 10_000, 8
