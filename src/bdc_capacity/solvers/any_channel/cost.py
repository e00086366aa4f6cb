"""What a time buys for any channel, in seconds on one core of the benchmark machine."""

import math
from typing import NamedTuple

# Of the time. The upper bound has far more to gain, and its rungs are so far apart that it seldom
# spends all of its share.
LOWER_SHARE, UPPER_SHARE = 0.3, 0.8
THREAD_WORTH = 0.85
BASE_MB = 300  # Python, its libraries and the table of strings
LOWER_MB = 1200


class Budget(NamedTuple):
    seconds: float
    memory_mb: float


def budget(side: str, minutes: float, threads: int = 2, memory_mb: float = math.inf) -> Budget:
    """One side's share of so many minutes on so many threads."""
    seconds = 60 * minutes * (1 + THREAD_WORTH * (threads - 1))
    if side == "lower":
        return Budget(LOWER_SHARE * seconds, LOWER_MB)
    return Budget(UPPER_SHARE * seconds, min(memory_mb, 7000, 500 + 20 * seconds))
