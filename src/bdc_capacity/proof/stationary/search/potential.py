"""Finding f: for r > 0 by damped value iteration in float32, and for r = 0 by a search for cycles.

Layout: rewards[q, edge] and f[q, state]. State s has the edges 2s and 2s + 1. A state's highest
bit is its far flip, which the next window loses. So the states i and i + states/2 lead to the same
next states 2i and 2i + 1, and differ in whether q is complemented. A pass is cut into spans of i.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT, Checkpoint
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.machine import run_all
from bdc_capacity.proof.stationary.rewards import Singles

Span = tuple[int, int]
TwoRows = tuple[Singles, Singles]

SPAN = 1 << 15
DAMPING = np.float32(0.8)
# U is measured once a round, and the search stops when a round lowers it by less than STALL.
ROUND, MAX_ROUNDS, STALL = 24, 120, 2e-6
# U as measured here, in float32, is taken to be this close to the true one.
NOISE = 3e-6
# The search for cycles stops when a pass raises no value by more than SLACK.
BLOCK, SLACK, MAX_PASSES = 1 << 12, 1e-7, 3000


def iterate(
    sweep: Callable[..., None], old: np.ndarray, new: np.ndarray, passes: int, threads: int
) -> np.ndarray:
    """Run sweep(old, new, span) on each span, then back, and so on. Returns the last result."""
    half = old.shape[-1] // 2
    spans = [(start, min(SPAN, half)) for start in range(0, half, SPAN)]
    for _ in range(passes):
        run_all(partial(sweep, old, new), spans, min(threads, len(spans)))
        old, new = new, old
    return old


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
def _sweep(rewards: Singles, d: np.float32, f: Singles, new: Singles, span: Span) -> None:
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


def run_passes(rewards: Singles, d: float, f: Singles, pairs: int, threads: int) -> float:
    """Improve f in place by this many pairs of passes. Returns about the U that it then gives."""
    spare = np.empty_like(f)
    iterate(partial(_sweep, rewards, np.float32(d)), f, spare, 2 * pairs, threads)
    spans = (slice(i, i + SPAN) for i in range(0, f.shape[1], SPAN))
    rise = max(float((f[:, span] - spare[:, span]).max()) for span in spans)
    return rise / float(DAMPING) + float(spare[0, 0])


def value_potential(
    rewards: Singles, d: float, claim: float | None, threads: int, checkpoint: Checkpoint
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


@kernel
def _raise(
    rewards: Singles, f: Floats, level: float, first: int, rises: Floats, raised: Floats
) -> None:
    """One pass over the blocks from `first` on. rises[block] gets its largest rise, per lane."""
    states = len(f)
    size = min(BLOCK, states)
    for block in range(len(rises) // simd.LANES):
        start = (first + block) * size
        near, far = rewards[start:], rewards[states + start :]
        f_near, f_far = f[start // 2 :], f[(states + start) // 2 :]
        old, new = f[start:], raised[start:]
        for i in range(size // 2):
            for v in (2 * i, 2 * i + 1):
                new[v] = max(old[v], max(near[v] + f_near[i], far[v] + f_far[i]) - level)
        rise = simd.splat(0.0)
        for i in range(size // simd.LANES):
            rise = simd.maximum(rise, simd.load(new, i) - simd.load(old, i))
        simd.store(rises, block, rise)


def _cycle_behind(rewards: Singles, f: Floats, state: int) -> float:
    """The mean of the cycle that the best edges into `state` lead back to."""
    seen: dict[int, int] = {}
    path: list[float] = []
    while state not in seen:
        seen[state] = len(path)
        edge = max(state, state + len(f), key=lambda e: rewards[e] + f[e >> 1])
        path.append(float(rewards[edge]))
        state = edge >> 1
    return float(np.mean(path[seen[state] :]))


def cycle_potential(
    rewards: Singles, threads: int, checkpoint: Checkpoint = NO_CHECKPOINT
) -> tuple[Floats, float]:
    """The theorem's f, and about the U that it gives: the largest mean of a cycle.

    Edge e leads from state e >> 1 to state e mod `states`. The search works with the negative of
    the theorem's f. It holds `level` just above the best cycle seen, and raises f(v) to the best
    gain over `level` of a path that ends in v. That stops once no cycle beats the level.
    """
    states = len(rewards) // 2
    size = min(BLOCK, states)
    f, raised, rises = (simd.zeros(count) for count in (states // 8, states // 8, states // size))
    parts = rises.reshape(min(64, max(1, states >> 20)), -1)
    level, passes = np.array(float(rewards[0]) + SLACK), np.array(0)
    checkpoint.restore("potential", f=f, level=level, passes=passes)

    def run(part: int) -> None:
        _raise(rewards, f, float(level), part * parts.shape[1] // simd.LANES, parts[part], raised)

    while True:
        run_all(run, range(len(parts)), min(threads, len(parts)))
        if rises.max() <= SLACK or passes >= MAX_PASSES:
            return np.negative(f, out=f), float(level + rises.max())
        start = int(rises.argmax()) // simd.LANES * size
        state = start + int((raised[start : start + size] - f[start : start + size]).argmax())
        level[...] = max(float(level), _cycle_behind(rewards, f, state) + SLACK)
        f, raised = raised, f
        passes += 1
        checkpoint.offer("potential", f=f, level=level, passes=passes)
