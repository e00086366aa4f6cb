"""The row entropies of all inputs in one table, and the two sums of a cell's bounds over it."""

import logging
from collections.abc import Callable, Iterator, Sequence
from math import comb
from typing import Any

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints, entropy_terms, flips, reverse_bits
from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT, Checkpoint
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.proof.blocks.deletions import STORED_BITS, Deletions
from bdc_capacity.proof.blocks.limits import is_merged
from bdc_capacity.proof.blocks.merged_rows import merged_row_entropies
from bdc_capacity.proof.blocks.orbits import least_members, orbit_sums, orbits
from bdc_capacity.proof.blocks.precision import weights_of
from bdc_capacity.proof.blocks.rows import TAIL_BITS, count_matrix, row_entropies

log = logging.getLogger(__name__)
SAVED = "entropies"  # the one checkpoint on which a bound rests
# A row of the table stays in the cache, and keeps every sum short.
ROW = 1 << 14


def fill_in_parts(
    fill: Callable[[Any], None],
    parts: Sequence[Any],
    threads: int,
    checkpoint: Checkpoint,
    **tables: Floats,
) -> None:
    """Call `fill` on each part, but those that the checkpoint's tables already have.

    So the parts must depend on the cell alone, and not on the threads.
    """
    checkpoint.restore(SAVED, done=(done := np.array(0)), **tables)
    for count, _ in enumerate(in_order(fill, parts[int(done) :], threads), int(done) + 1):
        log.debug("row entropies, part %d of %d", count, len(parts))
        checkpoint.offer(SAVED, done=np.array(count), **tables)


def centred(firsts: Ints, centre: int, width: int, last_bits: int) -> Ints:
    """The words with this centre of `width` bits, at [each of these first bits, the last bits]."""
    return (firsts[:, None] << width | centre) << last_bits | np.arange(1 << last_bits)


def all_row_entropies(
    n: int, k: int, threads: int, checkpoint: Checkpoint = NO_CHECKPOINT
) -> Floats:
    """H(x) for each x that begins with 0, in their order."""
    if n <= STORED_BITS:
        return entropy_terms(count_matrix(n, k)[: 1 << (n - 1)] / comb(n, k)).sum(axis=1)
    margin = k // 2 if is_merged(n, k) else max(TAIL_BITS, (n - 7) // 2)
    width, turn = n - 2 * margin, reverse_bits(np.arange(1 << margin), margin)
    table = np.zeros((len(turn) // 2, 1 << width, len(turn)))

    def listed(n: int, k: int, centres: Ints) -> Iterator[Floats]:
        for centre in centres:
            stems = centred(np.arange(len(turn)), centre, width, margin - TAIL_BITS)
            yield row_entropies(n, k, stems.ravel()).reshape(len(turn), -1)

    def fill(centres: Ints) -> None:
        blocks = (merged_row_entropies if is_merged(n, k) else listed)(n, k, centres)
        for own, mirror, block in zip(centres, reverse_bits(centres, width), blocks, strict=True):
            for centre, image in (own, block), (mirror, block[turn].T[turn]):
                table[:, centre], complements = np.split(image, 2)
                table[:, ~centre] = complements[::-1, ::-1]

    centres = least_members(width)[0]
    parts = np.array_split(centres, min(len(centres), max(16, 2**n >> 20)))
    fill_in_parts(fill, parts, threads, checkpoint, table=table)
    return table.ravel()


def row_entropies_by_flips(n: int, k: int, threads: int) -> Floats:
    """H(x) for every x, indexed by its flips. A mirror image has the same entropy."""
    table = np.empty(1 << (n - 1))
    table[flips(np.arange(len(table)), n)] = all_row_entropies(n, k, threads)
    return table


class Table:
    """A cell's inputs, where nearly all of them matter. `Sieve` has the same two methods."""

    def __init__(self, n: int, k: int, threads: int, checkpoint: Checkpoint = NO_CHECKPOINT):
        self.n, self.k, self.threads = n, k, threads
        self.entropies = all_row_entropies(n, k, threads, checkpoint)
        label, self.sizes = orbits(k)
        self.label = label[: len(label) // 2].copy()
        self.deletions = Deletions(n, k, threads)

    def _rows(self, f: Floats) -> Iterator[tuple[Floats, Floats]]:
        """E[f | x] and H(x), for some inputs at a time."""
        means, size = self.deletions.means(f[self.label]), min(ROW, len(self.entropies))
        return zip(means.reshape(-1, size), self.entropies.reshape(-1, size), strict=True)

    def peak(self, cost: Floats, level: float) -> float:
        """The greatest E[cost | x] - H(x), or the level if that is greater."""
        return np.max([level, *((means - h).max() for means, h in self._rows(cost))])

    def response(self, beta: float, phi: Floats, light: float) -> tuple[Floats, float]:
        """The mass of each orbit of outputs and the sum of weight H, under the `weights_of` x."""
        weighted = 0.0
        for row, entropies in self._rows(phi):
            row[:] = weights_of(row - beta * entropies, light)
            weighted += (row * entropies).sum()
        return 2 * orbit_sums(self.label, self.deletions.masses()), 2 * weighted
