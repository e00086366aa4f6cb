"""Exact row entropies of inputs that have little in common, one input at a time.

Identity: write an output as u c s, with c its middle bit. Call the places where x has c *pivots*.
Then N(x, u c s) = sum over pivots p of N(x before p, u) N(x after p, s). Order the u by the first
pivot that they fit before, and the s by the last that they fit after. The counts that are not 0
then form a staircase, and only its steps are visited.

Layout: a `Half` holds one factor, for the pivots in the order in which its strings grow in number.
"""

from math import comb, log2
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.simd import LANES, Vec, fma, load, splat, store
from bdc_capacity.proof.blocks.rows import append


class Half(NamedTuple):
    bits: int  # the length of its strings
    width: int  # room for all those strings, in whole vectors
    table: Floats  # their counts, and those of shorter ones, laid out as in `rows`
    seen: Floats  # [c, pivot, string]: the table from `width` on, at each pivot
    pivots: Ints  # [c]: how many there are
    since: Floats  # [string]: the first pivot at which it has a count
    ends: Ints  # [pivot]: how many strings have one by then
    order: Ints  # the strings, by that pivot


@inline
def read_half(half: Half, x: int, first: int, step: int, pivots: int) -> None:
    """Read x from the bit `first` on, and note the counts before each of so many middle bits."""
    table, vectors, longest = half.table, half.width // LANES, (1 << half.bits) // LANES
    for s in range(2 * vectors):
        store(table, s, splat(0.0))
    table[1], half.pivots[0], half.pivots[1] = 1.0, 0, 0
    for i in range(half.bits + pivots):
        c = x >> (first + step * i) & 1
        if i >= half.bits:
            for s in range(vectors):
                store(
                    half.seen, (c * pivots + half.pivots[c]) * vectors + s, load(table, longest + s)
                )
            half.pivots[c] += 1
        append(table, c, min(1 << half.bits >> 1, 1 << i))


@inline
def _sort(half: Half, seen: int, pivots: int) -> int:
    """Fill `since` and `order`, from these rows of `seen`. Returns how many strings occur."""
    vectors, one, ends = half.width // LANES, splat(1.0), half.ends
    for s in range(vectors):
        since = one - one
        for pivot in range(seen, seen + pivots):
            since += simd.maximum(one - load(half.seen, pivot * vectors + s), one - one)
        store(half.since, s, since)
    for pivot in range(pivots + 2):
        ends[pivot] = 0
    for s in range(half.width):
        ends[np.uint64(np.int32(half.since[s]) + 1)] += 1
    for pivot in range(pivots):
        ends[pivot + 1] += ends[pivot]
    for s in range(half.width):
        first = np.uint64(np.int32(half.since[s]))
        half.order[np.uint64(ends[first])] = s
        ends[first] += 1
    return ends[pivots - 1]


@inline
def _staircase(before: Half, after: Half, c: int, pivots: int, left: Floats) -> Vec:
    """sum N log N over the outputs whose middle bit is c, for a vector of u and four s at once."""
    seen, last, total = c * pivots, before.pivots[c] - 1, splat(0.0)
    rows, columns = _sort(before, seen, last + 1), _sort(after, seen, last + 1)
    for u in range(0, rows, LANES):
        first = np.int64(before.since[before.order[u]])
        for pivot in range(first, last + 1):
            for lane in range(LANES):
                place = np.uint64((seen + pivot) * before.width) + before.order[np.uint64(u + lane)]
                left[np.uint64(pivot * LANES + lane)] = before.seen[place]
        for s in range(0, min(columns, after.ends[last - first]), 4):
            order, right = after.order, after.seen
            s0, s1, s2, s3 = order[s], order[s + 1], order[s + 2], order[s + 3]
            n0 = n1 = n2 = n3 = splat(0.0)
            for pivot in range(first, last + 1 - np.int64(after.since[s0])):
                counts, row = load(left, pivot), np.uint64((seen + last - pivot) * after.width)
                n0 = fma(counts, splat(right[row + s0]), n0)
                n1 = fma(counts, splat(right[row + s1]), n1)
                n2 = fma(counts, splat(right[row + s2]), n2)
                n3 = fma(counts, splat(right[row + s3]), n3)
            logs = simd.log2((n0, n1, n2, n3))
            total += fma(n0, logs[0], n1 * logs[1]) + fma(n2, logs[2], n3 * logs[3])
    return total


@kernel
def _sums(before: Half, after: Half, left: Floats, n: int, inputs: Ints, out: Floats) -> None:
    pivots = n - before.bits - after.bits
    for i, x in enumerate(inputs):
        read_half(before, x, n - 1, -1, pivots)
        read_half(after, x, 0, 1, pivots)
        total = splat(0.0)
        for c in range(2):
            if before.pivots[c]:
                total += _staircase(before, after, c, pivots, left)
        out[i] = simd.total(total)


def make_half(bits: int, pivots: int) -> Half:
    vectors = (1 << bits) // LANES
    table, seen, since = (simd.zeros(rows * vectors) for rows in (2, 2 * pivots, 1))
    ends, order = np.zeros(pivots + 2, np.int64), np.zeros(1 << bits, np.uint64)
    return Half(bits, 1 << bits, table, seen, np.zeros(2, np.int64), since, ends, order)


def single_row_entropies(n: int, k: int, inputs: Ints) -> Floats:
    """H(x) = log binom(n,k) - sum_y N log N / binom(n,k), for each of the inputs and k >= 7."""
    sums = np.empty(len(inputs))
    halves = (make_half(bits, n - k + 1) for bits in (k // 2, (k - 1) // 2))
    _sums(*halves, simd.zeros(n), n, inputs, sums)
    return log2(comb(n, k)) - sums / comb(n, k)
