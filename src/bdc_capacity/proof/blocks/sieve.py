"""A lower bound on every row entropy, from two small tables. docs/proofs.md proves it:

    H(x) >= H(Z) + sum_j w_j [H_j(a) - H(Z_j)].

Z is the output after its first `skip` bits, and so depends only on x after its first `skip` bits.
a is the first `prefix` bits of x. With probability w_j, j of them survive, and Z_j is those without
the first `skip`.
"""

from collections.abc import Callable
from math import comb

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.machine import run_all
from bdc_capacity.numerics.simd import LANES, zeros
from bdc_capacity.proof.blocks.all_rows import all_row_entropies
from bdc_capacity.proof.blocks.limits import MAX_TABLED_N
from bdc_capacity.proof.blocks.rows import row_entropies

# No term of the sum is negative, so the rare ones are left out.
RAREST = 5e-4
PART_BITS = 15
# If this share of the prefix survives, `all_rows` is faster than `rows`.
LONG_SHARE = 0.52


def _table(width: int, entropies: Callable[[Ints], Floats], threads: int) -> Floats:
    """At [rest, head], for the words whose rest begins with 0. The others are their complements."""
    table = zeros(1 << (width - 4), np.float32).reshape(-1, LANES)
    size = 1 << max(0, min(PART_BITS, width - 6))

    def fill(first: int) -> None:
        table[first : first + size] = entropies(np.arange(first, first + size)).reshape(-1, LANES)

    run_all(fill, range(0, len(table), size), threads)
    return table


class EntropyFloor:
    """Call it with some rests, for the bound at [rest, head]. It needs 3 <= skip < k."""

    def __init__(self, n: int, k: int, skip: int, prefix: int, threads: int):
        self.n, self.window, self.prefix = n, n - skip, prefix

        def of_window(rests: Ints) -> Floats:
            return row_entropies(n - skip, k - skip, rests, skip, skip, rough=True)

        shares = {j: comb(prefix, j) * comb(n - prefix, k - j) / comb(n, k) for j in range(k + 1)}
        shares = {j: share for j, share in shares.items() if 0 < j < prefix and share >= RAREST}
        long = [j for j in shares if j >= max(7, LONG_SHARE * prefix) and prefix <= MAX_TABLED_N]
        shape = LANES // 2, 1 << (prefix - 3)
        tabled = np.broadcast_to(0.0, shape)  # their terms H_j(a), at [head, rest]
        for j in long:
            tabled = shares[j] * all_row_entropies(prefix, j, threads).reshape(shape) + tabled

        def of_prefix(rests: Ints) -> Floats:
            # A word that begins with 1 has the entropy of its complement.
            total = np.vstack((tabled[:, rests], tabled[::-1, ~rests])).T.ravel()
            for j, share in shares.items():
                if j not in long:
                    total += share * row_entropies(prefix, j, rests, rough=True)
                if j > skip:
                    total -= share * row_entropies(prefix, j - skip, rests, skip, rough=True)
            return total

        self._by_window = _table(self.window, of_window, threads)
        half = _table(prefix, of_prefix, threads)
        self._by_prefix = np.concatenate((half, half[::-1, ::-1]))

    def __call__(self, rests: Ints) -> Floats:
        ones, half = (1 << self.window) - 1, len(self._by_window)
        windows = np.where(rests & half, ~rests, rests) & ones
        last = self._by_window[windows & (half - 1), windows >> (self.window - 3)]
        return self._by_prefix.take(rests >> (self.n - self.prefix), axis=0) + last[:, None]
