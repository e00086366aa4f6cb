"""Blahut-Arimoto with momentum, stopped on the gap between two bounds.

For any input distribution p and any output distribution q:  I(p) <= C <= max_x D(P_x || q).

A plain step adds D(P_x || q) = backward(-log q) - H to log p. So log p always has the form
backward(phi) - beta H, and the iteration runs on the point (beta, phi), which is only as long as
the output alphabet.

The iteration is only a search, so it may run in float32. `proof.blocks` finds the bounds.
"""

import logging
import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bdc_capacity.errors import BdcError
from bdc_capacity.jobs.momentum import Momentum
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.rounding import DIGITS, round_down, round_up
from bdc_capacity.paper.searches.blocks.channel import CellChannel
from bdc_capacity.proof.blocks.precision import MIN_PROBABILITY

log = logging.getLogger(__name__)
# Pricing all inputs costs 0.4 of an iteration. Cells with k near n finish in the first few.
PRICE_LATEST = (0, 5, 10, 20, 30)
PRICE_EVERY = 4
MAX_ITERATIONS = 1_000_000
NOT_REACHED = sys.float_info.max  # a checkpoint holds only finite numbers
# The shares of the last cost, of the late costs and of all costs in a candidate for the upper
# bound.
BLENDS = ((0.2, 0.5, 0.3), (0.3, 0.5, 0.2))
# float32 serves while the gap is above this. Scores are about 20 beta in size, so past this beta
# it blurs them by a hundredth of a bit.
LEAST_SINGLE_GAP, LAST_SINGLE_BETA = 5e-4, 5000
SINGLE_NOISE, DOUBLE_NOISE = 2e-5, 1e-12  # about how far rounding moves a rate


@dataclass
class State:
    """All that a run needs to go on."""

    iterations: int
    search: Momentum
    best_point: Floats
    best_output: Floats
    rate: float = -np.inf
    divergence: float = np.inf
    reached: float = NOT_REACHED  # the tightest tolerance that a run has ended with

    def enclosure(self, margin: float) -> tuple[float, float]:
        """[lower, upper], widened by the margin and rounded outwards."""
        return round_down(max(self.rate - margin, 0.0)), round_up(self.divergence + margin)

    def gap(self, margin: float) -> float:
        """At least the width of that enclosure."""
        return self.divergence - self.rate + 2 * margin + 2.1 * 10.0**-DIGITS


def first_state(outputs: int) -> State:
    """p ~ 2^-H, for a channel with this many classes of outputs."""
    start = np.concatenate(([1.0], np.zeros(outputs)))
    return State(0, Momentum(start, start), start, np.ones(outputs))


def _price(channel: CellChannel, state: State, cost: Floats) -> None:
    """Try the output distribution 2^-cost as a witness, and keep it if it is the best so far."""
    output = np.exp2(cost.min() - cost)
    output = np.maximum(output / (output * channel.output_sizes).sum(), MIN_PROBABILITY)
    if (divergence := channel.max_divergence(-np.log2(output))) < state.divergence:
        state.divergence, state.best_output = divergence, output


def step(channel: CellChannel, state: State, noise: float) -> None:
    """One iteration. Every few of them also price all inputs for the upper bound."""
    point, before, count = state.search.point, state.search.previous, state.iterations
    output, mean_entropy, log_total = channel.respond(point[0], point[1:])
    cost = -np.log2(np.maximum(output, 1e-300) / channel.output_sizes)
    rate = float((output * cost).sum() - mean_entropy)
    point[1:] -= log_total
    if rate > state.rate - DOUBLE_NOISE:  # of two equal points, the later has the larger beta
        state.rate, state.best_point = max(rate, state.rate), point
    state.search.advance(np.concatenate(([1.0], cost - rate)), rate, slack=noise)
    if count in PRICE_LATEST or count % 50 == 49:
        _price(channel, state, cost)
    elif count % PRICE_EVERY == 0 and count > max(PRICE_LATEST):
        # Averages of past costs damp their swings, and remember inputs that p dropped too soon.
        last, late, every = BLENDS[count // PRICE_EVERY % len(BLENDS)]
        move = state.search.previous - before
        averages = late / move[0] * move[1:] + every / point[0] * point[1:]
        _price(channel, state, last * cost + averages)
    state.iterations += 1
    log.debug("iteration %d, gap %.2e", state.iterations, state.gap(0.0))


def iterate(
    channel_in: Callable[[type], CellChannel], state: State, is_done: Callable[[], bool]
) -> CellChannel:
    """Step until it `is_done`, in float32 for as long as that serves. Returns the last channel."""
    if state.gap(0.0) > LEAST_SINGLE_GAP:
        channel = channel_in(np.float32)
        while state.gap(0.0) > LEAST_SINGLE_GAP and state.search.point[0] < LAST_SINGLE_BETA:
            step(channel, state, SINGLE_NOISE)
            if is_done():
                return channel
        del channel
        state.rate, state.divergence = state.rate - SINGLE_NOISE, state.divergence + SINGLE_NOISE
    channel = channel_in(float)
    while state.iterations < MAX_ITERATIONS:
        step(channel, state, DOUBLE_NOISE)
        if is_done():
            return channel
    raise BdcError(f"the tolerance was not reached: the gap stalled at {state.gap(0.0):.3g}")
