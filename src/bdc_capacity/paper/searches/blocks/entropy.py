"""Row entropies of W_{n,k}, listing only the nonzero counts.

Identity: N(x c, y c) = N(x, y c) + N(x, y), and N(x c, y) = N(x, y) if y does not end in c. So a
depth-first walk over x updates one table of counts in place, and the part of sum N log N over
outputs that do not end in c is the parent's.

Layout: the subsequences of the current prefix form a trie. Those of length j fill consecutive
slots from first[j]; child[c, slot] is the slot of that string followed by c; ends[depth, j, c]
of them end in c. Slots are only appended, so backing up frees them. Each slot holds a vector:
the counts for the eight inputs that differ in their lane bits (see symmetry.Layout).
"""

from math import comb, log2

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.simd import Vec, fma, load, splat, store
from bdc_capacity.paper.searches.blocks.counts import ways
from bdc_capacity.paper.searches.blocks.symmetry import Words

Trie = tuple[Floats, Ints, Ints, Ints]


@inline
def _size(ends: Ints, depth: int, j: int) -> int:
    return ends[depth, j, 0] + ends[depth, j, 1]


@inline
def _grow(trie: Trie, depth: int, j: int, c: int) -> None:
    """Give every string of length j - 1 a child by c."""
    _, child, first, ends = trie
    free = first[j] + _size(ends, depth + 1, j) - ends[depth + 1, j, c]
    for i in range(ends[depth + 1, j, c], _size(ends, depth, j - 1)):
        child[c, first[j - 1] + i] = free + i
    ends[depth + 1, j, c] = _size(ends, depth, j - 1)


@inline
def _added(trie: Trie, slot: int, c: int, weight: Vec, keep: bool) -> Vec:
    """N(y c) + weight N(y), for the string y in this slot."""
    counts, target = trie[0], trie[1][c, np.uint64(slot)]
    count = fma(weight, load(counts, slot), load(counts, target))
    if keep:
        store(counts, target, count)
    return count


@inline
def _add(trie: Trie, depth: int, j: int, c: int, weight: Vec) -> None:
    """N(y c) += weight N(y), for all y of length j - 1."""
    _, _, first, ends = trie
    for slot in range(first[j - 1], first[j - 1] + ends[depth + 1, j, c]):
        _added(trie, slot, c, weight, True)


@inline
def _add_and_sum(trie: Trie, depth: int, k: int, c: int, weight: Vec, keep: bool) -> Vec:
    """`_add` at full length. Returns sum N log N over the outputs that end in c."""
    _, _, first, ends = trie
    slot, end = first[k - 1], first[k - 1] + ends[depth + 1, k, c]
    total = splat(0.0)
    while slot + 4 <= end:
        four = (
            _added(trie, slot, c, weight, keep),
            _added(trie, slot + 1, c, weight, keep),
            _added(trie, slot + 2, c, weight, keep),
            _added(trie, slot + 3, c, weight, keep),
        )
        logs = simd.log2(four)
        for i in range(4):
            total = fma(four[i], logs[i], total)
        slot += 4
    for rest in range(slot, end):
        count = _added(trie, rest, c, weight, keep)
        total = fma(count, simd.log2(count), total)
    return total


@inline
def _append(
    trie: Trie, sums: Floats, n: int, k: int, depth: int, low: int, high: int, lanes: Floats
) -> None:
    """Append the bit `low`, or with high = low + 1 the bit that each lane has at this depth."""
    ends = trie[3]
    store(sums, 2 * depth + 2, load(sums, 2 * depth))
    store(sums, 2 * depth + 3, load(sums, 2 * depth + 1))
    for j in range(min(k, depth + 1), max(0, k - n + depth), -1):
        ends[depth + 1, j, 0], ends[depth + 1, j, 1] = ends[depth, j, 0], ends[depth, j, 1]
        for c in range(low, high + 1):
            weight = splat(1.0) if low == high else load(lanes, 2 * depth - 2 + c)
            _grow(trie, depth, j, c)
            if j < k:
                _add(trie, depth, j, c, weight)
            else:
                total = _add_and_sum(trie, depth, k, c, weight, depth < n - 1)
                store(sums, 2 * depth + 2 + c, total)


@kernel
def _walk(
    trie: Trie, sums: Floats, lanes: Floats, words: Words, k: int, starts: Floats, out: Floats
) -> None:
    """out = sum_y N log N. The count of the empty string is starts[depth]."""
    (n, stems, tail), depth, previous = words, 0, 0
    for i in range(len(stems) << tail):
        x = stems[i >> tail] << tail | i & ((1 << tail) - 1)
        while (x ^ previous) >> (n - depth) and depth:
            depth -= 1
            if depth < n - 1:
                store(trie[0], 0, splat(starts[depth]))
                for j in range(max(1, k - n + depth + 1), min(k, depth + 1) + 1):
                    _add(trie, depth, j, previous >> (n - 1 - depth) & 1, splat(-1.0))
        while depth < n:
            c = x >> (n - 1 - depth) & 1
            store(trie[0], 0, splat(starts[depth]))
            _append(trie, sums, n, k, depth, c, 1 if 1 <= depth <= 3 else c, lanes)
            depth += 1
        store(out, i, load(sums, 2 * n) + load(sums, 2 * n + 1))
        previous = x


def write_entropies(words: Words, k: int, out: Floats, starts: Floats | None = None) -> None:
    """H(x) = log B - sum_y N log N / B, where B counts the `ways`. `starts` are whole numbers."""
    n, starts = words.n, np.ones(words.n) if starts is None else starts
    # A word has at most sum_(t <= n-k) binom(j, t) subsequences of length j with n - k deletions.
    room = [min(1 << j, 8 * sum(comb(j, t) for t in range(n - k + 1))) for j in range(k + 1)]
    first = np.cumsum([0, *room])
    counts = simd.zeros(first[-1])
    ends = np.zeros((n + 1, k + 1, 2), np.int64)
    ends[:, 0, 0] = 1
    trie = counts, np.zeros((2, first[-1]), np.uint32), first, ends
    lane = np.arange(simd.LANES)
    lanes = np.ravel([lane >> shift & 1 == c for shift in (2, 1, 0) for c in (0, 1)]) * 1.0
    _walk(trie, simd.zeros(2 * n + 2), lanes, words, k, starts, out)
    out /= -ways(k, starts)
    out += log2(ways(k, starts))
