"""Passes over all inputs that keep the few whose score E[f | x] - H(x) may be high.

With the floor in place of H(x) a score can only be higher. So exact row entropies are needed only
for the inputs that are then still high.

Layout: an input is `margin` first bits, a centre, and `margin` last bits. A *part* is one centre
with a range of first bits, and its means are one product of two matrices.
"""

import logging
import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT, Checkpoint
from bdc_capacity.numerics.jit import kernel
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.numerics.simd import WIDE, wide
from bdc_capacity.proof.blocks.floor import Floor, entropy_floor
from bdc_capacity.proof.blocks.halves import Halves
from bdc_capacity.proof.blocks.limits import sieve_shape
from bdc_capacity.proof.blocks.orbits import least_members
from bdc_capacity.proof.blocks.precision import ROUGH_ERROR, weights_of
from bdc_capacity.proof.blocks.rows import TAIL_BITS, row_entropies
from bdc_capacity.proof.blocks.single_rows import single_row_entropies

log = logging.getLogger(__name__)
PART_SIZE = 1 << 20
# So that a witness with very many heavy inputs takes no more memory than another.
MOST_REMEMBERED, BATCH = PART_SIZE // 4, 1 << 19


class Rows(NamedTuple):
    """Some inputs, with their row entropies or bounds on those, and their scores."""

    inputs: Ints
    entropies: Floats
    scores: Floats

    def where(self, chosen: np.ndarray) -> "Rows":
        return Rows(*(column[chosen] for column in self))


def joined(*parts: Rows) -> Rows:
    return Rows(*map(np.concatenate, zip(*parts, strict=True)))


NO_ROWS = Rows(np.zeros(0, np.int64), np.zeros(0), np.zeros(0))


@kernel
def _above(
    means: Floats, rows: Ints, floor: Floor, level: float, places: Ints, bounds: Floats
) -> int:
    """Note where means[i, last bits] less the floor at rows[i] is above the level, and count."""
    count, size = 0, means.shape[1]
    run = size // floor.by_prefix.shape[1] // WIDE  # the vectors that share a prefix
    for i, row in enumerate(rows):
        own, window = means[i], floor.by_window[row & (len(floor.by_window) - 1)]
        for j, prefix in enumerate(floor.by_prefix[row]):
            for vector in range(j * run, (j + 1) * run):
                if simd.largest(wide(own, vector) - wide(window, vector)) - prefix > level:
                    for last in range(np.uint64(vector * WIDE), np.uint64((vector + 1) * WIDE)):
                        places[count], bounds[count] = i * size + last, prefix + window[last]
                        count += own[last] - window[last] - prefix > level
    return count


def exact_entropies(n: int, k: int, inputs: Ints) -> Floats:
    """Where rows are short, all 16 tails together are quicker than one."""
    if k >= 7:
        return single_row_entropies(n, k, inputs)
    stems, place = np.unique(inputs >> TAIL_BITS, return_inverse=True)
    return row_entropies(n, k, stems)[place, inputs % WIDE]


