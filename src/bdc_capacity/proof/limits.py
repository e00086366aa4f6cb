"""The range of d on which the rounding allowances of the stationary bounds are derived."""

from bdc_capacity.errors import require

# What one input bit adds to the relative error of a probability, in unit roundoffs, if d <= 0.99.
STEP_ROUNDINGS = 110
MIN_D, MAX_D = 1e-4, 0.99


def require_d(d: float) -> None:
    require(MIN_D <= d <= MAX_D, f"d must be between {MIN_D} and {MAX_D} for this bound, not {d:g}")
