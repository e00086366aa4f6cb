"""Run-length distributions. Each is held as an array: P[z] is the probability of length z."""

import math
from collections.abc import Mapping

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats

MAX_LENGTH = 8192
SUM_TOLERANCE = 1e-6
NEGLIGIBLE = 1e-12


def law_array(law: Mapping[int, float]) -> Floats:
    """Check a distribution and scale it to sum to 1."""
    require(law, "the run-length distribution is empty")
    for length, chance in law.items():
        require(
            1 <= length <= MAX_LENGTH and length == int(length),
            f"run length {length} is not a whole number from 1 to {MAX_LENGTH}",
        )
        require(0 <= chance <= 1, f"length {length} has probability {chance}, not one in [0, 1]")
    total = math.fsum(law.values())
    require(abs(total - 1) <= SUM_TOLERANCE, f"the probabilities sum to {total:.9g}, not to 1")
    array = np.zeros(int(max(law)) + 1)
    array[[int(length) for length in law]] = list(law.values())
    return np.trim_zeros(array, "b") / total


def law_mapping(law: Floats) -> dict[int, float]:
    """The lengths that matter, with their probabilities."""
    lengths = np.flatnonzero(law > NEGLIGIBLE)
    return dict(zip(lengths.tolist(), (law[lengths] / law[lengths].sum()).tolist(), strict=True))