class Sieve:
    """A cell's inputs, where few of them matter. `Table` has the same `peak` and `response`."""

    def __init__(self, n: int, k: int, threads: int, checkpoint: Checkpoint = NO_CHECKPOINT):
        self.n, self.k, self.threads, shape = n, k, threads, sieve_shape(n, k)
        self.margin, self.width = shape.margin, n - 2 * shape.margin
        self.centres, sizes = least_members(self.width)
        self._copies = np.zeros(1 << self.width)
        self._copies[self.centres] = sizes
        self._floor = entropy_floor(n, k, shape, self.centres, threads, checkpoint)
        self.halves, firsts = Halves(n, k, threads), np.arange(1 << self.margin)
        self.sizes = self.halves.sizes
        ranges = np.split(firsts, max(1, len(firsts) ** 2 // PART_SIZE))
        self.parts = [(index, rows) for index in range(len(self.centres)) for rows in ranges]
        self._known, self._own = [NO_ROWS] * len(self.parts), threading.local()

    def copies(self, inputs: Ints) -> Floats:
        """How many inputs each stands for, which is 0 for those that are not visited."""
        return self._copies[(inputs >> self.margin) % len(self._copies)]

    def candidates(
        self, factors: tuple[Floats, Floats], index: int, rows: Ints, level: float
    ) -> Rows:
        """The inputs of a part whose score by the floor is above the level, in rising order."""
        stems, tail_bits = (rows << self.width | self.centres[index]) << self.margin, self.n // 2
        first_tail, (left, right) = stems[0] % (1 << tail_bits), factors
        if not hasattr(self._own, "room"):  # fresh memory would cost more than the product
            self._own.room = [np.empty(PART_SIZE, x) for x in (np.float32, np.int32, np.float32)]
        means, places, bounds = (each[: len(rows) << self.margin] for each in self._own.room)
        means = means.reshape(len(rows), -1)
        np.matmul(left[stems >> tail_bits], right[first_tail:][: 1 << self.margin].T, out=means)
        floor = Floor(*(table[index] for table in self._floor))
        places = places[: _above(means, rows, floor, float(level), places, bounds)]
        row, last = np.divmod(places, 1 << self.margin)
        entropies = bounds[: len(places)].astype(float)
        return Rows(stems[row] | last, entropies, means.ravel()[places] - entropies)

    def exact(self, part: int, rows: Rows) -> Rows:
        """The candidates of a part, with their row entropies in place of the floor."""
        if not len(rows.inputs):
            return rows
        known = self._known[part]
        new = rows.where(~np.isin(rows.inputs, known.inputs, assume_unique=True))
        known = joined(known, new._replace(entropies=exact_entropies(self.n, self.k, new.inputs)))
        known = known.where(np.argsort(known.inputs, kind="stable"))
        if len(known.inputs) <= MOST_REMEMBERED:
            self._known[part] = known
        entropies = known.entropies[np.searchsorted(known.inputs, rows.inputs)]
        return Rows(rows.inputs, entropies, rows.scores + rows.entropies - entropies)

    def above(self, f: Floats, level: float) -> Iterator[Rows]:
        """In batches. If f >= 0, they hold every visited input whose score is above the level."""
        roundings = 2 * self.n + 2 ** (self.k // 2 + 2) + 16
        level -= roundings * 2.0**-24 * (abs(level) + self.k) + 3 * ROUGH_ERROR
        factors, batch, size = self.halves.factors(f), [NO_ROWS], 0

        def run(part: int) -> Rows:
            rows = self.exact(part, self.candidates(factors, *self.parts[part], level))
            return rows.where(rows.scores > level)

        for count, rows in enumerate(in_order(run, range(len(self.parts)), self.threads), 1):
            log.debug("sieving the inputs, part %d of %d", count, len(self.parts))
            batch.append(rows)
            size += len(rows.inputs)
            if size >= BATCH or (size and count == len(self.parts)):
                yield joined(*batch)
                batch, size = [], 0

    def peak(self, cost: Floats, level: float) -> float:
        peaks = [level]
        for rows in self.above(cost, level):
            means = self.halves.means(self.halves.sides(rows.inputs), cost)
            peaks.append((means - rows.entropies).max())
        return np.max(peaks)

    def response(self, beta: float, phi: Floats, light: float) -> tuple[Floats, float]:
        """With a beta below 1, the floor says too little of the weights, and all inputs count."""
        masses, weighted = np.zeros(len(self.sizes)), 0.0
        f, level = (phi / beta, -light / beta) if beta >= 1 else (0 * phi, -np.inf)
        for rows in self.above(f, level):
            sides = self.halves.sides(rows.inputs)
            scores = self.halves.means(sides, phi) - beta * rows.entropies
            weights = self.copies(rows.inputs) * weights_of(scores, light)
            masses += self.halves.masses(sides, weights)
            weighted += (weights * rows.entropies).sum()
        return masses, weighted
