"""The mean length -log Q of a symbol's string on each edge, and the transpose of that map.

An edge is cut into a near part, which begins with u, and a far part. The lengths are pulled through
each near part, the tail's distribution is pushed through each far part, and one matrix product
joins them. A near part seldom gives a short output, so the lengths hardly depend on the last
symbols that follow it. Those are averaged out: after j symbols of the window, widths[j] are kept.

The kernels are `pulled` and `pushed` of `proof.general.words`, for every input at once. Their
weights[u] is a tree of strings, as in `proof.general.rewards`.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.machine import in_order, run_all
from bdc_capacity.proof.general.channel import Strings
from bdc_capacity.proof.general.rewards import add_scaled
from bdc_capacity.proof.general.upper import suffix_weights
from bdc_capacity.proof.general.words import of_input, pushed, shortened

Singles = NDArray[np.float32]
PARTS = 4
LEAST_SHARED = 1 << 17  # on smaller arrays, starting threads costs more than it saves
NEGLIGIBLE = 1e-13  # products of smaller values would be subnormal, and slow


def _singles(values: np.ndarray) -> Singles:
    kept = (values > NEGLIGIBLE) | (values < -NEGLIGIBLE)
    return (values * kept).astype(np.float32)


@inline
def _spread(out: Singles, values: Singles, count: int, copies: int, factor: float) -> None:
    """Each of the first `count` values, times the factor, for so many longer words."""
    for y in range(np.uint64(copies)):
        for i in range(np.uint64(count)):
            out[i * np.uint64(copies) + y] = factor * values[i]


@inline
def _gather(out: Singles, values: Singles, count: int, copies: int, factor: float) -> None:
    """The transpose of `_spread`."""
    for i in range(np.uint64(count)):
        out[i] = factor * values[i * np.uint64(copies)]
    for y in range(np.uint64(1), np.uint64(copies)):
        for i in range(np.uint64(count)):
            out[i] += factor * values[i * np.uint64(copies) + y]


@kernel
def _pull(
    weights: Singles, size: int, before: Singles, after: Singles, work: Singles, rows: Ints
) -> None:
    """From before[row] to after[u, row], whose words may be shorter."""
    words, kept = before.shape[1], after.shape[2]
    for row in rows:
        for u in range(len(weights)):
            sums, spare, end = work[0], work[1], weights.shape[1]
            strings = end - (end - 1) // size  # of the greatest length
            for i in range(words // strings):
                sums[i] = 0
            while strings:
                count, end = words // strings, end - strings
                for s, weight in enumerate(weights[u][end : end + strings]):
                    if weight:  # a table of long strings has few of them
                        add_scaled(sums[:count], weight, before[row, s * count :])
                strings //= size
                if strings:
                    _spread(spare, sums, count, size, np.float32(1))
                    sums, spare = spare, sums
            _gather(after[u, row], sums, kept, words // kept, np.float32(kept / words))


@kernel
def _push(
    weights: Singles, size: int, before: Singles, after: Singles, work: Singles, rows: Ints
) -> None:
    """The transpose of `_pull`, added to before[row]."""
    words, kept = before.shape[1], after.shape[2]
    for row in rows:
        out = before[row]
        for u in range(len(weights)):
            sums, spare, strings, start = work[0], work[1], 1, 0
            _spread(sums, after[u, row], kept, words // kept, np.float32(kept / words))
            while start < weights.shape[1]:
                count = words // strings
                if start:
                    _gather(spare, sums, count, size, np.float32(1))
                    sums, spare = spare, sums
                for s, weight in enumerate(weights[u][start : start + strings]):
                    if weight:
                        add_scaled(out[s * count : (s + 1) * count], weight, sums)
                start, strings = start + strings, strings * size
        for i in range(words):
            out[i] = out[i] if out[i] > NEGLIGIBLE else 0


def _tree(strings: Strings, width: int) -> Singles:
    return _singles(np.hstack(shortened(strings, width).by_length))


class Linear:
    """For windows in order of their far ends, and tails[w_L, q, z]. widths[0] is the order."""

    def __init__(
        self, strings: Strings, windows: Ints, tails: Floats, widths: list[int], threads: int
    ):
        self.threads, self.size, inputs = threads, strings.outputs, strings.inputs
        self.counts, near = [self.size**x for x in (widths[0] + 1, *widths)], len(widths) - 1
        by_input = (suffix_weights(strings, u)[::-1] for u in range(inputs))
        suffixes = [np.zeros((inputs, 1)), *map(np.stack, zip(*by_input, strict=True))]
        self.trees = [_tree(strings._replace(by_length=suffixes), widths[0] + 1)]
        self.trees += [_tree(strings, width) for width in widths[:-1]]

        is_new, depth = np.arange(len(windows)) == 0, windows.shape[1] - near
        laws = _singles(tails.reshape(*tails.shape[:2], self.counts[-1], -1).sum(axis=3))
        far, seen = windows[:, 0].astype(np.int64), shortened(strings, widths[-1])
        for column in windows.T[:depth]:
            is_new[1:] |= column[1:] != column[:-1]
            parents, symbols = far[is_new], column[is_new]
            before, laws = laws, np.empty((len(parents), *laws.shape[1:]), np.float32)
            for u in range(inputs):
                weights = [*map(_singles, of_input(seen, u))]
                laws[symbols == u] = _singles(pushed(weights, before[parents[symbols == u]]))
            far = is_new.cumsum() - 1
        self.laws = laws.reshape(-1, laws.shape[2])
        # Where each edge lies in the matrix product, whose axes are [far, q, near, u].
        known, nears = laws.shape[1], inputs**near
        places = far * known * nears + windows[:, depth:] @ inputs ** np.arange(near)[::-1]
        first, q = np.ogrid[:inputs, :known]
        self.places = (q * nears * inputs + first)[:, :, None] + places * inputs
        self.masses = np.zeros((len(self.laws), nears * inputs), np.float32)

    def _run(self, step: Callable[..., None], tree: Singles, *sides: Singles) -> None:
        def run(rows: Ints) -> None:
            step(tree, self.size, *sides, np.empty((2, sides[0].shape[1]), np.float32), rows)

        rows = np.arange(len(sides[0]))
        threads = min(self.threads, len(rows)) if sides[0].size * len(tree) > LEAST_SHARED else 1
        run_all(run, np.array_split(rows, threads), threads)

    def _product(self, left: Singles, right: Singles) -> Singles:
        threads = self.threads if left.size + right.size > LEAST_SHARED else 1
        parts = in_order(lambda part: part @ right, np.array_split(left, PARTS), threads)
        return np.concatenate([*parts])

    def on_edges(self, lengths: Floats) -> Singles:
        """At [u, q, window]."""
        values = _singles(lengths)[None]
        for tree, kept in zip(self.trees, self.counts[1:], strict=True):
            after = np.empty((len(tree), len(values), kept), np.float32)
            self._run(_pull, tree, values, after)
            values = after.reshape(-1, kept)
        return self._product(self.laws, values.T).take(self.places)

    def words(self, edges: Floats) -> Floats:
        """The mass of each word y z under this distribution of the edges."""
        self.masses.ravel()[self.places] = _singles(edges)
        laws = self._product(self.masses.T, self.laws)
        for tree, words in zip(self.trees[::-1], self.counts[-2::-1], strict=True):
            after = laws.reshape(len(tree), -1, laws.shape[1])
            laws = np.zeros((after.shape[1], words), np.float32)
            self._run(_push, tree, laws, after)
        return laws[0].astype(np.float64)
