"""The entropy increment on long blocks, for the likely inputs only.

H(Y | x_1..x_n) - H(Y | x_2..x_n) bounds what x_1 adds for every n, and n may depend on x. Good
sources have few likely strings, each with few subsequences. So walk the tree of inputs, go
deeper while P(x) effort >= the number of subsequences of x, and use each leaf's own increment
in place of the block's.

Identity: appending c maps the output distribution p to d p(y) + (1-d) p(y without its final c).
Layout: each subsequence of x has a slot, in the order in which they arise, and backing up frees
the latest. The depth is the length of x, which begins with 0.
"""

from functools import cache
from threading import get_ident
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.numerics.simd import LANES, Vec, fma, load, splat
from bdc_capacity.proof.finite_state.witness import BitSource

MAX_DEPTH = 128
MAX_SUBSEQUENCES = 1 << 21
ROOM = 1 << 26
# Each task takes the inputs that begin with one string of this many flips.
TASK_FLIPS = 7


class BlockTables(NamedTuple):
    """What all tasks share."""

    successor: Ints
    flip: Floats
    d: float
    effort: float
    increments: Floats  # of each block, by its flips
    block: int


class Outputs(NamedTuple):
    """At each depth, the output distributions of x_1.. and of x_2.., side by side."""

    child: Ints  # [c, slot]: the slot of that string followed by c
    extended: Ints  # [depth, c]: how many slots, from the first on, have that child
    size: Ints  # [depth]: the slots in use
    start: Ints  # [depth]: where in `laws` its two distributions begin, padded to whole vectors
    laws: Floats


class Path(NamedTuple):
    flips: Ints  # [i]: x_(i+1) xor x_(i+2)
    reached: Floats  # [depth, s]: the probability of the flips so far and then of state s


