"""Complement and reversal leave W_{n,k} unchanged, so the solvers work on orbits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints, flips, reverse_bits


def orbit_masses(label: Ints, masses: Floats) -> Floats:
    """The total mass of each orbit."""
    return np.asarray(np.bincount(label, masses), np.float64)


def multiplicity(words: Ints, width: int) -> Floats:
    """How many inputs each word stands for, if only words that begin with 0 are offered.

    Of a word and its mirror image, the one with the smaller flips stands for both.
    """
    own = flips(words, width)
    return 2.0 + 2.0 * np.sign(reverse_bits(own, width - 1) - own)


@dataclass(frozen=True)
class Layout:
    """Which inputs the vector kernels visit, and in what order.

    From the left, an input is: a 0 | 3 lane bits | task bits | stem | `tail` bits. The stem ends
    with the middle n - 2 tail bits of the input, which reversal maps to themselves, so the stem
    alone says whether the input or its mirror image is visited. Arrays over inputs are indexed
    [task, visited stem, tail, lane].
    """

    n: int
    task_bits: int
    tail: int

    @property
    def top(self) -> int:
        """The number of bits before the stem."""
        return 4 + self.task_bits

    @property
    def tasks(self) -> int:
        return 1 << self.task_bits

    @cached_property
    def stem_multiplicity(self) -> Floats:
        """For each stem: 0 if it is skipped, else the inputs that each of its inputs stands for."""
        stems = np.arange(1 << (self.n - self.top - self.tail))
        return multiplicity(stems, self.n - 2 * self.tail)

    @cached_property
    def stems(self) -> Ints:
        return np.flatnonzero(self.stem_multiplicity)

    @property
    def task_size(self) -> int:
        """The number of vectors that one task visits."""
        return len(self.stems) << self.tail

    def inputs(self) -> Ints:
        """The visited inputs, in order."""
        task, stem, tail, lane = np.ix_(
            np.arange(self.tasks), self.stems, np.arange(1 << self.tail), np.arange(8)
        )
        return (
            lane << (self.n - 4) | task << (self.n - self.top) | stem << self.tail | tail
        ).ravel()
