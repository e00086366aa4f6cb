"""The floating-point allowance of a cell; docs/floating-point.md derives it."""

import numpy as np

from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.rounding import UNIT_ROUNDOFF

MIN_PROBABILITY = 2.0**-120
# The largest error of a row entropy in float32. Only the sieve uses those.
ROUGH_ERROR = 2.0**-11
# An input is light if its weight is below 2^-LIGHT. A solver's weights sum to 1.
LIGHT = 32


def weights_of(scores: Floats, light: float) -> Floats:
    """2^score, or 0 if that is below 2^-light. Any weights would give a true lower bound."""
    return np.exp2(scores.clip(-500, 500)) * (scores >= -light)


def cell_error(n: int, k: int) -> float:
    """The largest error of the lower or the upper bound."""
    longest_sum = 2 ** min(n, 26) + 2**k + 256
    return 256 * longest_sum * UNIT_ROUNDOFF + 2.0**-34


def cell_margin(n: int, k: int) -> float:
    """Given away by each bound: three errors as in `rounding.Estimate`, and one to rebuild p."""
    return 4 * cell_error(n, k)


def least_tolerance(n: int, k: int) -> float:
    """Smaller tolerances are refused: the margins would take over half of the gap."""
    return max(1e-8, 4 * cell_margin(n, k))
