"""Row entropies of inputs that have little in common. Shares no kernel with the solvers.

Identity: write an output as u c s, with c its middle bit. Then N(x, u c s) is the sum, over the
places p where x has c, of N(x before p, u) N(x after p, s).

Layout: x is read from each end, and only its subsequences get a slot, as in `rows`. So the strings
that have a count at a place are the first few, and the rest of that row is 0.
"""

import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.simd import LANES, Vec, fma, load, splat, store


class End(NamedTuple):
    """The counts of the strings of `bits` bits, from one end of x up to each place."""

    bits: int
    table: Floats  # [slot]: the count in what has been read
    child: Ints  # [c, slot]: the slot of that string with c added
    used: Ints  # [j]: the slots in use for strings of j bits, from 2^j on
    extended: Ints  # [j, c]: how many of those have a child by c
    counts: Floats  # [place, string], flat
    sizes: Ints  # [place]: how many strings have a count


@inline
def _read(end: End, x: int, first: int, step: int) -> None:
    """From the bit `first` of x on. The first place comes after `bits` bits."""
    table, used, vectors = end.table, end.used, (1 << end.bits) // LANES
    table[:], used[:], end.extended[:] = 0.0, 0, 0
    table[1], used[0] = 1.0, 1
    for read in range(1, end.bits + len(end.sizes)):
        c = x >> (first + step * (read - 1)) & 1
        for j in range(min(end.bits, read) - 1, -1, -1):
            for new in range(end.extended[j, c], used[j]):
                end.child[c, (1 << j) + new] = (2 << j) + used[j + 1]
                used[j + 1] += 1
            end.extended[j, c] = used[j]
            for slot in range(np.uint64(1 << j), np.uint64((1 << j) + used[j])):
                table[end.child[c, slot]] += table[slot]
        if read >= end.bits:
            place = read - end.bits
            end.sizes[place] = used[end.bits]
            for i in range(vectors):
                store(end.counts, place * vectors + i, load(table, vectors + i))


@inline
def _half(left: End, right: End, places: Ints) -> Vec:
    """sum N log N over the outputs whose middle bit is the one at these places, which rise."""
    total, last, first = splat(0.0), len(left.sizes) - 1, 0
    for u in range(0, left.sizes[places[-1]], LANES):
        while left.sizes[places[first]] <= u:
            first += 1
        for s in range(0, right.sizes[last - places[first]], 4):
            n0 = n1 = n2 = n3 = splat(0.0)
            for i in range(first, len(places)):
                before = load(left.counts, ((places[i] << left.bits) + u) >> 3)
                after = right.counts[np.uint64(((last - places[i]) << right.bits) + s) :]
                n0, n1 = fma(before, splat(after[0]), n0), fma(before, splat(after[1]), n1)
                n2, n3 = fma(before, splat(after[2]), n2), fma(before, splat(after[3]), n3)
            logs = simd.log2((n0, n1, n2, n3))
            total += fma(n0, logs[0], n1 * logs[1]) + fma(n2, logs[2], n3 * logs[3])
    return total


@kernel
def _sums(left: End, right: End, places: Ints, inputs: Ints, out: Floats) -> None:
    n = left.bits + len(places) + right.bits
    for i, x in enumerate(inputs):
        _read(left, x, n - 1, -1)
        _read(right, x, 0, 1)
        for c in range(2):
            count = 0
            for place in range(len(places)):
                places[count] = place
                count += x >> (n - 1 - left.bits - place) & 1 == c
            if count:
                out[i] += simd.total(_half(left, right, places[:count]))


def _end(bits: int, places: int) -> End:
    table, counts = (simd.zeros((rows << bits) // LANES) for rows in (2, places))
    child, used = np.zeros((2, 1 << bits), np.uint32), np.zeros(bits + 1, np.int64)
    extended, sizes = np.zeros((bits, 2), np.int64), np.zeros(places, np.int64)
    return End(bits, table, child, used, extended, counts, sizes)


def single_row_entropies(n: int, k: int, inputs: Ints) -> Floats:
    """H(x) for each of the inputs, for 7 <= k < n."""
    places, sums, paths = n - k + 1, np.zeros(len(inputs)), math.comb(n, k)
    left, right = _end(k // 2, places), _end((k - 1) // 2, places)
    _sums(left, right, np.zeros(places, np.int64), inputs, sums)
    return math.log2(paths) - sums / paths
