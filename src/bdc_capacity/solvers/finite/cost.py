"""What a time buys at finite length, in seconds on one core of the benchmark machine."""

import math
from typing import NamedTuple

from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.solvers.any_channel.cost import THREAD_WORTH, Budget
from bdc_capacity.solvers.finite.goal import Goal

CONVERSE_SHARE, MOST_MB = 0.45, 3500
# Of the time, for the information: beside a converse, beside the achievability bound, and alone.
# The pilot runs of several reads take what is left of SAMPLING_SHARE.
SMALL_SHARE, INFORMATION_SHARE, SAMPLING_SHARE = 0.04, 0.25, 0.9


class FiniteBudgets(NamedTuple):
    converse: Budget
    code: float  # the seconds of the achievability bound
    information: float


def has_converse(channel: Channel, reads: int) -> bool:
    """Otherwise the only proved bound is that no code has more words than there are inputs."""
    return reads == 1 and not channel.has_memory


def budgets(
    channel: Channel, goal: Goal, minutes: float, threads: int = 2, memory_mb: float = math.inf
) -> FiniteBudgets:
    seconds = 60 * minutes * (1 + THREAD_WORTH * (threads - 1))
    if not goal.is_on_codes:
        shares = 0.0, 0.0, SAMPLING_SHARE
    elif has_converse(channel, goal.reads):
        shares = CONVERSE_SHARE, 1 - CONVERSE_SHARE - SMALL_SHARE, SMALL_SHARE
    else:
        shares = 0.0, SAMPLING_SHARE - INFORMATION_SHARE, INFORMATION_SHARE
    converse, code, information = (share * seconds for share in shares)
    memory_mb = min(memory_mb, MOST_MB, 500 + 20 * seconds)
    return FiniteBudgets(Budget(converse, memory_mb), code, information)


def goal_name(channel: Channel, goal: Goal) -> str:
    """For its files."""
    stated = {
        "reads": goal.reads if goal.reads > 1 else None,
        "error": goal.error,
        "bits": goal.bits,
    }
    words = (f"_{name}{value}" for name, value in stated.items() if value is not None)
    return f"{channel.name}_length{goal.length}{''.join(words)}"
