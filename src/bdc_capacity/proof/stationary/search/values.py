"""Finding f for r > 0, by damped value iteration in float32.

Layout: rewards[q, edge] and f[q, state]. State s has the edges 2s and 2s + 1. A state's highest
bit is its far flip, which the next window loses. So the states i and i + states/2 lead to the same
next states 2i and 2i + 1, and differ in whether q is complemented. A pass is cut into spans of i.
"""

from collections.abc import Callable

import numpy as np

from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT, Checkpoint
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.proof.stationary.rewards import Rewards

Span = tuple[int, int]
Singles = Rewards
TwoRows = tuple[Singles, Singles]

SPAN = 1 << 15
DAMPING = np.float32(0.8)
# U is measured once a round, and the search stops when a round lowers it by less than STALL.
ROUND, MAX_ROUNDS, STALL = 24, 120, 2e-6
# U as measured here, in float32, is taken to be this close to the true one.
NOISE = 3e-6


def over_spans(work: Callable[[Span], float | None], f: Singles, threads: int) -> list:
    """Do one pass on threads. The spans do not depend on their number."""
    half = f.shape[1] // 2
    spans = [(start, min(SPAN, half)) for start in range(0, half, SPAN)]
    return list(in_order(work, spans, min(threads, len(spans))))


@inline
def next_rows(table: Singles, q: int, far: int, start: int) -> TwoRows:
    """Where a span's edges lead if the window's last bit is lost, and if it is kept."""
    complement = far * (len(table) - 1)
    return table[q ^ complement, 2 * start :], table[2 * q % len(table) ^ complement, 2 * start :]


@inline
def edge_values(rewards: Singles, rows: TwoRows, d: np.float32, i: int) -> tuple[np.float32, ...]:
    """R + d f(w',q) + (1-d) f(w',q') on the two edges of state i of a span."""
    (lost, kept), keep, j = rows, np.float32(1) - d, 2 * i
    stay = rewards[j] + d * lost[j] + keep * kept[j]
    return stay, rewards[j + 1] + d * lost[j + 1] + keep * kept[j + 1]


@kernel
def _sweep(rewards: Rewards, d: np.float32, f: Singles, new: Singles, span: Span) -> None:
    """new = f + DAMPING (Tf - f - f[0, 0]) on one span."""
    (start, count), shift = span, f[0, 0]
    for far in range(2):
        first = far * (f.shape[1] // 2) + start
        for q in range(len(f)):
            rows, edges = next_rows(f, q, far, start), rewards[q, 2 * first :]
            old, out = f[q, first:], new[q, first:]
            for i in range(count):
                stay, flip = edge_values(edges, rows, d, i)
                out[i] = old[i] + DAMPING * ((stay if stay > flip else flip) - old[i] - shift)


def run_passes(rewards: Rewards, d: float, f: Singles, pairs: int, threads: int) -> float:
    """Improve f in place by this many pairs of passes. Returns about the U that it then gives."""
    spare = np.empty_like(f)
    for _ in range(pairs):
        over_spans(lambda span: _sweep(rewards, np.float32(d), f, spare, span), f, threads)
        over_spans(lambda span: _sweep(rewards, np.float32(d), spare, f, span), f, threads)
    rise = max(
        float((f[:, i : i + SPAN] - spare[:, i : i + SPAN]).max())
        for i in range(0, f.shape[1], SPAN)
    )
    return rise / float(DAMPING) + float(spare[0, 0])


def value_potential(
    rewards: Rewards,
    d: float,
    claim: float | None,
    threads: int,
    checkpoint: Checkpoint = NO_CHECKPOINT,
) -> Singles:
    """An f that proves the claim, or else one that further passes hardly improve."""
    # With a claim, be more patient than the search that made it.
    goal, stall = (-np.inf, STALL) if claim is None else (claim - NOISE, STALL / 10)
    f = np.zeros((len(rewards), rewards.shape[1] // 2), np.float32)
    rounds, last = np.array(0), np.array(0.0)
    checkpoint.restore("potential", f=f, rounds=rounds, last=last)
    while True:
        upper = run_passes(rewards, d, f, ROUND // 2, threads)
        if upper <= goal or (rounds and last - upper < stall) or rounds >= MAX_ROUNDS:
            return f
        rounds += 1
        last[...] = upper
        checkpoint.offer("potential", f=f, rounds=rounds, last=last)
