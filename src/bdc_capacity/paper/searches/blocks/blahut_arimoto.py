"""Blahut-Arimoto with momentum, stopped on the gap between two bounds.

For any input distribution p and any output distribution q:  I(p) <= C <= max_x D(P_x || q).

A plain step adds D(P_x || q) = backward(-log q) - H to log p. So log p always has the form
backward(phi) - beta H, and the iteration runs on the point (beta, phi), which is only as long as
the output alphabet.

The iteration is only a search, so it runs on the channel's draft, which is cheap and inexact.
The bounds that it ends with are those of its two best distributions on the channel itself.
"""

import logging
import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.jobs.momentum import Momentum
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.rounding import round_down, round_up
from bdc_capacity.paper.searches.blocks.channel import LAST_SINGLE_BETA, CellChannel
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


@dataclass
class State:
    """All that a run needs to go on."""

    iterations: int
    search: Momentum
    best_point: Floats
    best_output: Floats
    rate: float = -np.inf
    divergence: float = np.inf
    drafted: bool = False  # whether those two may come from a draft, and so bound nothing
    reached: float = NOT_REACHED  # the tightest tolerance that a run has ended with

    def enclosure(self, margin: float) -> tuple[float, float]:
        """[lower, upper], widened by the margin and rounded outwards."""
        return round_down(max(self.rate - margin, 0.0)), round_up(self.divergence + margin)

    def gap(self, margin: float) -> float:
        lower, upper = self.enclosure(margin)
        return upper - lower


def first_state(outputs: int) -> State:
    """p ~ 2^-H, for a channel with this many classes of outputs."""
    start = np.concatenate(([1.0], np.zeros(outputs)))
    return State(0, Momentum(start, start), start, np.ones(outputs))


def information_rate(channel: CellChannel, point: Floats) -> tuple[float, Floats, float]:
    """I(p) for the point's input p, -log of its output distribution, and its log-normaliser."""
    output, mean_entropy, log_total = channel.respond(point[0], point[1:])
    cost = -np.log2(np.maximum(output, 1e-300) / channel.output_sizes)
    return float((output * cost).sum() - mean_entropy), cost, log_total


def divergence_bound(channel: CellChannel, output: Floats) -> float:
    """max_x D(P_x || q), where q gives each member of a class the value in `output`."""
    total = (output * channel.output_sizes).sum()
    return channel.max_divergence(-np.log2(output)) + float(np.log2(total))


def _certify(channel: CellChannel, state: State, cost: Floats) -> None:
    """Try the output distribution 2^-cost as a witness, and keep it if it is the best so far."""
    output = np.exp2(cost.min() - cost)
    output = np.maximum(output / (output * channel.output_sizes).sum(), MIN_PROBABILITY)
    if (divergence := divergence_bound(channel, output)) < state.divergence:
        state.divergence, state.best_output = divergence, output


def step(channel: CellChannel, state: State) -> None:
    """One iteration. Every few of them also price all inputs for the upper bound."""
    point, before, count = state.search.point, state.search.previous, state.iterations
    rate, cost, log_total = information_rate(channel, point)
    point[1:] -= log_total
    if rate > state.rate:
        state.rate, state.best_point = rate, point
    state.search.advance(np.concatenate(([1.0], cost - rate)), rate, slack=channel.noise)
    if count in PRICE_LATEST or count % 50 == 49:
        _certify(channel, state, cost)
    elif count % PRICE_EVERY == 0 and count > max(PRICE_LATEST):
        # Averages of past costs damp their swings, and remember inputs that p dropped too soon.
        last, late, every = BLENDS[count // PRICE_EVERY % len(BLENDS)]
        move = state.search.previous - before
        averages = late / move[0] * move[1:] + every / point[0] * point[1:]
        _certify(channel, state, last * cost + averages)
    state.iterations, state.drafted = count + 1, state.drafted or channel.is_draft


def assess(channel: CellChannel, state: State) -> None:
    """Replace the bounds with those that the two best distributions have on this channel."""
    state.rate = information_rate(channel, state.best_point)[0]
    state.divergence, state.drafted = divergence_bound(channel, state.best_output), False


def enclose(
    channel: CellChannel,
    tolerance: float,
    margin: float,
    state: State | None = None,
    save: Callable[[State], None] = lambda state: None,
    enough: Callable[[State], bool] = lambda state: False,
) -> State:
    """Iterate, from a state or from the first, until the gap is in tolerance or it is `enough`."""

    def done(state: State) -> bool:
        if state.drafted and (state.gap(margin) <= tolerance or enough(state)):
            assess(channel, state)
        return state.gap(margin) <= tolerance or enough(state)

    draft = channel.draft()
    if state is None:
        state = first_state(len(channel.output_sizes))
    elif not state.drafted:
        assess(channel, state)  # a saved state lends its distributions, never its bounds
    while not (state.iterations and done(state)):
        require(
            state.iterations < MAX_ITERATIONS,
            f"tolerance {tolerance:g} was not reached: the gap stalled at"
            f" {state.divergence - state.rate:.3g}",
        )
        step(draft if state.search.point[0] < LAST_SINGLE_BETA else channel, state)
        log.debug("iteration %d, gap %.2e", state.iterations, state.divergence - state.rate)
        save(state)
    return state
