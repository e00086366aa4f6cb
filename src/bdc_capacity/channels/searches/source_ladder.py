"""The search for a lower bound, on a ladder of growing sizes.

Each step either fits a larger source or deepens the walk. The walk counts its own work, and the
rest has a planned cost. The steps depend on the channel alone, and a budget says only where to
stop. So a larger budget proves every bound that a smaller one does.
"""

import logging
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bdc_capacity.channels.searches.cost import Budget
from bdc_capacity.channels.searches.source_fit import (
    block_length,
    fit_source,
    output_symbols,
    uniform_source,
)
from bdc_capacity.numerics.arrays import Ints
from bdc_capacity.numerics.rounding import Estimate
from bdc_capacity.proof.general.ambiguity import MAX_BLOCK
from bdc_capacity.proof.general.channel import Strings
from bdc_capacity.proof.general.lower import LEAST_THRESHOLD, MAX_CHANCES, SourceBound
from bdc_capacity.proof.general.source import LONGEST_COUNTED_RUN, ChannelSource

log = logging.getLogger(__name__)
# No round number, since rounding decides a tie between a path's probability and the threshold.
FIRST_THRESHOLD, DEEPER = 3.14159e-6, 8
# The first block has no more inputs than this. With more, that threshold would cut a noisy
# channel's walk short on all but the long runs, and the fit would learn to send nothing else.
FIRST_INPUTS = 512
SECONDS_PER_WORK = 20e-9
# A source may cost an allowance in seconds, which grows from each source to the next.
FIRST_ALLOWANCE, GROWTH, LAST_ALLOWANCE = 0.02, 12, 1e6
STAY = 5  # its walk is deepened until so many allowances are spent in all
LEAST_SECONDS = 0.5  # no budget is taken to be smaller, so that a source gets fitted
FIT_WALK_SHARE = 0.05  # of the allowance, for each walk of a fit
MOST_CONTEXTS, MOST_ITERATIONS = 512, 30
RUN_FAVOUR = 4  # a fit whose order is the limit on runs is the first to see that limit
# What one way to deepen the walk gains, the other is taken to gain this share of, at least.
CARRIED_GAIN = 0.003
ASTRAY = 1e-3  # a fit that loses more bits than this has found a source that hardly mixes


class SourceRung(NamedTuple):
    source: ChannelSource
    bound: Estimate
    spent: float  # planned seconds, of this rung and all before it


def state_count(strings: Strings, order: int) -> int:
    counted = max(0, min(strings.max_run, LONGEST_COUNTED_RUN) - order)
    return strings.inputs**order + strings.inputs * counted


def bound_seconds(strings: Strings, order: int, outputs: int) -> float:
    """The planned cost of a `SourceBound`."""
    states, lengths = state_count(strings, order), min(strings.longest, outputs + 1)
    chances = states * strings.outputs ** (outputs + 1)
    table = 3 * (outputs + 3) * strings.inputs * strings.outputs**strings.longest
    return 1e-9 * (chances * (40 + 0.1 * states + 3 * lengths) + 1.5 * states**3 + table + 1e6)


def fit_seconds(strings: Strings, order: int, iterations: int) -> float:
    """The planned cost of `fit_source`, without its walks."""
    words = strings.outputs ** output_symbols(strings, order)
    blocks, contexts = strings.inputs ** block_length(strings, order), strings.inputs**order
    passes = (2 * order + 2) * contexts + 2 * blocks / contexts
    passes += 3 * strings.inputs * strings.outputs
    per_word = 4 * min(strings.longest + 1, 5)
    arrays = passes * words * per_word + blocks * (40 + 0.06 * words)
    arrays += 10 * strings.inputs * strings.outputs**strings.longest
    return 1e-9 * iterations * (arrays + 2e4 * strings.inputs * (2 * order + 8) + 5e5)


def walk_seconds(strings: Strings, work: float) -> float:
    """With the sorting of the strings and the listing of the roots."""
    table = strings.inputs * strings.outputs**strings.longest
    return SECONDS_PER_WORK * (work + 4 * table + 5e5)


