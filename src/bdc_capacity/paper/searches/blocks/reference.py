"""Algorithms 1 to 4 as the paper gives them: the test oracle and the benchmark baseline.

Words are integers, read from the top bit.
"""

from math import comb
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints, entropy_terms
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.paper.searches.blocks.channel import CellChannel
from bdc_capacity.proof.blocks.orbits import orbit_sums, orbits


class Oracle(NamedTuple):
    """The `count_table` of each half of an input, the second half's length, k and binom(n,k)."""

    first: Floats
    last: Floats
    last_bits: int
    k: int
    paths: float


def algorithm1(matrix: Floats, a: float) -> tuple[Floats, float]:
    """Algorithm 1: an input distribution and a rate R with R <= C < R + a (R is no upper bound)."""
    p = np.full(len(matrix), 1 / len(matrix))
    while True:
        posterior = p[:, None] * matrix / (p @ matrix)
        weight = np.prod(posterior**matrix, axis=1)
        following = weight / weight.sum()
        if np.log2(following / p).max() < a:
            ratio = np.where(matrix > 0, posterior / p[:, None], 1.0)
            return following, float((p[:, None] * matrix * np.log2(ratio)).sum())
        p = np.maximum(following, 1e-300)


@inline
def _count(x: int, n: int, y: int, k: int, row: Ints) -> int:
    """Algorithm 2 before its division: N(x, y). `row` is scratch for one row of its array A."""
    for j in range(k + 1):
        row[j] = j == 0
    for i in range(1, n + 1):
        for j in range(k, 0, -1):
            if x >> (n - i) & 1 == y >> (k - j) & 1:
                row[j] += row[j - 1]
    return row[k]


def algorithm2(x: int, n: int, y: int, k: int) -> float:
    """Algorithm 2: P(y|x), for x of n bits and y of k bits."""
    require(0 <= k <= n <= 62 and 0 <= x < 2**n and 0 <= y < 2**k, "x and y must have n >= k bits")
    return int(_count(x, n, y, k, np.zeros(k + 1, np.int64))) / comb(n, k)


@kernel
def _tabulate(n: int, shortest: int, k: int, row: Ints, table: Floats) -> None:
    for x in range(1 << n):
        for j in range(shortest, k + 1):
            for y in range(1 << j):
                table[x, (1 << j) + y] = _count(x, n, y, j, row)


def count_table(n: int, shortest: int, k: int) -> Floats:
    """table[x, 2^j + y] = N(x, y) for outputs of j = shortest..k bits, by Algorithm 2."""
    table = np.zeros((1 << n, 2 << k))
    _tabulate(n, shortest, k, np.zeros(k + 1, np.int64), table)
    return table


def make_oracle(n: int, k: int) -> Oracle:
    """The cache tables of Algorithm 3."""
    halves = count_table(n - n // 2, 0, k), count_table(n // 2, 0, k)
    return Oracle(*halves, n // 2, k, float(comb(n, k)))


@inline
def _chance(x: int, y: int, oracle: Oracle) -> float:
    """Algorithm 3: P(y|x). Its sum of products holds for counts, not for probabilities."""
    first, last, n2, k, paths = oracle
    total = 0.0
    for j in range(k + 1):
        head, rest = y >> (k - j), y & ((1 << (k - j)) - 1)
        total += first[x >> n2, (1 << j) + head] * last[x & ((1 << n2) - 1), (1 << (k - j)) + rest]
    return total / paths


def algorithm3(x: int, y: int, oracle: Oracle) -> float:
    """Algorithm 3: P(y|x), from the tables of `make_oracle(n, k)`."""
    inputs = len(oracle.first) * len(oracle.last)
    require(0 <= x < inputs and 0 <= y < 2**oracle.k, "x and y must have n and k bits")
    return float(_chance(x, y, oracle))


@kernel
def _denominators(oracle: Oracle, p: Floats, out: Floats) -> None:
    for x in range(len(p)):
        for y in range(len(out)):
            out[y] += p[x] * _chance(x, y, oracle)


@kernel
def _row_sums(oracle: Oracle, f: Floats, log_weight: float, out: Floats) -> None:
    """out(x) = sum_y P(y|x) (f(y) + log_weight log P(y|x))."""
    for x in range(len(out)):
        for y in range(len(f)):
            chance = _chance(x, y, oracle)
            out[x] += chance * f[y]
            if log_weight and chance > 0:
                out[x] += log_weight * chance * np.log2(chance)


def algorithm4_step(oracle: Oracle, p: Floats) -> Floats:
    """One iteration of Algorithm 4: the denominators D, weights W and next input distribution."""
    require(len(p) == len(oracle.first) * len(oracle.last), "p must have 2^n entries")
    denominators, divergence = np.zeros(1 << oracle.k), np.zeros(len(p))
    _denominators(oracle, p, denominators)
    _row_sums(oracle, -np.log2(denominators), 1.0, divergence)
    weight = p * np.exp2(divergence)
    return weight / weight.sum()


class MatrixChannel(CellChannel):
    """The stored matrix of Algorithm 1, filled by Algorithm 2."""

    def __init__(self, n: int, k: int):
        self.matrix = count_table(n, k, k)[:, 1 << k :] / comb(n, k)
        self._label, self.output_sizes = orbits(k)
        self.entropies = entropy_terms(self.matrix).sum(axis=1)

    def forward(self, p: Floats) -> Floats:
        return orbit_sums(self._label, p @ self.matrix)

    def backward(self, f: Floats) -> Floats:
        return self.matrix @ f[self._label]


class OracleChannel(CellChannel):
    """The loops of Algorithm 4, over the oracle of Algorithm 3."""

    def __init__(self, n: int, k: int):
        self.oracle = make_oracle(n, k)
        self._label, self.output_sizes = orbits(k)
        self.entropies = np.zeros(1 << n)
        _row_sums(self.oracle, np.zeros(1 << k), -1.0, self.entropies)

    def forward(self, p: Floats) -> Floats:
        out = np.zeros(len(self._label))
        _denominators(self.oracle, p, out)
        return orbit_sums(self._label, out)

    def backward(self, f: Floats) -> Floats:
        out = np.zeros(len(self.entropies))
        _row_sums(self.oracle, f[self._label], 0.0, out)
        return out
