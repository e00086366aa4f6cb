"""Giving a distribution of lengths its mean, which the heuristic does at every iteration."""

import math

import numpy as np

from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.jit import kernel


@kernel
def _newton(law: Floats, mean: float) -> float:
    """Multiply the distribution by 2^(-s (length - mean)) and normalise it. Returns s."""
    tilt = slope = 0.0
    for _ in range(50):
        factor, ratio, total, excess, spread = (
            2.0 ** (slope * (mean - 1)),
            2.0**-slope,
            0.0,
            0.0,
            0.0,
        )
        for i in range(len(law)):
            law[i] *= factor
            offset, factor = i + 1 - mean, factor * ratio
            total, excess = total + law[i], excess + law[i] * offset
            spread += law[i] * offset**2
        tilt += slope
        if abs(excess) < 1e-10 * mean * total:
            break
        slope = min(max(excess / max(spread, 1e-12 * total) / math.log(2), -1 / mean), 1 / mean)
    for i in range(len(law)):
        law[i] /= total
    return tilt


def tilt_to_mean(logs: Floats, mean: float) -> tuple[Floats, Floats]:
    """The distribution on 1, 2, .. with this mean, and its logarithm.

    It is proportional to 2^(logs - s length).
    """
    law = np.exp2(np.maximum(logs - logs.max(), -200.0))
    return law, logs - _newton(law, mean) * (np.arange(1, len(law) + 1) - mean)
