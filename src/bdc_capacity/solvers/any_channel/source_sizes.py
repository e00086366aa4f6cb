"""The sizes of a lower bound. The walk counts its own work, so it is run at growing sizes."""

import logging

import numpy as np

from bdc_capacity.numerics.arrays import Ints
from bdc_capacity.proof.any_channel.ambiguity import MAX_BLOCK
from bdc_capacity.proof.any_channel.channel import Strings
from bdc_capacity.proof.any_channel.lower import (
    LEAST_THRESHOLD,
    MAX_CHANCES,
    ChannelSource,
    mean_ambiguity,
    source_chances,
    stationary,
)
from bdc_capacity.proof.any_channel.words import orbits
from bdc_capacity.solvers.any_channel.code_fit import whole_weights
from bdc_capacity.solvers.any_channel.source_fit import allowed_words

log = logging.getLogger(__name__)
SECONDS_PER_WORK, GROWTH = 13e-9, 3.5
# No round number, since rounding decides a tie between a path's chance and the threshold.
FIRST_THRESHOLD = 3.14159e-6


def first_source(strings: Strings, symmetries: Ints, seconds: float) -> ChannelSource:
    """The uniform one, with the order and the outputs that this time affords."""
    inputs, size = strings.inputs, strings.outputs
    room = min(2**19, 5e4 * seconds)
    orders = (
        k
        for k in range(2, 9)
        if inputs**k <= 512 and inputs**k * size ** max(k, strings.longest) <= room
    )
    order = max(orders, default=1)
    if strings.max_run <= 8 and inputs**strings.max_run <= 256:
        order = max(order, strings.max_run)
    chances = min(MAX_CHANCES, 2e6 * seconds)
    outputs = max((j for j in range(20) if inputs**order * size ** (j + 1) <= chances), default=0)
    orbit = orbits(symmetries[:, :inputs], order + 1)
    weights = whole_weights(allowed_words(strings, order).ravel() / inputs, orbit)
    return ChannelSource(symmetries, order, weights, outputs, max(order, 4), FIRST_THRESHOLD)


def deepened(
    strings: Strings, source: ChannelSource, seconds: float, threads: int
) -> ChannelSource:
    """Lengthen the block or lower the threshold, whichever gained more, while the time lasts.

    It leaves enough of it to walk once more.
    """
    chances = source_chances(strings, source)
    start = stationary(chances)
    value, work = mean_ambiguity(strings, source, chances, start, threads)
    spent, gains = work, np.full(2, np.inf)
    while (spent + 2 * GROWTH * (work + 1e5)) * SECONDS_PER_WORK <= seconds:
        moves = (
            source._replace(threshold=source.threshold / 4),
            source._replace(block=source.block + max(1, source.block // 5)),
        )
        gains[[moves[0].threshold < LEAST_THRESHOLD, moves[1].block > MAX_BLOCK]] = -np.inf
        if gains.max() < 0:
            break
        log.debug("deepening the lower bound")
        source, before, move = moves[gains.argmax()], value, gains.argmax()
        value, work = mean_ambiguity(strings, source, chances, start, threads)
        gains = 1.5 * gains + 1e-12  # the move that waits may since have become the better
        spent, gains[move] = spent + work + 10**5, max(value - before, 0)
    return source
