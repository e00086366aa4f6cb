"""The shares of the mixture in `guess`. The workflow plans with them, so no kernel is imported."""

# Their logarithms: of each search, and of the source.
LOG_SHARES, LOG_PRIOR_SHARE = (-0.007, -8.0, -11.0), -12.0
