"""Blahut-Arimoto on the few inputs that matter, with a `Sieve` to find them.

A round solves the channel on a short list of inputs. The sieve then prices all inputs against that
solution, and those that diverge most join the list. The first rounds are rough. The search ends
when no input at all diverges by more than the tolerance above the rate.
"""

import logging
from collections.abc import Callable

import numpy as np

from bdc_capacity.numerics.checkpoint import Checkpoint
from bdc_capacity.paper.searches.blocks.blahut_arimoto import State, assess, enclose
from bdc_capacity.paper.searches.blocks.listed import ListedChannel, Rows, offer_rows, saved_rows
from bdc_capacity.paper.searches.blocks.sieve import EVERY, Kept, Sieve
from bdc_capacity.proof.blocks.precision import LIGHT

log = logging.getLogger(__name__)
# A round aims at the last one's gap over this. Once that is FINE or less, it may be the last.
GAIN, FINE = 25, 0.002
# The witness weighs every input. At this beta only those within 0.02 bits of the top are not light.
LAST_BETA = 1500
# Below this gap the search needs float64.
SINGLE_GAP = 5e-4
# Inputs join the list, and stay on it, if they diverge within so much of the rate.
JOINING, STAYING = 0.01, 0.02


def light_error(tolerance: float) -> float:
    """Room for the light inputs: a checker may count them, and find a slightly lower rate."""
    return min(tolerance, FINE) / 1000


def _solve(
    sieve: Sieve, rows: Rows, goal: float, enough: Callable[[State], bool]
) -> tuple[State, Rows]:
    """The channel on these inputs alone, to that gap; and the inputs that are worth keeping."""
    dtype = np.float32 if goal > SINGLE_GAP else float
    channel = ListedChannel(sieve.layout, sieve.k, rows, sieve.threads, dtype)

    def done(state: State) -> bool:
        if goal > FINE:
            return state.gap(0.0) <= goal
        return state.best_point[0] >= LAST_BETA and (state.gap(0.0) <= goal or enough(state))

    state = enclose(channel, -np.inf, 0.0, enough=done)
    beta = state.best_point[0]
    scores = channel.backward(state.best_point[1:] / beta) - rows.entropies
    staying = scores > -max(STAYING, LIGHT / beta)
    return state, Rows(rows.inputs[staying], rows.entropies[staying])


def _assess_on_all(sieve: Sieve, state: State, priced: Kept) -> Rows:
    """Make the state's bounds true of the whole channel. Returns the inputs that they rest on.

    `priced` are all the inputs that may diverge by more than the state's rate.
    """
    level, beta = state.rate, state.best_point[0]
    heavy = sieve.keep(state.best_point[1:] / beta, -LIGHT / beta).rows_above(-LIGHT / beta)
    rows = heavy.union(priced.rows_above(level - sieve.error(level)))
    assess(ListedChannel(sieve.layout, sieve.k, rows, sieve.threads), state)
    state.divergence = max(state.divergence, level)
    return rows


def enclose_by_sieve(
    sieve: Sieve,
    tolerance: float,
    margin: float,
    state: State,
    checkpoint: Checkpoint,
    enough: Callable[[State], bool],
) -> State:
    """As `enclose`. The first list is that of the checkpoint, or the state's heaviest inputs."""
    if state.best_point[0] >= LAST_BETA and state.gap(margin) <= tolerance:
        # A saved state lends its distributions, never its bounds.
        _assess_on_all(sieve, state, sieve.keep(-np.log2(state.best_output), state.rate))
        if state.gap(margin) <= tolerance:
            return state
    # A round adds more inputs where a pass of the sieve is dear beside the list's iterations.
    most = max(1024, int(2 ** (sieve.k + min(2, (sieve.n - 2 * sieve.k) / 3))))
    if not len((rows := saved_rows(checkpoint, "listed")).inputs):
        heaviest = sieve.keep(state.best_point[1:] / state.best_point[0], -2.0 * sieve.n, most)
        rows = heaviest.rows_above(-np.inf)
    checkpoint.restore("listed", course=(course := np.array([1, 1, 0.75, state.iterations])))
    gap, least_gap, share, iterations = course.tolist()
    while True:
        last_goal = share * min(tolerance - 2 * margin, FINE)
        state, staying = _solve(sieve, rows, goal := max(gap / GAIN, last_goal), enough)
        state.iterations = iterations = int(iterations) + state.iterations
        may_be_last = goal <= FINE
        priced = sieve.keep(-np.log2(state.best_output), state.rate, EVERY if may_be_last else most)
        joining = priced.rows_above(state.rate - JOINING, most)
        state.divergence = priced.scores.max(initial=state.divergence)
        gap = state.gap(0.0)
        log.debug("%d inputs, gap %.2e", len(rows.inputs), gap)
        if may_be_last and (state.gap(margin) <= tolerance or enough(state)):
            joining = joining.union(_assess_on_all(sieve, state, priced))
            if state.gap(margin) <= tolerance or enough(state):
                return state
        # The list shrinks only after a real gain, and so the rounds cannot cycle.
        gained = gap < least_gap / 2
        rows, least_gap = (staying if gained else rows).union(joining), min(gap, least_gap)
        share *= 0.8 if goal == last_goal and not gained else 1
        offer_rows(checkpoint, "listed", rows, course=np.array([gap, least_gap, share, iterations]))
