"""The converse that holds on every channel, with any number of reads: M (1 - error) <= inputs.

Codewords that are equal cannot be told apart, so each input is decoded to one message on average.
"""

import math

from bdc_capacity.numerics.rounding import Number, exact
from bdc_capacity.proof.general.channel import Channel

MARGIN = 1e-9  # more than the rounding of the logarithms


def input_count(channel: Channel, length: int) -> int:
    """Of the inputs of this length that keep the run limit."""
    q, limit = channel.alphabet, channel.max_run or length
    # new_run[n] counts the ways to send n symbols and then a first symbol of a run.
    new_run, total = [q], q
    for n in range(1, length):
        new_run.append((q - 1) * total)
        total += new_run[n] - (new_run[n - limit] if n >= limit else 0)
    return total


def counted_bits(channel: Channel, length: int, error: Number) -> float:
    """At least log M*, for an error probability below 1."""
    return math.log2(input_count(channel, length)) - math.log2(1 - exact(error)) + MARGIN


def counted_error(channel: Channel, length: int, bits: float) -> float:
    """At most the error probability of any error-correcting code with 2^bits words."""
    correct = 2 ** min(0.0, math.log2(input_count(channel, length)) - bits + MARGIN)
    return math.nextafter(1 - correct, 0)  # the margin is lost in a difference that is nearly 1