@inline
def _padded(size: int) -> int:
    return -(-size // LANES) * LANES


@inline
def _law_start(outputs: Outputs, depth: int, skipped: int) -> int:
    """Where the distribution of x after its first `skipped` bits begins; 2 gives where both end."""
    return outputs.start[depth] + skipped * _padded(outputs.size[depth])


@inline
def _append(outputs: Outputs, depth: int, c: int, d: float) -> None:
    """From the distributions at this depth to those at the next."""
    child, extended, size = outputs.child, outputs.extended, outputs.size
    old, fresh = size[depth], size[depth] - extended[depth, c]
    for i in range(fresh):
        child[c, extended[depth, c] + i] = old + i
    extended[depth + 1, c], extended[depth + 1, 1 - c] = old, extended[depth, 1 - c]
    size[depth + 1], outputs.start[depth + 1] = old + fresh, _law_start(outputs, depth, 2)
    for skipped in range(2):
        before = outputs.laws[_law_start(outputs, depth, skipped) :]
        after = outputs.laws[_law_start(outputs, depth + 1, skipped) :]
        lose = 1.0 if depth < skipped else d
        for slot in range(old):
            after[slot] = lose * before[slot]
        after[old : _padded(old + fresh)] = 0.0
        for slot in range(old):
            after[child[c, slot]] += (1 - lose) * before[slot]


@inline
def _sum_x_log_x(values: Floats, vectors: int) -> Vec:
    """Lane by lane, over the first vectors of the array. Four logarithms at once overlap better."""
    total, whole = splat(0.0), vectors - vectors % 4
    for i in range(0, whole, 4):
        x = load(values, i), load(values, i + 1), load(values, i + 2), load(values, i + 3)
        logs = simd.log2(x)
        total += fma(x[0], logs[0], x[1] * logs[1]) + fma(x[2], logs[2], x[3] * logs[3])
    for i in range(whole, vectors):
        total = fma(load(values, i), simd.log2(load(values, i)), total)
    return total


@inline
def _output_entropy(outputs: Outputs, depth: int, skipped: int) -> float:
    law = outputs.laws[_law_start(outputs, depth, skipped) :]
    return -simd.total(_sum_x_log_x(law, _padded(outputs.size[depth]) // LANES))


@inline
def _advance(given: BlockTables, path: Path, depth: int) -> float:
    """Take the source along the path's next flip. Returns the probability of its flips so far."""
    b, reached = path.flips[depth - 1], path.reached
    reached[depth + 1] = 0.0
    for s, flip in enumerate(given.flip):
        reached[depth + 1, given.successor[s, b]] += reached[depth, s] * (flip if b else 1 - flip)
    return reached[depth + 1].sum()


@inline
def _goes_on(given: BlockTables, outputs: Outputs, depth: int, chance: float) -> bool:
    """Whether to extend x. Any answer is sound if the next `laws`, at most twice as long, fit."""
    size = outputs.size[depth]
    fits = size <= MAX_SUBSEQUENCES and _law_start(outputs, depth, 8) < len(outputs.laws)
    return fits and depth < MAX_DEPTH and chance * given.effort >= size


@inline
def _gain(given: BlockTables, outputs: Outputs, path: Path, depth: int) -> float:
    """The increment of the block that x begins with, minus that of x."""
    index = 0
    for i in range(given.block - 1):
        index |= path.flips[i] << i
    own = _output_entropy(outputs, depth, 0) - _output_entropy(outputs, depth, 1)
    return given.increments[index] - own


@kernel
def _walk(given: BlockTables, outputs: Outputs, path: Path) -> tuple[float, int]:
    """The saving of the leaves that begin with the path's first TASK_FLIPS flips, and their number.

    Depth first: the flips past the depth are 0, so going on tries 0 first.
    """
    _append(outputs, 0, 0, given.d)
    saving, leaves, depth = 0.0, 0, 1
    while True:
        chance = _advance(given, path, depth)
        _append(outputs, depth, path.flips[:depth].sum() & 1, given.d)
        depth += 1
        if depth <= TASK_FLIPS or _goes_on(given, outputs, depth, chance):
            continue
        if depth > given.block:
            saving += chance * _gain(given, outputs, path, depth)
            leaves += 1
        # Back up to the last flip that is 0 and not the task's, and make it 1.
        depth -= 1
        while depth > TASK_FLIPS and path.flips[depth - 1]:
            path.flips[depth - 1] = 0
            depth -= 1
        if depth <= TASK_FLIPS:
            return saving, leaves
        path.flips[depth - 1] = 1


def _empty_input(thread: int) -> Outputs:
    """No walk changes depth 0, so a thread uses the same arrays for all its tasks."""
    size, start = np.zeros((2, MAX_DEPTH + 1), np.int64)
    laws = simd.zeros(ROOM // LANES)
    size[0], laws[0], laws[LANES] = 1, 1.0, 1.0
    child = np.zeros((2, MAX_SUBSEQUENCES), np.uint32)
    return Outputs(child, np.zeros((MAX_DEPTH + 1, 2), np.int64), size, start, laws)


def likely_saving(
    source: BitSource, law: Floats, d: float, increments: Floats, effort: float, threads: int
) -> tuple[float, int]:
    """The sum of P(x) (the block's increment - its own) over the leaves x, and their number."""
    block = len(increments).bit_length()
    given = BlockTables(source.successor, source.flip, d, float(effort), increments, block)
    outputs_of = cache(_empty_input)

    def run(task: int) -> tuple[float, int]:
        path = Path(np.zeros(MAX_DEPTH, np.int64), np.zeros((MAX_DEPTH + 1, len(law))))
        path.flips[:TASK_FLIPS], path.reached[1] = task >> np.arange(TASK_FLIPS) & 1, law
        return _walk(given, outputs_of(get_ident()), path)

    savings, leaves = zip(*in_order(run, range(1 << TASK_FLIPS), threads), strict=True)
    return sum(savings), sum(leaves)
