"""What a bound at finite length is wanted for, and the tilt of the channel that goes with it."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.proof.finite.limits import MAX_LENGTH, MAX_READS

LEAST_ERROR, LARGEST_ERROR = 1e-30, 0.999
FIRST_POWER, LEAST_POWER, LARGEST_POWER = 0.15, 0.01, 0.85
LEAST_DEVIATIONS = 0.4  # an error probability near 1/2 is fitted like one this far into the tail


class Goal(NamedTuple):
    """A bound is wanted at this error probability, or else at this number of bits.

    With neither, only the information is wanted.
    """

    length: int
    error: float | None
    bits: float | None = None
    reads: int = 1

    @property
    def is_on_codes(self) -> bool:
        return self.error is not None or self.bits is not None


def require_goal(goal: Goal) -> None:
    require(
        1 <= goal.length <= MAX_LENGTH, f"length must be from 1 to {MAX_LENGTH}, not {goal.length}"
    )
    require(1 <= goal.reads <= MAX_READS, f"reads must be from 1 to {MAX_READS}, not {goal.reads}")
    require(
        goal.error is None or LEAST_ERROR <= goal.error <= LARGEST_ERROR,
        f"error must be from {LEAST_ERROR:g} to {LARGEST_ERROR}, not {goal.error}",
    )


def next_power(goal: Goal, power: float, flows: Floats, log_w: Floats, log_ratio: Floats) -> float:
    """A step towards the power s at which the goal's errors are typical of the channel W rho^s.

    The flows are that channel's frequencies of the terms, with strings on the last axis. The
    logarithms of W and of rho are natural ones.
    """
    given = flows / (flows.sum(axis=-1, keepdims=True) + 1e-300)
    divergence = max(float(np.vdot(flows, np.log(given + 1e-300) - log_w)), 1e-12)
    variance = 2 * divergence / power**2
    per_deviation = 1 / math.sqrt(goal.length * variance)
    if goal.error is None:
        # The sphere-packing rate of the tilted channel. The converse is about log N above that.
        rate = divergence - float(np.vdot(flows, log_ratio)) + math.log(goal.length) / goal.length
        excess = rate - (goal.bits or 0) * math.log(2) / goal.length
        wanted = power + excess / (variance * (1 - power / 2))
    else:
        wanted = -NormalDist().inv_cdf(goal.error) * per_deviation
    wanted = max(wanted, LEAST_DEVIATIONS * per_deviation)
    return float(np.clip(np.clip(wanted, power / 2, 2 * power), LEAST_POWER, LARGEST_POWER))
