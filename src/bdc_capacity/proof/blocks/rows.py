"""Lists every row of W_{n,k} for its entropy. Shares no kernel with the solvers.

Identity: N(x c, y c) = N(x, y c) + N(x, y), and N(x c, y) = N(x, y) if y does not end in c. So a
sum over the outputs that do not end in c is that of x. The walk over x is depth first, and undoes
each step on the way back, which is exact for integers.

Layout: an input is a head of three bits and a rest. The eight heads are the lanes of a vector, so
the walk is over the rest alone. Only subsequences get a slot: those of j bits fill the slots from
2^j on, in the order in which they arise, and backing up frees the latest.
"""

import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints, entropy_terms
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.simd import Vec, cast, fma, load, splat, store


class Counts(NamedTuple):
    """N(x, y) for the subsequences y of the prefix x that the walk has reached."""

    n: int
    k: int
    rough: bool  # whether the logarithms are `simd.short_log2`
    starts: Floats  # [depth]: the count of the empty string
    table: Floats  # a vector for each slot
    child: Ints  # [c, slot]: the slot of y c
    sizes: Ints  # [depth, j]: the slots in use for strings of j bits
    extended: Ints  # [depth, j, c]: how many of those, from the first on, have a child by c
    halves: Floats  # at 2 depth + c: sum N log N over the outputs that end in c


@inline
def _lengths(counts: Counts, depth: int) -> tuple[int, int]:
    """The range of lengths of the strings that the next bit extends towards one of k bits."""
    return max(0, counts.k - counts.n + depth), min(counts.k, depth + 1)


@inline
def _extend(counts: Counts, depth: int, c: int) -> None:
    """Give each string that has none a child by c, with the count 0."""
    sizes, extended = counts.sizes, counts.extended
    shortest, stop = _lengths(counts, depth)
    for j in range(shortest, stop):
        children = counts.child[c, 1 << j :][extended[depth, j, c] : sizes[depth, j]]
        for i in range(len(children)):
            children[i] = (2 << j) + sizes[depth, j + 1] + i
        sizes[depth + 1, j + 1] = sizes[depth, j + 1] + len(children)
        extended[depth + 1, j, c] = sizes[depth, j]
        extended[depth + 1, j, 1 - c] = extended[depth, j, 1 - c]


@inline
def _add(counts: Counts, depth: int, j: int, c: int, sign: Vec) -> None:
    """N(y c) += sign N(y), for each y of j bits."""
    table, factor = counts.table, cast(sign, counts.table)
    for i, child in enumerate(counts.child[c, 1 << j :][: counts.sizes[depth, j]]):
        store(table, child, fma(factor, load(table, (1 << j) + i), load(table, child)))


@inline
def _append(counts: Counts, depth: int, c: int) -> None:
    shortest, stop = _lengths(counts, depth)
    for j in range(stop - 1, shortest - 1, -1):
        _add(counts, depth, j, c, splat(1.0))


@inline
def _undo(counts: Counts, depth: int, c: int) -> None:
    shortest, stop = _lengths(counts, depth)
    for j in range(shortest, stop):
        _add(counts, depth, j, c, splat(-1.0))


@inline
def _next_count(counts: Counts, c: int, slot: int) -> Vec:
    """N(x c, y c), for the string y in this slot."""
    return load(counts.table, slot) + load(counts.table, counts.child[c, np.uint64(slot)])


@inline
def _dot(x: tuple[Vec, ...], y: tuple[Vec, ...]) -> Vec:
    return fma(x[0], y[0], x[1] * y[1]) + fma(x[2], y[2], x[3] * y[3])


@inline
def _next_four(counts: Counts, c: int, slot: int) -> Vec:
    """sum N log N over four slots, whose steps then overlap."""
    x0, x1 = _next_count(counts, c, slot), _next_count(counts, c, slot + 1)
    x2, x3 = _next_count(counts, c, slot + 2), _next_count(counts, c, slot + 3)
    wide = counts.halves
    if counts.rough:
        y = simd.single(x0), simd.single(x1), simd.single(x2), simd.single(x3)
        return cast(_dot(y, simd.short_log2(y)), wide)
    x = cast(x0, wide), cast(x1, wide), cast(x2, wide), cast(x3, wide)
    return _dot(x, simd.log2(x))


