"""The sparse solver (Section 3.2): the nonzero entries, with both row and column access."""

from itertools import pairwise
from math import comb

import numpy as np
from scipy import sparse

from bdc_capacity.numerics.arrays import Floats, entropy_terms
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.paper.searches.blocks.channel import CellChannel
from bdc_capacity.proof.blocks.orbits import least_members, orbits

ROWS_PER_BLOCK = 1 << 16


def _widen(counts: sparse.csr_array, first_bit: int) -> sparse.csr_array:
    """Put a bit in front of every output."""
    rows, columns = counts.shape
    indices = counts.indices + first_bit * columns
    return sparse.csr_array((counts.data, indices, counts.indptr), (rows, 2 * columns))


def _short_counts(n: int, k: int) -> dict[int, sparse.csr_array]:
    """N for inputs of n - 1 bits and outputs of k - 1 and k bits.

    It grows a bit at a time: N(c x, c' y) = N(x, c' y) + [c = c'] N(x, y).
    """
    counts = {0: sparse.csr_array(np.ones((1, 1), np.int32))}
    for length in range(1, n):
        shorter, counts = counts, {}
        for j in range(max(0, length - (n - k)), min(length, k) + 1):
            deleted = shorter.get(j, sparse.csr_array((1 << (length - 1), 1 << j), dtype=np.int32))
            halves = [deleted + _widen(shorter[j - 1], c) if j else deleted for c in (0, 1)]
            counts[j] = sparse.vstack(halves, format="csr")
    return counts


class SparseChannel(CellChannel):
    """W_{n,k} for 0 < k < n, on orbits of inputs and outputs. Threads take blocks of rows."""

    def __init__(self, n: int, k: int, threads: int = 1):
        self.inputs, self.multiplicity = least_members(n)
        label, self.output_sizes = orbits(k)
        label, short = label.astype(np.int32), _short_counts(n, k)

        def block(span: tuple[int, int]) -> tuple[sparse.csr_array, Floats]:
            inputs = self.inputs[slice(*span)]
            rows = (short[k][inputs] + _widen(short[k - 1][inputs], 0)) / comb(n, k)
            entropy = np.add.reduceat(entropy_terms(rows.data), rows.indptr[:-1])
            shape = len(inputs), len(self.output_sizes)
            return sparse.csr_array((rows.data, label[rows.indices], rows.indptr), shape), entropy

        count = len(self.inputs)
        self._spans = list(pairwise([*range(0, count, max(ROWS_PER_BLOCK, count // 8 + 1)), count]))
        self.threads = min(threads, len(self._spans))
        self._rows, entropies = zip(*in_order(block, self._spans, self.threads), strict=True)
        self.entropies = np.concatenate(entropies)
        # A block stored by rows is its own transpose stored by columns: nothing is copied.
        self._columns = [rows.T for rows in self._rows]

    def forward(self, p: Floats) -> Floats:
        def part(i: int) -> Floats:
            return self._columns[i] @ p[slice(*self._spans[i])]

        return sum(in_order(part, range(len(self._spans)), self.threads), np.zeros(1))

    def backward(self, f: Floats) -> Floats:
        return np.concatenate(list(in_order(lambda rows: rows @ f, self._rows, self.threads)))
