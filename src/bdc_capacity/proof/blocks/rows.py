"""Row entropies of inputs that share their first bits, with every output listed.

N(x, y) is the number of ways in which y is a subsequence of x, so P(y|x) = N(x, y) / binom(n,k).

Identity: cut x into a *stem* a and a tail b of four bits. Then N(a b, y) is the sum of
N(a, u) N(b, s) over the five ways to cut y into u s. And N(a c, u c) = N(a, u c) + N(a, u), while
N(a c, u) = N(a, u) if u does not end in c.

Layout: the 16 tails are the lanes of a vector. The stems are walked with one table of counts for
each depth, which has the string u at 2^|u| + u, latest bit highest.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import comb, log2
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints, reverse_bits
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.simd import LANES, WIDE, Vec, cast, fma, like, load, store, wide

TAIL_BITS = 4


def count_matrix(n: int, k: int, starts: Sequence[int] = ()) -> Floats:
    """N(x, y) at [x, y], for a small n. A choice that begins at bit i counts starts[i] times."""
    counts = [np.full((1, 1 << j), float(j == 0)) for j in range(k + 1)]
    for times in starts or [1] * n:
        for j in reversed(range(k + 1)):
            longer = np.repeat(counts[j], 2, axis=0)
            for c in (0, 1) if j else ():
                longer[c::2, c::2] += counts[j - 1] * (times if j == 1 else 1)
            counts[j] = longer
    return counts[k]


@inline
def append(table: Floats, c: int, strings: int) -> None:
    """Extend the counts by the input bit c. The longest strings that it lengthens are so many."""
    size = strings // LANES
    while size:
        for s in range(size, 2 * size):
            store(table, s + (size << c), load(table, s + (size << c)) + load(table, s))
        size >>= 1
    for s in range(LANES - 1, 0, -1):
        table[np.uint64(s + (1 << c + (s > 1) + (s > 3)))] += table[s]


class Walk(NamedTuple):
    k: int
    tables: Floats  # [depth, string]
    starts: Floats  # [depth]
    # An output is a beginning and an ending of up to four bits, of which the tail gives the last j.
    places: Ints  # [ending, j]: where the table has the rest of the output, less the beginning
    tails: Floats  # at [ending, j], flat: the vector of N(b, those j bits)


@inline
def _count(walk: Walk, table: Floats, beginning: int, ending: int) -> Vec:
    count = like(wide(table, 0), table[np.uint64(walk.places[ending, 0] + beginning)])
    for j in range(1, TAIL_BITS + 1):
        in_stem = like(count, table[np.uint64(walk.places[ending, j] + beginning)])
        count = fma(in_stem, wide(walk.tails, (TAIL_BITS + 1) * ending + j), count)
    return count


@kernel
def _sums(walk: Walk, stems: Ints, out: Floats) -> None:
    """out[stem, tail] += sum_y N log N."""
    tables, bits, depth = walk.tables, len(walk.tables) - 1, 0
    beginnings = (1 << walk.k) // len(walk.places)
    for i, stem in enumerate(stems):
        while depth and (stem ^ stems[i - 1]) >> (bits - depth):
            depth -= 1
        for level in range(depth, bits):
            old, new = tables[level], tables[level + 1]
            for s in range(len(old) // WIDE):
                store(new, s, wide(old, s))
            new[1] = walk.starts[level]
            append(new, stem >> (bits - 1 - level) & 1, 1 << (walk.k - 1))
        depth, table = bits, tables[bits]
        table[1] = 1.0
        for u in range(beginnings):
            if table[beginnings + u]:
                total = like(wide(table, 0), 0.0)
                for ending in range(0, len(walk.places), 2):
                    counts = _count(walk, table, u, ending), _count(walk, table, u, ending + 1)
                    logs = simd.log2(counts)
                    total = fma(counts[0], logs[0], fma(counts[1], logs[1], total))
                store(out, i, wide(out, i) + cast(total, out))


@lru_cache
def _endings(k: int, starts: tuple[int, ...], dtype: type) -> tuple[Ints, Floats]:
    """The `places` and the `tails` of a walk, from the starts in the tail."""
    bits = min(k, TAIL_BITS)
    endings, places = np.arange(1 << bits), np.zeros((1 << bits, TAIL_BITS + 1), np.int64)
    tails = simd.zeros(2 * places.size, dtype)
    for j in range(bits + 1):
        places[:, j] = (1 << (k - j)) + (endings << (k - bits)) % (1 << (k - j))
        counts = count_matrix(TAIL_BITS, j, starts if j == k else ())
        tails.reshape(*places.shape, WIDE)[:, j] = counts.T[reverse_bits(endings >> (bits - j), j)]
    return places, tails


def row_entropies(
    n: int, k: int, stems: Ints, dtype: type = float, skipped: int = 0, before: int = 0
) -> Floats:
    """H(x) at [stem, tail], for k >= 1 and n >= 4. In float32 it errs by `precision.ROUGH_ERROR`.

    The k bits may be the last of `skipped` more survivors, which lie in x or in so many bits
    `before` it. A choice of k bits then counts once for each choice of those.
    """
    starts = tuple(comb(before + depth, skipped) for depth in range(n))
    paths = sum(ways * comb(n - 1 - depth, k - 1) for depth, ways in enumerate(starts))
    size, depths = max(WIDE, 2 << k), n - TAIL_BITS + 1
    tables = simd.zeros(depths * size // LANES, dtype).reshape(depths, size)
    walk = Walk(k, tables, np.array(starts, float), *_endings(k, starts[-TAIL_BITS:], dtype))
    _sums(walk, stems, sums := simd.zeros(2 * len(stems)))
    sums /= -paths
    sums += log2(paths)
    return sums.reshape(-1, WIDE)
