"""W_{n,k} on a list of inputs, which may be a tiny share of all: Section 3.1's split in halves.

Identity: cut x into a head a and a tail b. Then N(a b, y) = sum over y = u s of N(a, u) N(b, s).
The terms whose s has at most half of the output add up to sum_s F_a(s) N(b, s), with F as in
`products`, and that sum has only about 2^(k/2) terms. The others are the same sum for the mirror
image of x, since every function of the output is symmetric.

Layout: the string s is at 2^|s| + s, first bit highest. The heads are walked in rising order,
with one table F for each depth.
"""

from concurrent.futures import ThreadPoolExecutor
from math import comb
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints, reverse_bits
from bdc_capacity.numerics.checkpoint import Checkpoint
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.simd import LANES, cast, fma, load, splat, store
from bdc_capacity.paper.searches.blocks.channel import SINGLE_NOISE, CellChannel
from bdc_capacity.paper.searches.blocks.symmetry import Layout, orbit_masses
from bdc_capacity.proof.blocks.orbits import orbits


class Rows(NamedTuple):
    """Some inputs with their row entropies."""

    inputs: Ints
    entropies: Floats

    def union(self, other: "Rows") -> "Rows":
        """In rising order, each input once."""
        inputs, first = np.unique(np.concatenate((self.inputs, other.inputs)), return_index=True)
        return Rows(inputs, np.concatenate((self.entropies, other.entropies))[first])


def _zeros(size: int) -> Rows:
    return Rows(np.zeros(size, np.int64), np.zeros(size))


def offer_rows(checkpoint: Checkpoint, name: str, rows: Rows, **more: np.ndarray) -> None:
    checkpoint.offer(name, size=np.array(len(rows.inputs)), **rows._asdict(), **more)


def saved_rows(checkpoint: Checkpoint, name: str) -> Rows:
    """Empty, if there is no such checkpoint."""
    found = checkpoint.restore(name, size=(size := np.array(0)))
    rows = _zeros(int(size))
    return rows if found and checkpoint.restore(name, **rows._asdict()) else _zeros(0)


class Side(NamedTuple):
    """The terms whose tail gives at most `longest` output bits."""

    k: int
    longest: int
    bits: int  # of a head
    heads: Ints  # distinct, and rising
    first: Ints  # the inputs order[first[i] : first[i + 1]] have head i
    order: Ints
    row: Ints  # for each place in `order`, the vector at which its tail's `counts` begin
    counts: Floats  # N(b, s), in rows of `vectors` vectors
    vectors: int
    tables: Floats  # one for each depth, `stride` numbers apart
    stride: int


