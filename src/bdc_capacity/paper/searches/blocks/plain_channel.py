"""The LNO identities in plain numpy: the twin of the tuned kernels, and the solver for small n."""

from math import comb

import numpy as np

from bdc_capacity.numerics.arrays import Floats, entropy_terms
from bdc_capacity.paper.searches.blocks.channel import CellChannel
from bdc_capacity.paper.searches.blocks.symmetry import orbit_masses
from bdc_capacity.proof.blocks.orbits import orbits


def forward_counts(p: Floats, n: int, k: int) -> Floats:
    """sum_x p(x) N(x, y), along the first axis. words[t] has had t bits deleted."""
    words = [p] + [np.zeros((1 << (n - t), *p.shape[1:])) for t in range(1, n - k + 1)]
    for j in range(k + 1):
        for t in range(1, n - k + 1):
            words[t] += words[t - 1].reshape(1 << j, 2, -1).sum(axis=1).reshape(words[t].shape)
    return words[-1]


def backward_counts(f: Floats, n: int, k: int) -> Floats:
    """sum_y N(x, y) f(y), along the first axis: the transpose of `forward_counts`."""
    words = [np.zeros((1 << (n - t), *f.shape[1:])) for t in range(n - k)] + [f]
    for j in range(k, -1, -1):
        for t in range(n - k, 0, -1):
            longer = words[t - 1].reshape(1 << j, 2, -1)
            longer += words[t].reshape(1 << j, 1, -1)
    return words[0]


def row_entropies(n: int, k: int) -> Floats:
    """H(x) for every x, a few columns of the channel at a time."""
    total = np.zeros(1 << n)
    for start in range(0, 1 << k, 64):
        columns = np.eye(1 << k, min(64, 1 << k), -start)
        total += entropy_terms(backward_counts(columns, n, k) / comb(n, k)).sum(axis=1)
    return total


class PlainChannel(CellChannel):
    """W_{n,k} on all inputs and the orbits of outputs."""

    def __init__(self, n: int, k: int):
        self.n, self.k = n, k
        self._label, self.output_sizes = orbits(k)
        self.entropies = row_entropies(n, k)

    def forward(self, p: Floats) -> Floats:
        return orbit_masses(self._label, forward_counts(p, self.n, self.k)) / comb(self.n, self.k)

    def backward(self, f: Floats) -> Floats:
        return backward_counts(f[self._label], self.n, self.k) / comb(self.n, self.k)
