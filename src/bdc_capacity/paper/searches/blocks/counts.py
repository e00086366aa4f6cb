"""N(x,y), the number of ways that y is a subsequence of x. Words are read from the top bit."""

from functools import cache
from math import comb

import numpy as np

from bdc_capacity.numerics.arrays import Floats


@cache
def count_matrix(n: int, k: int) -> Floats:
    """All of N for small n, by N(c x, c' y) = N(x, c' y) + [c = c'] N(x, y). Do not modify it."""
    if k == 0 or k > n:
        return np.full((1 << n, 1 << k), float(k == 0))
    return np.tile(count_matrix(n - 1, k), (2, 1)) + np.kron(np.eye(2), count_matrix(n - 1, k - 1))


def ways(k: int, starts: Floats) -> float:
    """The number of choices of k bits, if one that begins at bit i counts starts[i] times."""
    return sum(times * comb(len(starts) - 1 - i, k - 1) for i, times in enumerate(starts))
