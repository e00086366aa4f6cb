"""Complement and reversal commute with the channel, so a witness has one value for each orbit."""

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints, reverse_bits


def orbits(width: int) -> tuple[Ints, Floats]:
    """The orbit of each word, numbered in order of least member, and the size of each orbit."""
    if not width:
        return np.zeros(1, np.int64), np.ones(1)
    # The words that begin with 0. The others are their complements, in the opposite order.
    words, low = np.arange(1 << (width - 1), dtype=np.int32), width // 2
    first, last = (reverse_bits(words[: 1 << bits], bits) for bits in (width - low, low))
    mirror = (first[: len(words) >> low, None] | last << (width - low)).ravel()
    np.minimum(mirror, mirror ^ ((1 << width) - 1), out=mirror)
    is_least = words <= mirror
    label = (np.cumsum(is_least, dtype=np.int32) - 1)[np.minimum(words, mirror)]
    sizes = np.where((words == mirror)[is_least], 2.0, 4.0)
    return np.concatenate((label, label[::-1]), dtype=np.int64), sizes


def orbit_sums(label: Ints, values: Floats) -> Floats:
    return np.asarray(np.bincount(label, values), np.float64)


def least_members(width: int) -> tuple[Ints, Floats]:
    """The least word of each orbit, and the orbit's size.

    Both symmetries map the *centre* of an input, its middle bits, to the centre of its image. So it
    is enough to visit the inputs with these centres, each standing for so many.
    """
    label, sizes = orbits(width)
    return np.unique(label, return_index=True)[1], sizes
