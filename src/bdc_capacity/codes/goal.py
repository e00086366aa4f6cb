"""What is wanted at a finite length: its share of the time, and its tilt of the channel.

Times are in seconds on one core of the benchmark machine.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from bdc_capacity.channels.searches.cost import THREAD_WORTH, Budget
from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.proof.finite.limits import MAX_LENGTH, MAX_READS
from bdc_capacity.proof.general.channel import Channel

LEAST_ERROR, LARGEST_ERROR = 1e-30, 0.999
FIRST_POWER, LEAST_POWER, LARGEST_POWER = 0.15, 0.01, 0.85
LEAST_DEVIATIONS = 0.4  # an error probability near 1/2 is fitted like one this far into the tail
MOST_MB = 3500
SPARE_SECONDS = 3.0  # the least possible work on a figure is done if it is only this far over time


class Goal(NamedTuple):
    """A bound is wanted at this error probability, or else at this number of bits.

    With neither, only the information is wanted.
    """

    length: int
    error: float | None
    bits: float | None = None
    reads: int = 1
    estimate_share: float = 0.35  # of the time for the information; its lower bound has the rest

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


def budgets(
    channel: Channel, goal: Goal, minutes: float, threads: int = 2, memory_mb: float = math.inf
) -> dict[str, Budget]:
    """By side: "upper" for a converse, "lower" for achievability, and "information"."""
    seconds = 60 * minutes * (1 + THREAD_WORTH * (threads - 1))
    # With many reads of many symbols, or several with memory, the converse is a quick one.
    is_quick = goal.reads > (1 if channel.has_memory else 2 if channel.alphabet > 2 else MAX_READS)
    if not goal.is_on_codes:
        shares = {"information": 0.9}
    elif is_quick:
        shares = {"upper": 0.1, "lower": 0.6, "information": 0.3}
    elif goal.reads > 1:
        shares = {"upper": 0.42, "lower": 0.42, "information": 0.2}
    else:
        shares = {"upper": 0.45, "lower": 0.5, "information": 0.1}
    memory_mb = min(memory_mb, MOST_MB, 500 + 20 * seconds)
    return {side: Budget(share * seconds, memory_mb) for side, share in shares.items()}


def goal_name(channel: Channel, goal: Goal) -> str:
    """For its files."""
    stated = {
        "reads": goal.reads if goal.reads > 1 else None,
        "error": goal.error,
        "bits": goal.bits,
    }
    words = (f"_{name}{value}" for name, value in stated.items() if value is not None)
    return f"{channel.name}_length{goal.length}{''.join(words)}"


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
