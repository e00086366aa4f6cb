"""Runs `products.sweep` over all tasks, on threads, and joins each task to its first input bits."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from math import comb
from queue import Empty, SimpleQueue
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints, reverse_bits
from bdc_capacity.solvers.cell import products
from bdc_capacity.solvers.cell.counts import count_matrix
from bdc_capacity.solvers.cell.symmetry import Layout


class Swept(NamedTuple):
    masses: Floats  # of each output, times binom(n,k)
    peak: float  # the greatest score
    weighted: float  # the sum of weight H


class Sweeper:
    """In one precision. A thread makes its tables when it first needs them."""

    def __init__(self, layout: Layout, k: int, threads: int, dtype: type):
        self.layout, self.k, self.dtype = layout, k, dtype
        # A sweep may take a millisecond, which is as long as starting its threads would.
        self._map = ThreadPoolExecutor(min(threads, layout.tasks)).map if threads > 1 else map
        self._copies = layout.stem_multiplicity[layout.stems]
        self._trees: SimpleQueue[products.Tree] = SimpleQueue()
        # _heads[j][task][u, lane] = N(first bits of the input, u), for u of j bits, first lowest.
        self._heads: dict[int, Floats] = {}
        for j in range(max(0, k - (layout.n - layout.top)), min(k, layout.top) + 1):
            counts = count_matrix(layout.top, j)[: 8 * layout.tasks]
            counts = counts[:, reverse_bits(np.arange(1 << j), j)].reshape(8, layout.tasks, -1)
            self._heads[j] = np.ascontiguousarray(counts.transpose(1, 2, 0), dtype)
        # A mean of terms that are not negative has at most this many roundings.
        terms = max(np.count_nonzero(head, axis=1).max() for head in self._heads.values())
        self.roundings = int(terms) + 2 * layout.n + 4

    def _take_tree(self) -> products.Tree:
        try:
            return self._trees.get_nowait()
        except Empty:
            n = self.layout.n
            return products.make_tree(n, self.k, n - self.layout.top, self.dtype)

    def _root_parts(self, tree: products.Tree, task: int) -> Iterator[tuple[Floats, Floats]]:
        """For each length of string in a root table: its [string, lane] part and its head."""
        vectors = tree.tables.reshape(-1, simd.LANES)[tree.start[-1] :]
        for j, head in self._heads.items():
            yield vectors[1 << (self.k - j) : 2 << (self.k - j)], head[task]

    def spread(self, f: Floats, label: Ints) -> Floats:
        """A function of the orbits at every output, so that the way down gives its mean."""
        return (f / comb(self.layout.n, self.k)).astype(self.dtype).take(label)

    def sweep_task(
        self, mode: products.Pass, task: int, values: Floats, spread: Floats | None, beta: float
    ) -> Swept:
        tree, layout = self._take_tree(), self.layout
        if spread is not None:
            tree.tables[simd.LANES * (tree.start[-1] + (2 << self.k)) :] = 0  # too long
            for part, head in self._root_parts(tree, task):
                np.matmul(spread.reshape(len(part), -1), head, out=part)
        inputs = products.Inputs(layout.stems, self._copies, layout.tail, values)
        peak, weighted = products.sweep(mode, tree, inputs, beta)
        masses: Floats = np.zeros(1 << self.k if mode.up else 0, self.dtype)
        for part, head in self._root_parts(tree, task) if mode.up else ():
            masses += (part @ head.T).ravel()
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