@inline
def _next_half(counts: Counts, depth: int, c: int) -> Vec:
    """sum N log N over the outputs that end in c, once c is appended."""
    first, size, total = 1 << (counts.k - 1), counts.sizes[depth, counts.k - 1], splat(0.0)
    for slot in range(first, first + size - 3, 4):
        total += _next_four(counts, c, slot)
    for slot in range(first + size - size % 4, first + size):
        x = cast(_next_count(counts, c, slot), counts.halves)
        logs = (
            cast(simd.short_log2(simd.single(x)), counts.halves) if counts.rough else simd.log2(x)
        )
        total = fma(x, logs, total)
    return total


@kernel
def _walk(counts: Counts, head: int, rests: Ints, out: Floats) -> None:
    """out = sum_y N log N for each of the rests."""
    n, halves, depth, previous = counts.n, counts.halves, head, 0
    for i, rest in enumerate(rests):
        while depth > head and (rest ^ previous) >> (n - depth):
            depth -= 1
            store(counts.table, 1, cast(splat(counts.starts[depth]), counts.table))
            _undo(counts, depth, previous >> (n - 1 - depth) & 1)
        for level in range(depth, n):
            c = rest >> (n - 1 - level) & 1
            store(counts.table, 1, cast(splat(counts.starts[level]), counts.table))
            _extend(counts, level, c)
            store(halves, 2 * level + 2 + c, _next_half(counts, level, c))
            store(halves, 2 * level + 3 - c, load(halves, 2 * level + 1 - c))
            if level < n - 1:  # the sum is all that a row needs of its last bit
                _append(counts, level, c)
        depth, previous = n - 1, rest
        store(out, i, load(halves, 2 * n) + load(halves, 2 * n + 1))


def head_bits(n: int) -> int:
    """Three, unless the input is too short; then the lanes repeat the heads."""
    return min(3, n - 1)


def _head_counts(n: int, k: int, rough: bool, starts: Floats, paths: int) -> Counts:
    """The counts of the heads. Every string y that is no longer than a head has slot 2^|y| + y."""
    # No count that is used exceeds `paths`, and float32 holds every integer up to 2^24.
    table = simd.zeros(2 << k, np.float32 if paths <= 2**24 else np.float64)
    head, child = head_bits(n), np.zeros((2, 1 << k), np.uint32)
    sizes, extended = np.zeros((n + 1, k + 1), np.int64), np.zeros((n + 1, k, 2), np.int64)
    sizes[:, 0] = 1
    for j in range(min(head, k)):
        child[:, 1 << j : 2 << j] = np.arange(2 << j, 4 << j).reshape(-1, 2).T
        sizes[head, j + 1], extended[head, j] = 2 << j, 1 << j
    by_lane, parents = table.reshape(-1, simd.LANES), np.arange(1, 1 << min(head, k))
    for lane in range(simd.LANES):
        for depth, shift in enumerate(reversed(range(head))):
            by_lane[1] = starts[depth]
            by_lane[child[lane >> shift & 1, parents], lane] += by_lane[parents, lane]
    halves = simd.zeros(2 * (n + 1))
    for c in range(2) if k <= head else ():
        ending = by_lane[(1 << k) + c :: 2].astype(np.float64)
        halves.reshape(n + 1, 2, -1)[head, c] = -entropy_terms(ending).sum(0)
    return Counts(n, k, rough, starts, table, child, sizes, extended, halves)


def row_entropies(
    n: int, k: int, rests: Ints, skipped: int = 0, before: int = 0, rough: bool = False
) -> Floats:
    """H(x) at [rest, head], flat, for 0 < k < n. If `rough`, it is within 2^-15 only.

    The k bits may be the last of `skipped` more survivors, which lie in x or in so many bits
    `before` it. A choice of k bits then counts once for each choice of those.
    """
    starts = [math.comb(before + depth, skipped) for depth in range(n)]
    paths = sum(ways * math.comb(n - 1 - depth, k - 1) for depth, ways in enumerate(starts))
    sums, rough = simd.zeros(len(rests)), rough and k > head_bits(n)
    _walk(_head_counts(n, k, rough, np.array(starts, float), paths), head_bits(n), rests, sums)
    return math.log2(paths) - rough * simd.LOG_OFFSET - sums / paths
