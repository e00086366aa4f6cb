"""E[f | x] and its transpose on some inputs, by Section 3.1's split of an input in halves.

Identity: cut x into a head a and a tail b, and let F_a(s) = sum_u N(a, u) f(u s). Then
sum_y N(x, y) f(y) = sum_s F_a(s) N(b, s), and F_(a c)(s) = F_a(s) + F_a(c s). Only about 2^(k/2)
strings s have at most half of the output's length. The other terms are the same sum for the mirror
image of x, since every function of the output is symmetric.

Layout: the string s is at 2^|s| + s, first bit highest. The heads are walked in rising order,
with one table F for each depth.
"""

from collections.abc import Callable
from math import comb
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints, reverse_bits
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.numerics.simd import LANES, WIDE, cast, fma, like, load, store, wide
from bdc_capacity.proof.blocks.orbits import orbit_sums, orbits

# Fewer inputs are not worth a second thread.
THREADED_INPUTS = 1 << 13


class Side(NamedTuple):
    """For some inputs, the terms whose tail gives at most `longest` output bits."""

    k: int
    longest: int
    bits: int  # of a head
    heads: Ints  # distinct, and rising
    first: Ints  # the inputs order[first[i] : first[i + 1]] have head i
    order: Ints
    tails: Ints  # for each place in `order`
    counts: Floats  # N(b, s) at [b, s], for all tails b
    tables: Floats  # one for each depth, `stride` numbers apart
    stride: int


