"""sum_y P(y|x) f(y) and sum_x weight(x) P(y|x) for all words at once, one deletion at a time.

Identity: keeping k of n bits at random is deleting a random bit, n - k times over.

Layout: a table holds the words of one length that begin with 0, in order. A function is the same
at a word and its complement, and a weight is that of both. So deleting the first bit may read the
shorter table backwards. The last four bits of a word are the lanes of a vector, and a small matrix
deletes one of those.
"""

from itertools import pairwise
from math import comb
from typing import Any

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.machine import run_all
from bdc_capacity.numerics.simd import (
    LANES,
    WIDE,
    backwards,
    fma,
    four_wide,
    like,
    load,
    store,
    wide,
)
from bdc_capacity.proof.blocks.rows import TAIL_BITS, count_matrix

# Up to words of this length the transition matrix is stored.
STORED_BITS = 8
BLOCK = 4 * WIDE
PART = 1 << 13  # blocks; a shorter table is not worth a second thread


@inline
def _deleted(word: int, lower: int) -> int:
    """Without the bit above those of the mask `lower`."""
    return word >> 1 ^ (word >> 1 ^ word) & lower


@kernel
def _lengthen(shorter: Floats, matrix: Floats, share: float, first: int, out: Floats) -> None:
    """out[x] = share times the sum of shorter[x without one bit], for a part of the blocks."""
    half, blocks = len(shorter) // WIDE, len(out) // BLOCK
    for block in range(first, min(first + PART, blocks)):
        high, lower = four_wide(shorter, block >> 1), 1
        while 2 * lower < blocks:
            high += four_wide(shorter, _deleted(block, lower))
            lower = 2 * lower + 1
        store(out, block, high)
        for i in range(4 * block, 4 * block + 4):
            own = wide(shorter, i) if i < half else backwards(wide(shorter, 2 * half - 1 - i))
            own += wide(shorter, _deleted(i, 0)) + wide(shorter, _deleted(i, 1)) + wide(out, i)
            low = like(own, 0.0)
            for u in range(LANES):
                low = fma(like(own, shorter[np.uint64(LANES * i + u)]), wide(matrix, u), low)
            store(out, i, like(own, share) * (own + low))


@inline
def _inserted(word: int, bit: int) -> int:
    """With a 0 in the place of this power of 2."""
    return word + (word & -bit)


@kernel
def _shorten(longer: Floats, matrix: Floats, share: float, first: int, out: Floats) -> None:
    """The transpose of `_lengthen`."""
    last, blocks = len(longer) // WIDE - 1, len(out) // BLOCK
    for block in range(first, min(first + PART, blocks)):
        high, bit = four_wide(longer, block), 1
        while bit <= blocks:
            high += four_wide(longer, _inserted(block, bit))
            high += four_wide(longer, _inserted(block, bit) + bit)
            bit *= 2
        store(out, block, high)
        for i in range(8 * block, 8 * block + 8):
            even = load(out, i)
            odd = like(even, 0.0)
            for x in range(0, WIDE, 2):
                even = fma(like(odd, longer[np.uint64(WIDE * i + x)]), load(matrix, x), even)
                odd = fma(like(odd, longer[np.uint64(WIDE * i + x + 1)]), load(matrix, x + 1), odd)
            store(out, i, even + odd)
        for i in range(4 * block, 4 * block + 4):
            own = backwards(wide(longer, last - i))
            for bit in range(1, 3):
                own += wide(longer, _inserted(i, bit)) + wide(longer, _inserted(i, bit) + bit)
            store(out, i, like(own, share) * (own + wide(out, i)))


class Deletions:
    """For 0 < k < n. Both products share one table of the inputs, which their caller may change."""

    def __init__(self, n: int, k: int, threads: int, dtype: type = float):
        self.threads, self.first, self.stored = threads, max(k, min(n, STORED_BITS)), None
        if self.first > k:
            rows = count_matrix(self.first, k)[: 1 << (self.first - 1)] / comb(self.first, k)
            self.stored = (rows + rows[:, ::-1])[:, : 1 << (k - 1)]
        sizes = (1 << (length - 1) for length in range(self.first, n + 1))
        self.tables = [simd.zeros(size // LANES + 1, dtype)[:size] for size in sizes]
        self.matrix: Floats = count_matrix(TAIL_BITS, TAIL_BITS - 1).astype(dtype)

    def _step(self, step: Any, table: Floats, matrix: Floats, length: int, out: Floats) -> None:
        parts = range(0, len(out) // BLOCK, PART)
        threads = min(self.threads, len(parts))
        run_all(lambda first: step(table, matrix.ravel(), 1 / length, first, out), parts, threads)

    def means(self, f: Floats) -> Floats:
        """Fills the table of the inputs with sum_y P(y|x) f(y), and returns it."""
        self.tables[0][:] = f if self.stored is None else self.stored @ f
        for length, (shorter, longer) in enumerate(pairwise(self.tables), self.first + 1):
            self._step(_lengthen, shorter, self.matrix.T, length, longer)
        return self.tables[-1]

    def masses(self) -> Floats:
        """The transpose of `means`, of the weights that are now in that table."""
        for step, (longer, shorter) in enumerate(pairwise(self.tables[::-1])):
            length = self.first + len(self.tables) - 1 - step
            self._step(_shorten, longer, self.matrix, length, shorter)
        return self.tables[0] if self.stored is None else self.tables[0] @ self.stored
