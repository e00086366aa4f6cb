"""sum_y P(y|x) f(y) and sum_x weight(x) P(y|x) for all words at once, one deletion at a time.

Identity: keeping k of n bits at random is deleting a random bit, n - k times over.

Layout: a table holds the words that begin with 0, in order. A function is the same at a word and
its complement, and a weight is that of both. Deleting the first bit is the one step that can leave
the table, and numpy takes it. Vectors serve the bits above the lowest three.
"""

import math

import numpy as np

from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.simd import LANES, load, store

LANE_BITS = 3


@inline
def _deleted(word: int, place: int) -> int:
    return word >> (place + 1) << place | word & ((1 << place) - 1)


@inline
def _inserted(word: int, place: int, bit: int) -> int:
    return (word >> place << 1 | bit) << place | word & ((1 << place) - 1)


@kernel
def _add_shorter(shorter: Floats, places: int, out: Floats) -> None:
    """out[x] += shorter[x without one bit], for each of its lowest places."""
    for i in range(len(out) // LANES):
        total, few, these = load(out, i), shorter[i * LANES // 2 :], out[i * LANES :]
        for place in range(places - LANE_BITS):
            total += load(shorter, _deleted(i, place))
        store(out, i, total)
        for x in range(LANES):
            these[x] += few[_deleted(x, 0)] + few[_deleted(x, 1)] + few[_deleted(x, 2)]


@kernel
def _add_longer(longer: Floats, places: int, out: Floats) -> None:
    """The transpose of `_add_shorter`."""
    for i in range(len(out) // LANES):
        total, few, these = load(out, i), longer[i * LANES * 2 :], out[i * LANES :]
        for place in range(places - LANE_BITS):
            total += load(longer, _inserted(i, place, 0)) + load(longer, _inserted(i, place, 1))
        store(out, i, total)
        for y in range(LANES):
            for place in range(LANE_BITS):
                these[y] += few[_inserted(y, place, 0)] + few[_inserted(y, place, 1)]


def all_means(n: int, k: int, f: Floats) -> Floats:
    """sum_y P(y|x) f(y), for 4 <= k < n."""
    means = f / float(math.perm(n, n - k))
    for length in range(k, n):
        shorter, means = means, np.concatenate((means, means[::-1]))
        _add_shorter(shorter, length, means)
    return means


def all_masses(n: int, k: int, weights: Floats) -> Floats:
    """The transpose of `all_means`."""
    masses = weights
    for length in reversed(range(k, n)):
        zero, one = np.split(masses, 2)
        longer, masses = masses, zero + one[::-1]
        _add_longer(longer, length, masses)
    return masses / float(math.perm(n, n - k))
