"""Blahut-Arimoto on the few inputs that matter, with a `Sieve` to find them.

A round solves the channel on a short list of inputs. The sieve then prices all inputs against that
solution, and those that diverge most join the list. The first rounds are rough. The search ends
when no input at all diverges by more than the tolerance above the rate.
"""

import logging
from collections.abc import Callable
from functools import partial

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints, reverse_bits
from bdc_capacity.numerics.checkpoint import Checkpoint
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.paper.searches.blocks.blahut_arimoto import State, first_state, iterate
from bdc_capacity.paper.searches.blocks.lno import ListedChannel
from bdc_capacity.proof.blocks.precision import LIGHT
from bdc_capacity.proof.blocks.sieve import NO_ROWS, Rows, Sieve, exact_entropies, joined

log = logging.getLogger(__name__)
# A round aims at the last one's gap over this. Once that is FINE or less, it may be the last.
GAIN, FINE = 25, 0.002
# The witness weighs every input. At this beta only those within 0.02 bits of the top are not light.
LAST_BETA = 1500
# Inputs join the list, and stay on it, if they diverge within so much of the rate.
JOINING, STAYING = 0.01, 0.02
STRETCHES = 3
NAME = "listed"


def _highest(sieve: Sieve, f: Floats, level: float, most: int) -> Rows:
    """Of the inputs whose score by the floor is above the level, so many of the highest."""
    factors, best, found = sieve.halves.factors(f), np.zeros(0), list[Rows]()

    def candidates(part: tuple[int, np.ndarray]) -> Rows:
        return sieve.candidates(factors, *part, level - 1e-4)

    for rows in in_order(candidates, sieve.parts, sieve.threads):
        log.debug("sieving the inputs, part %d of %d", len(found) + 1, len(sieve.parts))
        if len(best := np.concatenate((best, rows.scores))) > most:
            best = np.partition(best, -most)[-most:]
            level = max(level, best[0])
        found.append(rows.where(rows.scores >= level))

    def exact(part: int) -> Rows:
        return sieve.exact(part, found[part].where(found[part].scores >= level))

    return joined(NO_ROWS, *in_order(exact, range(len(found)), sieve.threads))


def _stretched(n: int, k: int) -> Ints:
    """Every output, drawn out to n bits in a few ways. So the first list lacks no output."""
    outputs, words = np.arange(1 << k), []
    for shift in (np.arange(STRETCHES) + 0.5) / STRETCHES:
        words.append(sum((outputs >> int((i + shift) * k / n) & 1) << i for i in range(n)))
    return np.array(words).ravel()


def _solve(sieve: Sieve, rows: Rows, goal: float) -> tuple[State, Rows]:
    """The channel on these inputs alone, to that gap; and the inputs that are worth keeping."""
    state = first_state(len(sieve.sizes))

    def is_done() -> bool:
        return state.gap(0.0) <= goal and (goal > FINE or state.best_point[0] >= LAST_BETA)

    channel = iterate(partial(ListedChannel, sieve, rows), state, is_done)
    beta = state.best_point[0]
    scores = channel.backward(state.best_point[1:] / beta) - rows.entropies
    return state, rows.where(scores > -max(STAYING, LIGHT / beta))


def _price(sieve: Sieve, state: State, most: int, is_fine: bool) -> Rows:
    """The inputs that diverge most (by the floor, unless it `is_fine`). They widen the gap."""
    cost, level = -np.log2(state.best_output), state.rate - JOINING
    if is_fine:
        rows = joined(NO_ROWS, *sieve.above(cost, level))
        rows = rows.where(np.argsort(-rows.scores, kind="stable")[:most])
    else:
        rows = _highest(sieve, cost, level, most)
    if len(rows.inputs):  # the sieve's own scores are only float32
        peak = ListedChannel(sieve, rows, float).max_divergence(cost)
        state.divergence = max(state.divergence, peak)
    return rows.where(rows.scores > level)


def _first_list(sieve: Sieve, state: State, most: int, saved: Ints) -> Rows:
    """The saved inputs, or else a guess. Each is replaced by its images that the sieve visits."""
    n, k, inputs = sieve.n, sieve.k, saved
    if not len(saved):
        phi = state.best_point[1:] / state.best_point[0]
        heavy = _highest(sieve, phi, -np.inf, most) if state.iterations else NO_ROWS
        inputs = np.concatenate((_stretched(n, k), heavy.inputs))
    mirror = reverse_bits(inputs % (1 << n), n)
    inputs = np.unique(np.concatenate((inputs, ~inputs, mirror, ~mirror)) % (1 << n))
    inputs = inputs[sieve.copies(inputs) > 0]
    return Rows(inputs, exact_entropies(n, k, inputs), np.zeros(len(inputs)))


def search_by_sieve(
    sieve: Sieve,
    state: State,
    goal: float,
    checkpoint: Checkpoint,
    is_proved: Callable[[State], bool],
) -> State:
    """Rounds that aim at a gap of `goal`, until one ends in a state that `is_proved`."""
    # A round adds more inputs where a pass of the sieve is dear beside the list's iterations.
    most = max(1024, int(2 ** (sieve.k + min(2, (sieve.n - 2 * sieve.k) / 3))))
    course, size = np.array([1, 1, 0.75, state.iterations]), np.array(0)
    found, saved = checkpoint.restore(NAME, size=size), np.zeros(abs(int(size)), np.int64)
    found = found and checkpoint.restore(NAME, inputs=saved, course=course)
    rows = _first_list(sieve, state, most, saved if found else NO_ROWS.inputs)
    gap, least_gap, share, iterations = course.tolist()
    while True:
        rows = rows.where(np.unique(rows.inputs, return_index=True)[1])
        last_aim = share * min(goal, FINE)
        state, staying = _solve(sieve, rows, aim := max(gap / GAIN, last_aim))
        state.iterations = iterations = int(iterations) + state.iterations
        joining = _price(sieve, state, most, aim <= FINE)
        gap = state.gap(0.0)
        log.debug("%d inputs, gap %.2e", len(rows.inputs), gap)
        if aim <= FINE and is_proved(state):
            return state
        if state.gap(0.0) > gap:  # the proof has met heavy inputs that are not on the list
            beta = state.best_point[0]
            joining = joined(joining, *sieve.above(state.best_point[1:] / beta, -LIGHT / beta))
        # The list shrinks only after a real gain, and so the rounds cannot cycle.
        gained, least_gap = gap < least_gap / 2, min(gap, least_gap)
        rows = joined(staying if gained else rows, joining)
        share *= 0.8 if aim == last_aim and not gained else 1
        course, size = np.array([gap, least_gap, share, iterations]), np.array(len(rows.inputs))
        checkpoint.offer(NAME, size=size, inputs=rows.inputs, course=course)
