"""The floating-point allowance of a cell; docs/floating-point.md derives it."""

from bdc_capacity.numerics.rounding import UNIT_ROUNDOFF

MIN_PROBABILITY = 2.0**-120
# A coarse row entropy is summed in float32 over the outputs that differ in so many last bits.
COARSE_SUFFIX = 7
# The checker's sieve finds a divergence, or a weight's exponent over beta, to within this.
SIEVE_ERROR = 2.0**-11
# An input is light if its weight is below 2^-LIGHT. A solver's weights sum to 1.
LIGHT = 32


def cell_error(n: int, k: int) -> float:
    """The largest error of the lower or the upper bound, in any solver and in the checker."""
    longest_sum = 2 ** min(n, 26) + 2**k + 256
    return 256 * longest_sum * UNIT_ROUNDOFF + 2.0**-34


def cell_margin(n: int, k: int) -> float:
    """Given away by each bound: three errors as in `rounding.Estimate`, and one to rebuild p."""
    return 4 * cell_error(n, k)


def coarse_error(n: int, k: int) -> float:
    """A bound on the error of a coarse row entropy. A solver that uses them gives it away too."""
    roundings = n + 2 ** (COARSE_SUFFIX - 2) + 8
    return roundings * 2.0**-24 * (k / 2 + 4) + 3e-6


def least_tolerance(n: int, k: int) -> float:
    """Smaller tolerances are refused: the margins would take over half of the gap."""
    return max(1e-8, 4 * cell_margin(n, k))
