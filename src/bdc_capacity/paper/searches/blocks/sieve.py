"""One pass over all inputs that keeps the few whose score may be high.

The score of x under a function f of the output is E[f | x] - H(x). With a lower bound in place of
H(x) it can only be higher. So exact entropies are needed only for the inputs that are kept.
"""

import logging
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.checkpoint import Checkpoint
from bdc_capacity.numerics.jit import kernel
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.paper.searches.blocks import cost, products
from bdc_capacity.paper.searches.blocks.entropy_floor import Floor, entropy_floor
from bdc_capacity.paper.searches.blocks.listed import Rows, offer_rows, saved_rows
from bdc_capacity.paper.searches.blocks.listed_entropy import row_entropies
from bdc_capacity.paper.searches.blocks.sweeper import Sweeper
from bdc_capacity.paper.searches.blocks.symmetry import Layout, Words
from bdc_capacity.proof.blocks.limits import sieve_sizes
from bdc_capacity.proof.blocks.orbits import orbits

log = logging.getLogger(__name__)
INPUTS_PER_PART, INPUTS_PER_CHECKPOINT = 1 << 12, 1 << 20
EVERY = 1 << 62


class Kept(NamedTuple):
    inputs: Ints
    means: Floats  # E[f | x], in float32
    entropies: Floats  # H(x), or at first the bound on it

    @property
    def scores(self) -> Floats:
        return self.means - self.entropies

    def where(self, chosen: np.ndarray) -> "Kept":
        return Kept(*(column[chosen] for column in self))

    def rows_above(self, level: float, most: int = EVERY) -> Rows:
        chosen = self.where(self.scores > level).highest(most)
        return Rows(chosen.inputs, chosen.entropies)

    def highest(self, most: int) -> "Kept":
        """So many, and any that tie with the last."""
        if len(scores := self.scores) <= most:
            return self
        return self.where(scores >= np.partition(scores, -most)[-most])


def _joined(*parts: Kept) -> Kept:
    return Kept(*map(np.concatenate, zip(*parts, strict=True)))


class Sieve(ABC):
    """Over the inputs of a `Layout`."""

    def __init__(self, n: int, k: int, threads: int):
        self.n, self.k, self.threads = n, k, threads
        self.layout = Layout(n, cost.sweep_task_bits(n, k), cost.lno_shape(n, k)[1])
        self._sweeper, self._label = Sweeper(self.layout, k, 1, np.float32), orbits(k)[0]

    @abstractmethod
    def _above(self, task: int, means: Floats, level: float) -> tuple[Ints, Floats]:
        """The places in a task whose score may be above the level, and their bounds on H(x)."""

    def _exact(self, kept: Kept) -> Floats:
        return kept.entropies

    def error(self, level: float) -> float:
        """If f >= 0, no score above the level is rounded down to more than this below it."""
        return (self._sweeper.roundings + 4) * 2.0**-24 * (abs(level) + self.k)

    def keep(self, f: Floats, level: float, most: int = EVERY) -> Kept:
        """The inputs that may score above the level, or the `most` that may score highest."""
        spread, least = self._sweeper.spread(f, self._label), level - self.error(level)

        def run(task: int) -> Kept:
            means = simd.zeros(self.layout.task_size, np.float32)
            self._sweeper.sweep_task(products.BACKWARD, task, means, spread, 1.0)
            places, bounds = self._above(task, means, least)
            kept = Kept(places, means[places], bounds).highest(most)
            return kept._replace(inputs=self.layout.words(task).at(kept.inputs))

        parts: list[Kept] = []
        for task, part in enumerate(in_order(run, range(self.layout.tasks), self.threads)):
            log.debug("sieving the inputs, part %d of %d", task + 1, self.layout.tasks)
            parts.append(part)
            if sum(len(each.inputs) for each in parts) >= most:
                parts = [_joined(*parts).highest(most)]
                least = max(least, float(parts[0].scores.min()) - 1e-4)
        kept = _joined(*parts)
        return kept._replace(entropies=self._exact(kept))


@kernel
def _above_stored(means: Floats, entropies: Floats, level: float, places: Ints) -> int:
    count = 0
    for i in range(len(means) // simd.LANES):
        stored = simd.load(entropies, i)
        if simd.largest(simd.cast(simd.load(means, i), entropies) - stored) > level:
            for place in range(i * simd.LANES, (i + 1) * simd.LANES):
                places[count] = place
                count += means[place] - entropies[place] > level
    return count


class StoredSieve(Sieve):
    """Where rows are short, all their entropies are quickly had, and are their own bound."""

    def __init__(self, n: int, k: int, threads: int, entropies: Floats):
        super().__init__(n, k, threads)
        self._entropies = entropies.reshape(self.layout.tasks, -1)

    def _above(self, task: int, means: Floats, level: float) -> tuple[Ints, Floats]:
        places = np.empty(len(means), np.int32)
        places = places[: _above_stored(means, self._entropies[task], level, places)].copy()
        return places, self._entropies[task][places].astype(float)


@kernel
def _above_floor(
    floor: Floor, words: Words, means: Floats, level: float, places: Ints, bounds: Floats
) -> int:
    mask, count = (1 << floor.window) - 1, 0
    for i in range(len(words.stems) << words.tail):
        rest = words.stems[i >> words.tail] << words.tail | i & ((1 << words.tail) - 1)
        prefix = rest >> (words.n - floor.prefix)
        window = floor.by_window[min(rest & mask, ~rest & mask)]
        if simd.largest(simd.load(means, i) - simd.load(floor.by_prefix, prefix)) - window > level:
            for lane in range(simd.LANES):
                places[count] = i * simd.LANES + lane
                bounds[count] = floor.by_prefix[prefix * simd.LANES + lane] + window
                count += means[places[count]] - bounds[count] > level
    return count


class FloorSieve(Sieve):
    """Holds two small tables, and the exact entropies of the inputs that it has ever kept."""

    def __init__(self, n: int, k: int, threads: int, checkpoint: Checkpoint):
        super().__init__(n, k, threads)
        self._floor = entropy_floor(n, k, *sieve_sizes(n, k), threads, checkpoint)
        self._checkpoint, self._known = checkpoint, saved_rows(checkpoint, "known")

    def _above(self, task: int, means: Floats, level: float) -> tuple[Ints, Floats]:
        places, bounds = np.empty(len(means), np.int32), np.empty(len(means), np.float32)
        count = _above_floor(self._floor, self.layout.words(task), means, level, places, bounds)
        return places[:count].copy(), bounds[:count].astype(float)

    def _exact(self, kept: Kept) -> Floats:
        def entropies(inputs: Ints) -> Floats:
            return row_entropies(self.n, self.k, inputs)

        new = np.setdiff1d(kept.inputs, self._known.inputs, assume_unique=True)
        for first in range(0, len(new), INPUTS_PER_CHECKPOINT):
            log.debug("row entropies, %d of %d", first, len(new))
            inputs = new[first : first + INPUTS_PER_CHECKPOINT]
            parts = np.array_split(inputs, 1 + len(inputs) // INPUTS_PER_PART)
            found = np.concatenate(list(in_order(entropies, parts, self.threads)))
            self._known = self._known.union(Rows(inputs, found))
            offer_rows(self._checkpoint, "known", self._known)
        return self._known.entropies[np.searchsorted(self._known.inputs, kept.inputs)]
