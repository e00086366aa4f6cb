"""The windows that the upper bound visits, one for each orbit, and the steps between them.

Layout: the window is the last axis, as in f[q, w] and rewards[u, q, w]. So every inner loop is a
long one, over a *batch* of windows that have the same far end.
"""

from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.machine import run_all
from bdc_capacity.proof.general.channel import Strings
from bdc_capacity.proof.general.rewards import add_scaled, fill
from bdc_capacity.proof.general.words import relabelled, require_symmetries

DAMPING, BATCH = 0.8, 128
PART_EDGES = 1 << 17  # on fewer, starting a thread costs more than it saves


class Windows(NamedTuple):
    """A symmetry `moves[w, u]` turns u w_1..w_(L-1) into the window `successors[w, u]`."""

    symbols: Ints  # [w, j]: from w_L to w_1
    successors: Ints  # -1 where u would make a run too long
    moves: Ints
    symmetries: Ints


def require_closed(strings: Strings, windows: Windows) -> None:
    """Every symbol that may come before a listed window leads to a listed one."""
    symbols, successors, moves, symmetries = windows
    require_symmetries(strings, symmetries)
    require(0 <= symbols.min() <= symbols.max() < strings.inputs, "a window has no such symbol")
    require(successors.shape == moves.shape == (len(symbols), strings.inputs), "an edge is missing")
    require(moves.min() >= 0 and successors.min() >= -1, "an edge leads nowhere")
    labels, run = symmetries.astype(np.uint8), strings.max_run
    for u in range(strings.inputs):
        barred = (symbols[:, -run:] == u).all(axis=1) & (0 < run <= symbols.shape[1])
        require(((successors[:, u] < 0) == barred).all(), "an edge is missing")
        for j in range(symbols.shape[1]):
            shifted = symbols[:, j + 1] if j + 1 < symbols.shape[1] else u
            same = labels[moves[:, u], shifted] == symbols[successors[:, u], j]
            require((same | barred).all(), "an edge leads to the wrong window")


class Steps(NamedTuple):
    """From (w, q), with u in front: to places[u, targets[w_L, q, j], w], for each j."""

    places: Ints  # [u, q, w]: the successor and the image of q, in the flattened f
    batches: Ints  # each row has the first window, the window past the last, and their w_L
    targets: Ints
    chances: Floats  # of each target


def steps_of(strings: Strings, windows: Windows, r: int) -> Steps:
    """A barred edge leads to window 0."""
    size, known = strings.outputs, strings.outputs**r
    chances, q = np.zeros((strings.inputs, known, known)), np.arange(known)
    for k, each in enumerate(strings.by_length):
        for s in np.flatnonzero(each.any(axis=0)):
            chances[:, q, (s * known + q) // size**k] += each[:, s, None]
    targets = np.argsort(-chances, axis=2, kind="stable")[..., : (chances > 0).sum(axis=2).max()]
    relabel = np.stack([relabelled(row[strings.inputs :], r) for row in windows.symmetries])
    far, count, successors = windows.symbols[:, 0], len(windows.symbols), windows.successors.clip(0)
    require(known * count <= 2**32, "the window is too long")
    places = np.empty((strings.inputs, known, count), np.uint32)
    for first, images in enumerate(relabel.T):
        places[:, first] = (images[windows.moves] * count + successors).T
    ends = np.union1d([*range(0, count, BATCH), count], np.diff(far).nonzero()[0] + 1)
    batches = np.column_stack((ends[:-1], ends[1:], far[ends[:-1]]))
    kept = np.take_along_axis(chances, targets, axis=2)
    return Steps(places, batches, targets.astype(np.uint32), kept)


def by_window(windows: Windows, rewards: Floats) -> Floats:
    """Rewards at [w, u, q], in this layout. That of a barred edge is -inf."""
    rewards = rewards.transpose(1, 2, 0).copy()
    np.copyto(rewards, -np.inf, where=windows.successors.T[:, None] < 0)
    return rewards


@inline
def look_ahead(steps: Steps, f: Floats, batch: Ints, u: int, ahead: Floats, means: Floats) -> None:
    """ahead[q] is the flattened f at the batch's places, and means[q] is E f(next)."""
    for q in range(len(ahead)):
        places, values = steps.places[u, q][batch[0] : batch[1]], ahead[q]
        for i in range(len(places)):
            values[i] = f[places[i]]
    for q in range(len(ahead)):
        fill(means[q], 0.0)
        for j in range(steps.targets.shape[2]):
            target = steps.targets[batch[2], q, j]
            add_scaled(means[q], steps.chances[batch[2], q, j], ahead[target])


@kernel
def _brackets(steps: Steps, rewards: Floats, f: Floats, scratch: Floats, out: Floats) -> None:
    for batch in steps.batches:
        for u in range(len(rewards)):
            look_ahead(steps, f, batch, u, scratch[0], scratch[1])
            for q in range(len(out)):
                best, means = out[q][batch[0] : batch[1]], scratch[1, q]
                reward, own = rewards[u, q][batch[0] :], f[q * out.shape[1] + batch[0] :]
                if u == 0:
                    fill(best, -np.inf)
                for i in range(len(best)):
                    best[i] = max(best[i], reward[i] + means[i] - own[i])


def brackets(steps: Steps, rewards: Floats, f: Floats, threads: int) -> Floats:
    """At [q, w], the largest over u of R + E f(next) - f."""

    def run(batches: Ints) -> None:
        scratch = np.zeros((2, len(f), BATCH))
        _brackets(steps._replace(batches=batches), rewards, f.ravel(), scratch, out)

    out, parts = np.empty_like(f), min(-(-rewards.size // PART_EDGES), 2 * threads)
    run_all(run, np.array_split(steps.batches, parts), min(threads, parts))
    return out


def improve(steps: Steps, rewards: Floats, f: Floats, passes: int, threads: int) -> None:
    """Damped value iteration, which never raises U. No bound depends on its being right."""
    for _ in range(passes):
        rise = brackets(steps, rewards, f, threads)
        rise -= rise[0, 0]
        rise *= DAMPING
        f += rise
