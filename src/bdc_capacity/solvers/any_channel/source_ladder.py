"""The search for a lower bound, on a ladder of growing sizes.

Each step either fits a larger source or deepens the walk. The walk counts its own work, and the
rest has a planned cost. The steps depend on the channel alone, and a budget says only where to
stop. So a larger budget proves every bound that a smaller one does.
"""

import logging
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Ints
from bdc_capacity.numerics.rounding import Estimate
from bdc_capacity.proof.any_channel.ambiguity import MAX_BLOCK
from bdc_capacity.proof.any_channel.channel import Strings
from bdc_capacity.proof.any_channel.lower import (
    LEAST_THRESHOLD,
    MAX_CHANCES,
    SourceBound,
    root_length,
)
from bdc_capacity.proof.any_channel.source import ChannelSource
from bdc_capacity.solvers.any_channel.cost import Budget
from bdc_capacity.solvers.any_channel.source_cost import (
    SECONDS_PER_WORK,
    bound_seconds,
    fit_seconds,
    state_count,
    walk_seconds,
)
from bdc_capacity.solvers.any_channel.source_fit import (
    fit_source,
    output_symbols,
    uniform_source,
)

log = logging.getLogger(__name__)
# No round number, since rounding decides a tie between a path's probability and the threshold.
FIRST_THRESHOLD, DEEPER = 3.14159e-6, 8
# A source may cost an allowance in seconds, which grows from each source to the next.
FIRST_ALLOWANCE, GROWTH, LAST_ALLOWANCE = 0.02, 12, 1e6
STAY = 5  # its walk is deepened until so many allowances are spent in all
LEAST_SECONDS = 0.5  # no budget is taken to be smaller, so that a source gets fitted
FIT_WALK_SHARE = 0.05  # of the allowance, for each walk of a fit
MOST_CONTEXTS, MOST_ITERATIONS = 512, 30
RUN_FAVOUR = 4  # a fit whose order is the limit on runs is the first to see that limit
# What one way to deepen the walk gains, the other is taken to gain this share of, at least.
CARRIED_GAIN = 0.003


class SourceRung(NamedTuple):
    source: ChannelSource
    bound: Estimate
    spent: float  # planned seconds, of this rung and all before it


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


def _refitted(
    strings: Strings, walks: list[tuple[int, ChannelSource]], allowance: float, threads: int
) -> tuple[ChannelSource, int]:
    """The last source of these walks, grown and fitted on an earlier walk; and the work of that."""
    (order, outputs, iterations), source = _sizes(strings, allowance), walks[-1][1]
    most = FIT_WALK_SHARE * allowance / SECONDS_PER_WORK
    short = [walks[0][1], *(each for work, each in walks if work <= most)][-1]
    start = source._replace(block=short.block, threshold=short.threshold)
    weights, work = fit_source(strings, start, order, iterations, threads)
    return source._replace(order=order, weights=weights, outputs=outputs), work


def proved_sources(
    strings: Strings, symmetries: Ints, budget: Budget, threads: int
) -> Iterator[SourceRung]:
    """From the uniform source on, as far as the budget pays for."""
    seconds, allowance = max(budget.seconds, LEAST_SECONDS), FIRST_ALLOWANCE
    outputs, block = _sizes(strings, allowance)[1], root_length(strings.inputs, 1, MAX_BLOCK)
    source = uniform_source(strings, symmetries, outputs, block, FIRST_THRESHOLD)
    bound, deepening = SourceBound(strings, source), _Deepening()
    proved, work = bound.walked(source.block, source.threshold, threads)
    spent = bound_seconds(strings, 1, outputs) + walk_seconds(strings, work)
    walks = [(work, source)]
    yield SourceRung(source, proved, spent)

    while allowance < LAST_ALLOWANCE:
        if deeper := deepening.deeper(source) if spent < STAY * allowance else None:
            source = deeper
        else:
            order, outputs, iterations = _sizes(strings, allowance := GROWTH * allowance)
            spent += fit_seconds(strings, order, iterations)
            spent += bound_seconds(strings, order, outputs)
            if spent + walk_seconds(strings, work) > seconds:
                return
            source, fit_work = _refitted(strings, walks, allowance, threads)
            bound, spent = SourceBound(strings, source), spent + walk_seconds(strings, fit_work)
        most, before = (seconds - spent - walk_seconds(strings, 0)) / SECONDS_PER_WORK, proved
        if work > most:
            return
        log.debug("proving a lower bound with a source of order %d", source.order)
        proved, work = bound.walked(source.block, source.threshold, threads, most)
        if work > most:
            return
        if deeper:
            deepening.note((proved.value - before.value) / (work + 1))
        walks.append((work, source))
        spent += walk_seconds(strings, work)
        yield SourceRung(source, proved, spent)
