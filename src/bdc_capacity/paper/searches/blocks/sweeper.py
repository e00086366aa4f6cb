"""Runs `products.sweep` over all tasks, on threads, and joins each task to its first input bits."""

from concurrent.futures import ThreadPoolExecutor
from math import comb
from queue import Empty, SimpleQueue
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints, reverse_bits
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.simd import Vec, cast, fma, load, splat, store
from bdc_capacity.paper.searches.blocks import products
from bdc_capacity.paper.searches.blocks.counts import count_matrix
from bdc_capacity.paper.searches.blocks.symmetry import Layout


class Swept(NamedTuple):
    masses: Floats  # of each output, times binom(n,k)
    peak: float  # the greatest score
    weighted: float  # the sum of weight H


class Heads(NamedTuple):
    """The first bits a of a task's inputs, one to a lane. Strings are laid out as in `products`."""

    k: int
    shortest: int  # the lengths of the strings u that can begin an output
    longest: int
    counts: Floats  # N(a, u)


@inline
def _value(spread: Floats, y: int) -> Vec:
    return cast(splat(spread[np.uint64(y)]), spread)


@kernel
def _into_root(heads: Heads, spread: Floats, root: Floats) -> None:
    """F_a(s) = sum_u N(a, u) f(u s), for four strings u at a time where there are so many."""
    counts, zero = heads.counts, cast(splat(0.0), root)
    for j in range(heads.shortest, heads.longest + 1):
        size, strings = 1 << j, 1 << (heads.k - j)
        for s in range(strings):
            t0 = t1 = t2 = t3 = zero
            for u in range(size & 3):
                t0 = fma(_value(spread, s * size + u), load(counts, size + u), t0)
            for i in range(size >> 2):
                y, u = s * size + 4 * i, size + 4 * i
                t0 = fma(_value(spread, y), load(counts, u), t0)
                t1 = fma(_value(spread, y + 1), load(counts, u + 1), t1)
                t2 = fma(_value(spread, y + 2), load(counts, u + 2), t2)
                t3 = fma(_value(spread, y + 3), load(counts, u + 3), t3)
            store(root, strings + s, t0 + t1 + (t2 + t3))


@kernel
def _out_of_root(heads: Heads, root: Floats, masses: Floats) -> None:
    """The transpose of `_into_root`, for four outputs at a time."""
    counts = heads.counts
    for y in range(0, len(masses), 4):
        m0 = m1 = m2 = m3 = cast(splat(0.0), root)
        for j in range(heads.shortest, min(2, heads.longest + 1)):
            s, u = (len(masses) + y) >> j, 1 << j
            m0 = fma(load(root, s), load(counts, u), m0)
            m1 = fma(load(root, s + (1 >> j)), load(counts, u + j), m1)
            m2 = fma(load(root, s + (2 >> j)), load(counts, u), m2)
            m3 = fma(load(root, s + (3 >> j)), load(counts, u + j), m3)
        for j in range(max(2, heads.shortest), heads.longest + 1):
            mass, u = load(root, (len(masses) + y) >> j), 1 << j | y & ((1 << j) - 1)
            m0, m1 = fma(mass, load(counts, u), m0), fma(mass, load(counts, u + 1), m1)
            m2, m3 = fma(mass, load(counts, u + 2), m2), fma(mass, load(counts, u + 3), m3)
        four = masses[y:]
        four[0], four[1] = simd.total(m0), simd.total(m1)
        four[2], four[3] = simd.total(m2), simd.total(m3)


class Sweeper:
    """In one precision. A thread makes its tables when it first needs them."""

    def __init__(self, layout: Layout, k: int, threads: int, dtype: type):
        self.layout, self.k, self.dtype = layout, k, dtype
        # A sweep may take a millisecond, which is as long as starting its threads would.
        self._map = ThreadPoolExecutor(min(threads, layout.tasks)).map if threads > 1 else map
        self._copies = layout.stem_multiplicity[layout.stems]
        self._trees: SimpleQueue[products.Tree] = SimpleQueue()
        shortest, longest = max(0, k - (layout.n - layout.top)), min(k, layout.top)
        counts = simd.zeros(layout.tasks << (longest + 1), dtype).reshape(layout.tasks, -1, 8)
        terms = 0
        for j in range(shortest, longest + 1):
            matrix = count_matrix(layout.top, j)[: 8 * layout.tasks]
            terms = max(terms, int(np.count_nonzero(matrix, axis=1).max()))
            matrix = matrix[:, reverse_bits(np.arange(1 << j), j)].reshape(8, layout.tasks, -1)
            counts[:, 1 << j : 2 << j] = matrix.transpose(1, 2, 0)
        self._heads = [Heads(k, shortest, longest, each.ravel()) for each in counts]
        # A mean of terms that are not negative has at most this many roundings.
        self.roundings = terms + 2 * layout.n + 6

    def _take_tree(self) -> products.Tree:
        try:
            return self._trees.get_nowait()
        except Empty:
            n = self.layout.n
            return products.make_tree(n, self.k, n - self.layout.top, self.dtype)

    def spread(self, f: Floats, label: Ints) -> Floats:
        """A function of the orbits at every output, so that the way down gives its mean."""
        scaled: Floats = (f / comb(self.layout.n, self.k)).astype(self.dtype)
        half = scaled.take(label[: len(label) // 2])
        return np.concatenate((half, half[::-1]))

    def sweep_task(
        self, mode: products.Pass, task: int, values: Floats, spread: Floats | None, beta: float
    ) -> Swept:
        tree, layout = self._take_tree(), self.layout
        root = tree.tables[simd.LANES * tree.start[-1] :]
        if spread is not None:
            root[simd.LANES * (2 << self.k) :] = 0  # too long
            _into_root(self._heads[task], spread, root)
        inputs = products.Inputs(layout.stems, self._copies, layout.tail, values)
        peak, weighted = products.sweep(mode, tree, inputs, beta)
        masses: Floats = np.empty(1 << self.k if mode.up else 0, self.dtype)
        _out_of_root(self._heads[task], root, masses)
        self._trees.put(tree)
        return Swept(masses, peak, weighted)

    def sweep(
        self, mode: products.Pass, values: Floats, spread: Floats | None = None, beta: float = 1.0
    ) -> Swept:
        tasks, values = range(self.layout.tasks), values.reshape(self.layout.tasks, -1)
        parts = self._map(lambda t: self.sweep_task(mode, t, values[t], spread, beta), tasks)
        masses, peak, weighted = next(parts)
        for part in parts:
            masses += part.masses
            peak, weighted = max(peak, part.peak), weighted + part.weighted
        return Swept(masses, peak, weighted)