def _tail_counts(tails: Ints, bits: int, longest: int, width: int, dtype: type) -> Floats:
    """N(b, s), by N(c b, c s) = N(b, c s) + N(b, s). Equal endings share their work."""
    counts: Floats = np.eye(1, width, 1, dtype)
    endings = np.zeros(1, np.int64)
    for bit in range(bits):
        shorter, endings = endings, np.unique(tails & ((2 << bit) - 1))
        counts = counts[np.searchsorted(shorter, endings & ((1 << bit) - 1))]
        for c, rows in enumerate(np.split(counts, [np.searchsorted(endings, 1 << bit)])):
            for size in (1 << length for length in reversed(range(min(longest, bit + 1)))):
                rows[:, (2 + c) * size : (3 + c) * size] += rows[:, size : 2 * size]
    aligned = simd.zeros(counts.size // LANES, dtype)
    aligned[:] = counts.ravel()
    return aligned


def _side(inputs: Ints, n: int, k: int, tail_bits: int, longest: int, dtype: type) -> Side:
    inputs = np.minimum(inputs, (1 << n) - 1 - inputs)
    order, bits = np.argsort(inputs), n - tail_bits
    heads, first = np.unique(inputs[order] >> tail_bits, return_index=True)
    tails, tail = np.unique(inputs[order] & ((1 << tail_bits) - 1), return_inverse=True)
    vectors, stride = max(4, (2 << longest) // LANES), (2 << k) + 10 * LANES
    counts = _tail_counts(tails, tail_bits, longest, vectors * LANES, dtype)
    tables, first = simd.zeros((bits + 1) * stride // LANES, dtype), np.append(first, len(inputs))
    return Side(
        k, longest, bits, heads, first, order, tail * vectors, counts, vectors, tables, stride
    )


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
def _down(side: Side, out: Floats) -> None:
    """The first table holds f, from 2^k on. The zeros before it stand for longer strings."""
    tables, counts, leaf = side.tables, side.counts, side.bits * side.stride // LANES
    for i, head in enumerate(side.heads):
        for depth in range(_shared_bits(side, i), side.bits):
            old, c = depth * side.stride, head >> (side.bits - 1 - depth) & 1
            size, largest = _sizes(side, depth + 1)
            while size <= largest:
                longer = old + (2 + c) * size if size >> side.k == 0 else 0
                _add(tables, old + side.stride + size, old + size, longer, size)
                size *= 2
        for place in range(side.first[i], side.first[i + 1]):
            row = side.row[place]
            t0 = t1 = t2 = t3 = cast(splat(0.0), tables)
            for s in range(0, side.vectors, 4):
                t0 = fma(load(tables, leaf + s), load(counts, row + s), t0)
                t1 = fma(load(tables, leaf + s + 1), load(counts, row + s + 1), t1)
                t2 = fma(load(tables, leaf + s + 2), load(counts, row + s + 2), t2)
                t3 = fma(load(tables, leaf + s + 3), load(counts, row + s + 3), t3)
            out[side.order[place]] = simd.total(t0 + t1 + (t2 + t3))


@kernel
def _up(side: Side, weights: Floats) -> None:
    """The transpose of `_down`. After its last head, a table is moved into its parent."""
    tables, counts, leaf = side.tables, side.counts, side.bits * side.stride // LANES
    for i, head in enumerate(side.heads):
        for place in range(side.first[i], side.first[i + 1]):
            row, weight = side.row[place], cast(splat(weights[side.order[place]]), tables)
            for s in range(side.vectors):
                store(tables, leaf + s, fma(weight, load(counts, row + s), load(tables, leaf + s)))
        for depth in range(side.bits - 1, _shared_bits(side, i + 1) - 1, -1):
            old, c = depth * side.stride, head >> (side.bits - 1 - depth) & 1
            new, (size, largest) = old + side.stride, _sizes(side, depth + 1)
            while size <= largest:
                _add(tables, old + size, old + size, new + size, size)
                if size >> side.k == 0:
                    _add(tables, old + (2 + c) * size, old + (2 + c) * size, new + size, size)
                size *= 2
            for s in range(_sizes(side, depth + 1)[0] >> 3, max(1, largest >> 2)):
                store(tables, (new >> 3) + s, cast(splat(0.0), tables))


class ListedChannel(CellChannel):
    """On some inputs of a layout. In float32 it serves only a search."""

    def __init__(self, layout: Layout, k: int, rows: Rows, threads: int, dtype: type = float):
        n, inputs = layout.n, rows.inputs
        self.n, self.k, self.entropies = n, k, rows.entropies
        self.multiplicity = layout.multiplicity(inputs)
        self._label, self.output_sizes = orbits(k)
        self._map = ThreadPoolExecutor(2).map if threads > 1 else map
        self._sides = (
            _side(inputs, n, k, n // 2, k // 2, dtype),
            _side(reverse_bits(inputs, n), n, k, n - n // 2, (k - 1) // 2, dtype),
        )
        # Weights that are far lighter than the heaviest would be slow in float32, and add nothing.
        self._least = np.finfo(dtype).tiny * 2.0**20
        self.noise = CellChannel.noise if dtype is float else SINGLE_NOISE

    def backward(self, f: Floats) -> Floats:
        spread = (f / comb(self.n, self.k))[self._label]

        def run(side: Side) -> Floats:
            side.tables[:] = 0.0
            side.tables[1 << self.k : 2 << self.k] = spread
            _down(side, out := np.empty(len(side.order)))
            return out

        return np.add(*self._map(run, self._sides))

    def forward(self, p: Floats) -> Floats:
        weights = np.where(p > self._least, p, 0.0)

        def run(side: Side) -> Floats:
            side.tables[:] = 0.0
            _up(side, weights)
            return side.tables[1 << self.k : 2 << self.k]

        masses = np.add(*self._map(run, self._sides))
        return orbit_masses(self._label, masses) / comb(self.n, self.k)
