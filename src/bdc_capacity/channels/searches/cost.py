"""What a time buys for any channel, and how many insertions are worth their cost.

Costs are planned in seconds on one core. A 2.6 GHz Xeon takes about a quarter longer than planned.
"""

import math
from typing import NamedTuple

from bdc_capacity.proof.general.channel import Channel, Strings

# Of the time. The upper bound has far more to gain, and its rungs are so far apart that it seldom
# spends all of its share.
LOWER_SHARE, UPPER_SHARE = 0.3, 0.8
THREAD_WORTH = 0.85  # of the second thread
SERIAL_SHARE = 2 / (1 + THREAD_WORTH) - 1  # which, by Amdahl's law, makes later ones worth less
BASE_MB = 300  # Python, its libraries and the table of strings
LOWER_MB = 1200
# The workflow assumes a CPU this much faster than planned, with which it gets the published sizes.
WORKFLOW_SPEED = 1.6
MOST_STRING_BITS = 12  # past this, a table of all strings costs too much


class Budget(NamedTuple):
    seconds: float
    memory_mb: float


def budget(side: str, minutes: float, threads: int = 2, memory_mb: float = math.inf) -> Budget:
    """One side's share of so many minutes on so many threads."""
    seconds = 60 * minutes / (SERIAL_SHARE + (1 - SERIAL_SHARE) / threads)
    if side == "lower":
        return Budget(LOWER_SHARE * seconds, LOWER_MB)
    return Budget(UPPER_SHARE * seconds, min(memory_mb, 7000, 500 + 20 * seconds))


def workflow_budget(side: str, minutes: float) -> Budget:
    """For a job, whose sizes are those of two fast cores, whatever it runs on."""
    return budget(side, WORKFLOW_SPEED * minutes)


def cut_strings(channel: Channel) -> tuple[int, Strings]:
    """The least cut that costs next to nothing, if no string gets too long, and its strings."""
    cut, strings = 0, channel.strings()
    longest = MOST_STRING_BITS // (channel.alphabet - 1).bit_length()
    while cut + 1 < longest and strings.charge > max(1e-6, 5e-4 * channel.rates.insertion):
        cut += 1
        strings = channel.strings(cut)
    return cut, strings
