"""Complement and reversal leave W_{n,k} unchanged, so the solvers work on orbits."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints, flips, reverse_bits


def orbit_masses(label: Ints, masses: Floats) -> Floats:
    """The total mass of each orbit. The second half of the words are complements of the first."""
    half = len(label) // 2
    both = np.add(masses[:half], masses[: half - 1 : -1], dtype=np.float64)
    return np.asarray(np.bincount(label[:half], both), np.float64)


def multiplicity(words: Ints, width: int) -> Floats:
    """How many inputs each word stands for, if only words that begin with 0 are offered.

    Of a word and its mirror image, the one with the smaller flips stands for both.
    """
    own = flips(words, width)
    return 2.0 + 2.0 * np.sign(reverse_bits(own, width - 1) - own)


class Words(NamedTuple):
    """Words of n bits, at [stem, tail, lane]: a 0 | 3 lane bits | a stem | any `tail` bits."""

    n: int
    stems: Ints
    tail: int

    def at(self, places: Ints) -> Ints:
        vector, lane = np.divmod(places.astype(np.int64), 8)
        stem, tail = np.divmod(vector, 1 << self.tail)
        return lane << (self.n - 4) | self.stems[stem] << self.tail | tail

    def taken_from(self, table: Floats) -> Floats:
        """Their values, in order, out of those of all words that begin with 0."""
        return table.reshape(8, -1, 1 << self.tail)[:, self.stems].transpose(1, 2, 0).ravel()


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

    def multiplicity(self, inputs: Ints) -> Floats:
        return self.stem_multiplicity[inputs >> self.tail & (len(self.stem_multiplicity) - 1)]

    def words(self, task: int) -> Words:
        return Words(self.n, task << (self.n - self.top - self.tail) | self.stems, self.tail)

    def inputs(self) -> Ints:
        """The visited inputs, in order."""
        places = np.arange(8 * self.task_size)
        return np.concatenate([self.words(task).at(places) for task in range(self.tasks)])