def _counts(bits: int, longest: int) -> Floats:
    """N(b, s) for all words b, by N(c b, c s) = N(b, c s) + N(b, s). float32 holds them exactly."""
    width = max(WIDE, 2 << longest)
    counts = simd.zeros((width << bits) // LANES, np.float32).reshape(-1, width)
    counts[0, 1] = 1
    for read in range(bits):
        zero, one = np.split(counts[: 2 << read], 2)
        one[:] = zero
        for c, rows in enumerate((zero, one)):
            for size in (1 << length for length in reversed(range(longest))):
                rows[:, (2 + c) * size : (3 + c) * size] += rows[:, size : 2 * size]
    return counts


@inline
def _sizes(side: Side, depth: int) -> tuple[int, int]:
    """2^|s| for the shortest and the longest strings that matter after this many bits."""
    return 1 << max(0, side.k - depth), 1 << min(side.k, side.longest + side.bits - depth)


@inline
def _shared_bits(side: Side, i: int) -> int:
    """How many first bits the heads i - 1 and i have in common, if both exist."""
    depth = side.bits if 0 < i < len(side.heads) else 0
    while depth and (side.heads[i] ^ side.heads[i - 1]) >> (side.bits - depth):
        depth -= 1
    return depth


@inline
def _add(tables: Floats, to: int, first: int, second: int, size: int) -> None:
    """Add two stretches of the tables, whose size is a power of 2."""
    for s in range(size & (LANES - 1)):
        tables[np.uint64(to + s)] = tables[np.uint64(first + s)] + tables[np.uint64(second + s)]
    for s in range(size >> 3):
        store(
            tables, (to >> 3) + s, load(tables, (first >> 3) + s) + load(tables, (second >> 3) + s)
        )


@kernel
def _down(side: Side, out: Floats, leaves: Floats) -> None:
    """The first table holds f, from 2^k on. The zeros before it stand for longer strings.

    If there is room in `leaves`, it gets the last table of each head.
    """
    tables, leaf = side.tables, side.bits * side.stride // WIDE
    vectors, zero = side.counts.shape[1] // WIDE, like(wide(tables, 0), 0.0)
    for i, head in enumerate(side.heads):
        for depth in range(_shared_bits(side, i), side.bits):
            old, c = depth * side.stride, head >> (side.bits - 1 - depth) & 1
            size, largest = _sizes(side, depth + 1)
            while size <= largest:
                longer = old + (2 + c) * size if size >> side.k == 0 else 0
                _add(tables, old + side.stride + size, old + size, longer, size)
                size *= 2
        for s in range(vectors if len(leaves) else 0):
            store(leaves, i * vectors + s, wide(tables, leaf + s))
        for place in range(side.first[i], side.first[i + 1]):
            counts, total = side.counts[side.tails[place]], zero
            for s in range(vectors):
                total = fma(wide(tables, leaf + s), cast(wide(counts, s), tables), total)
            out[side.order[place]] = simd.total(total)


@kernel
def _up(side: Side, weights: Floats) -> None:
    """The transpose of `_down`. After its last head, a table is moved into its parent."""
    tables, leaf = side.tables, side.bits * side.stride // WIDE
    vectors, zero = side.counts.shape[1] // WIDE, like(wide(tables, 0), 0.0)
    for i, head in enumerate(side.heads):
        for place in range(side.first[i], side.first[i + 1]):
            counts, weight = side.counts[side.tails[place]], like(zero, weights[side.order[place]])
            for s in range(vectors):
                count = cast(wide(counts, s), tables)
                store(tables, leaf + s, fma(weight, count, wide(tables, leaf + s)))
        for depth in range(side.bits - 1, _shared_bits(side, i + 1) - 1, -1):
            old, c = depth * side.stride, head >> (side.bits - 1 - depth) & 1
            new, (size, largest) = old + side.stride, _sizes(side, depth + 1)
            while size <= largest:
                _add(tables, old + size, old + size, new + size, size)
                if size >> side.k == 0:
                    _add(tables, old + (2 + c) * size, old + (2 + c) * size, new + size, size)
                size *= 2
            for s in range(_sizes(side, depth + 1)[0] >> 3, max(1, largest >> 2)):
                store(tables, (new >> 3) + s, like(load(tables, 0), 0.0))


class Halves:
    """For one cell. A function of the output has a value for each orbit."""

    def __init__(self, n: int, k: int, threads: int):
        self.n, self.k, self.threads, self.paths = n, k, threads, comb(n, k)
        self.label, self.sizes = orbits(k)
        # The bits of a tail and of its longest string, in an input and in its mirror image.
        self._cuts = (n // 2, k // 2), (n - n // 2, (k - 1) // 2)
        self._counts = [_counts(*cut) for cut in self._cuts]

    def _side(self, which: int, inputs: Ints, dtype: type) -> Side:
        (tail_bits, longest), order = self._cuts[which], np.argsort(inputs)
        heads, first = np.unique(inputs[order] >> tail_bits, return_index=True)
        bits, stride = self.n - tail_bits, max(WIDE, 2 << self.k) + 5 * WIDE
        tables = simd.zeros((bits + 1) * stride // LANES, dtype)
        listed = heads, np.append(first, len(inputs)), order, inputs[order] % (1 << tail_bits)
        return Side(self.k, longest, bits, *listed, self._counts[which], tables, stride)

    def sides(self, inputs: Ints, dtype: type = float) -> list[Side]:
        """What `means` and `masses` need of a list of inputs. A complement serves as well."""
        both = enumerate((inputs, reverse_bits(inputs, self.n)))
        return [self._side(i, np.minimum(x, (1 << self.n) - 1 - x), dtype) for i, x in both]

    def _sum(self, work: Callable[[Side], Floats], sides: list[Side]) -> Floats:
        threads = min(self.threads, 1 + (len(sides[0].order) >= THREADED_INPUTS))
        return np.add(*in_order(work, sides, threads))

    def _side_means(self, side: Side, f: Floats, leaves: Floats) -> Floats:
        side.tables[:] = 0.0
        side.tables[1 << self.k : 2 << self.k] = (f / self.paths)[self.label]
        _down(side, out := np.empty(len(side.order)), leaves)
        return out

    def means(self, sides: list[Side], f: Floats) -> Floats:
        """sum_y P(y|x) f(y)."""
        return self._sum(lambda side: self._side_means(side, f, side.tables[:0]), sides)

    def masses(self, sides: list[Side], weights: Floats) -> Floats:
        """sum_x weight(x) P(y|x), summed over each orbit."""

        def run(side: Side) -> Floats:
            side.tables[:] = 0.0
            _up(side, weights)
            return side.tables[1 << self.k : 2 << self.k]

        return orbit_sums(self.label, self._sum(run, sides)) / self.paths

    def _factors(self, which: int, f: Floats) -> tuple[Floats, Floats]:
        """A side's terms, as a vector for each head and one for each tail.

        An occurrence of s in b extends to equally many choices of `longest` bits. So N(b, s) is a
        combination of the counts of the longest strings, and only those are needed.
        """
        (bits, longest), counts = self._cuts[which], self._counts[which]
        side = self._side(which, np.arange(1 << (self.n - bits)) << bits, np.float32)
        leaves: Floats = np.empty((len(side.heads), counts.shape[1]), np.float32)
        self._side_means(side, f, leaves.ravel())
        shares = _counts(longest, longest)
        for length in range(longest):
            shares[:, 1 << length : 2 << length] /= comb(bits - length, longest - length)
        return leaves @ shares.T, counts[:, 1 << longest : 2 << longest]

    def factors(self, f: Floats) -> tuple[Floats, Floats]:
        """E[f | x] = left[x's head] @ right[its last n // 2 bits] for every x, in float32."""
        own, mirror = in_order(lambda which: self._factors(which, f), (0, 1), min(self.threads, 2))
        turn_tail, turn_head = (reverse_bits(np.arange(1 << bits), bits) for bits, _ in self._cuts)
        return np.hstack((own[0], mirror[1][turn_head])), np.hstack((own[1], mirror[0][turn_tail]))
