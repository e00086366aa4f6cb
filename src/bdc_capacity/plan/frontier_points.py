"""The points of the frontier."""

from fractions import Fraction
from math import log2

from bdc_capacity.plan.job import Config
from bdc_capacity.proof.limits import MIN_D

# Each point is a short decimal, and none is below the least d of the stationary bounds.
PARTS = (1, 2, 4, 5, 10)
STRETCHES = [(Fraction(i, 1000), Fraction(1, 1000)) for i in range(10)]
STRETCHES += [(Fraction(i, 100), Fraction(1, 100)) for i in range(1, 100)]


def _slope(d: Fraction) -> float:
    """About how fast C(d)/(1-d) falls. It only chooses points, and enters no bound."""
    return 0.8 * float(1 - d) * log2(1 / max(float(d), MIN_D))


def frontier_points(config: Config) -> list[float]:
    """`frontier_d`; with a `frontier_step` also 0.001 to 0.009, each 0.01, and points between."""
    points, step = set(config["frontier_d"]), config["frontier_step"]
    for start, length in STRETCHES if step else ():
        parts = next((each for each in PARTS if _slope(start) * length / each <= step), PARTS[-1])
        points |= {float(start + length * i / parts) for i in range(parts)} - {0.0}
    return sorted(points)