def _sizes(strings: Strings, allowance: float) -> tuple[int, int, int]:
    """The order, the outputs and the iterations that an allowance pays for."""
    iterations, share = min(MOST_ITERATIONS, 20 + int(20 * allowance)), allowance / 2
    run = strings.max_run

    def affords(order: int, outputs: int) -> bool:
        chances = state_count(strings, order) * strings.outputs ** (outputs + 1)
        return chances <= MAX_CHANCES and bound_seconds(strings, order, outputs) <= share

    orders = (
        order
        for order in range(2, 10)
        if strings.inputs**order <= MOST_CONTEXTS
        and fit_seconds(strings, order, iterations) <= share * (RUN_FAVOUR if order == run else 1)
        and affords(order, output_symbols(strings, order) + 1)
    )
    order = max(orders, default=1)
    return order, max((j for j in range(20) if affords(order, j)), default=0), iterations


class _Deepening:
    """Lowers the threshold or lengthens the block, whichever last gained more for its work."""

    def __init__(self) -> None:
        self.gains, self.move = np.full(2, np.inf), 0

    def deeper(self, source: ChannelSource) -> ChannelSource | None:
        threshold, block = source.threshold / DEEPER, source.block + max(1, source.block // 6)
        is_open = np.array([threshold >= LEAST_THRESHOLD, block <= MAX_BLOCK])
        if not is_open.any():
            return None
        self.move = int(np.where(is_open, self.gains, -np.inf).argmax())
        return source._replace(block=block) if self.move else source._replace(threshold=threshold)

    def note(self, gain: float) -> None:
        self.gains = np.maximum(self.gains, CARRIED_GAIN * gain)
        self.gains[self.move] = max(gain, 0)


def least_source_seconds(strings: Strings) -> float:
    """What the smallest search takes."""
    first = bound_seconds(strings, 1, _sizes(strings, FIRST_ALLOWANCE)[1])
    return max(LEAST_SECONDS, first + walk_seconds(strings, 1 / FIRST_THRESHOLD))


def proved_sources(
    strings: Strings, symmetries: Ints, budget: Budget, threads: int
) -> Iterator[SourceRung]:
    """From the uniform source on, as far as the budget pays for."""
    seconds, allowance = max(budget.seconds, LEAST_SECONDS), FIRST_ALLOWANCE
    outputs = _sizes(strings, allowance)[1]
    block = max(n for n in range(10) if strings.inputs**n <= FIRST_INPUTS)
    source = uniform_source(strings, symmetries, outputs, block, FIRST_THRESHOLD)
    bound, deepening = SourceBound(strings, source), _Deepening()
    proved, work = bound.walked(source.block, source.threshold, threads)
    spent = bound_seconds(strings, 1, outputs) + walk_seconds(strings, work)
    walks = [(work, source)]
    yield SourceRung(source, proved, spent)

    def work_left() -> float:
        return (seconds - spent - walk_seconds(strings, 0)) / SECONDS_PER_WORK

    while allowance < LAST_ALLOWANCE:
        if deeper := deepening.deeper(source) if spent < STAY * allowance else None:
            tried, its_bound = deeper, bound
        else:
            order, outputs, iterations = _sizes(strings, allowance := GROWTH * allowance)
            spent += fit_seconds(strings, order, iterations)
            spent += bound_seconds(strings, order, outputs)
            if walks[-1][0] > work_left():
                return
            most = FIT_WALK_SHARE * allowance / SECONDS_PER_WORK
            short = [walks[0][1], *(each for work, each in walks if work <= most)][-1]
            start = source._replace(block=max(order, short.block), threshold=short.threshold)
            weights, work = fit_source(strings, start, order, iterations, threads, work_left())
            block, spent = max(order, source.block), spent + walk_seconds(strings, work)
            tried = source._replace(order=order, weights=weights, outputs=outputs, block=block)
            its_bound = SourceBound(strings, tried)
        if walks[-1][0] > (most := work_left()):
            return
        found, work = its_bound.walked(tried.block, tried.threshold, threads, most)
        if work > most:
            return
        log.debug("a source of order %d proves about %.5f", tried.order, found.value)
        spent += walk_seconds(strings, work)
        yield SourceRung(tried, found, spent)
        if deeper:
            deepening.note((found.value - proved.value) / (work + 1))
        if deeper or found.value >= proved.value - ASTRAY:
            source, bound, proved = tried, its_bound, found
            walks.append((work, source))
