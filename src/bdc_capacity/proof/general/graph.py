"""The windows that the upper bound visits, one for each orbit, and the steps between them."""

from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import kernel
from bdc_capacity.proof.general.channel import Strings
from bdc_capacity.proof.general.words import relabelled, require_symmetries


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
    """From (w, q), with u in front: to the successor, and to relabel[move, targets[w_L, q, j]]."""

    far: Ints  # w_L
    successors: Ints
    moves: Ints
    relabel: Ints
    targets: Ints
    chances: Floats  # of each target


def steps_of(strings: Strings, windows: Windows, r: int) -> Steps:
    size, known = strings.outputs, strings.outputs**r
    chances, q = np.zeros((strings.inputs, known, known)), np.arange(known)
    for k, each in enumerate(strings.by_length):
        for s in np.flatnonzero(each.any(axis=0)):
            chances[:, q, (s * known + q) // size**k] += each[:, s, None]
    targets = np.argsort(-chances, axis=2, kind="stable")[..., : (chances > 0).sum(axis=2).max()]
    relabel = np.stack([relabelled(row[strings.inputs :], r) for row in windows.symmetries])
    kept = np.take_along_axis(chances, targets, axis=2)
    edges = windows.symbols[:, 0].copy(), windows.successors, windows.moves
    return Steps(*edges, relabel.astype(np.uint32), targets.astype(np.uint32), kept)


@kernel
def _best(steps: Steps, rewards: Floats, f: Floats, out: Floats) -> None:
    for w in range(len(f)):
        for u in range(rewards.shape[1]):
            if steps.successors[w, u] < 0:
                continue
            row, relabel = f[steps.successors[w, u]], steps.relabel[steps.moves[w, u]]
            for q in range(f.shape[1]):
                far, mean = steps.far[w], 0.0
                for j in range(steps.targets.shape[2]):
                    mean += steps.chances[far, q, j] * row[relabel[steps.targets[far, q, j]]]
                out[w, q] = max(out[w, q], rewards[w, u, q] + mean)


def brackets(steps: Steps, rewards: Floats, f: Floats) -> Floats:
    """At [w, q], the largest over u of R + E f(next) - f(w, q)."""
    _best(steps, rewards, f, best := np.full_like(f, -np.inf))
    return best - f
