"""What a time buys at finite length, in seconds on one core of the benchmark machine."""

import math

from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.solvers.any_channel.cost import THREAD_WORTH, Budget
from bdc_capacity.solvers.finite.goal import Goal

CONVERSE_SHARE, MOST_MB = 0.45, 3500


def budgets(minutes: float, threads: int = 2, memory_mb: float = math.inf) -> tuple[Budget, float]:
    """That of the converse, and the seconds of the sampled bound."""
    seconds = 60 * minutes * (1 + THREAD_WORTH * (threads - 1))
    converse = Budget(CONVERSE_SHARE * seconds, min(memory_mb, MOST_MB, 500 + 20 * seconds))
    return converse, seconds - converse.seconds


def goal_name(channel: Channel, goal: Goal) -> str:
    """For its files."""
    aim = f"error{goal.error}" if goal.bits is None else f"bits{goal.bits}"
    return f"{channel.name}_length{goal.length}_{aim}"
