"""The model of a read, and sums over all of its alignments with a strand.

A read is a flank, the channel's output for a stretch of the strand, and another flank. At each end
the number of *missing* bases of the strand and that of *extra* bases of the read have fitted
distributions, and so have the extra bases next to the strand, which may be an adapter. Every weight
is a probability over that of a uniform read, so a read may also be of nothing, with weight ABSENT.

Layout: cell [t, j, s] is the point where t bases were sent, j were read, and the last base sent was
kept (s = 0) or deleted (s = 1). `look_back` sums all that follows each cell, for a strand whose
bases are independent with a given profile. A *track* is one row of sums of all that precedes, for
one prefix of a strand. It is scaled so that its product with the backward row is 1, which makes
each term a probability, and only a window of cells that matter is kept.
"""

from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.sequencing.bases import UNKNOWN, encoded
from bdc_capacity.sequencing.molecules import Read

KEPT, DELETED = 0, 1
START, END = 0, 1
ABSENT = 1e-6
UNLIKE_FLANK = 0.02  # the share of flanks that are taken to be uniform, whatever the others are
NEGLIGIBLE = 1e-8
# The fields of a track: its window; the weight of a read that has yet to start; the probability
# that it has ended; the factor by which each next base changes the total; and then the cells.
FIRST, LAST, WAITING, ENDED, ODDS, CELLS = 0, 1, 2, 3, 4, 10
index = np.uint64  # numba need not test such an index for a negative sign


class ErrorRates(NamedTuple):
    deletion: float
    insertion: float
    substitution: float
    burst: float


class ReadEnds(NamedTuple):
    """By [kind of read, START or END], as counts or as weights."""

    missing: np.ndarray  # [..., number of bases]
    extra: np.ndarray  # [..., number of bases]
    flank: np.ndarray  # [..., distance from the strand, base or UNKNOWN]


class ReadModel(NamedTuple):
    start: tuple[float, float]  # by the state
    from_kept: tuple[float, float]  # by the next state: no more insertions, and then that state
    from_deleted: tuple[float, float]
    insertion: float
    emission: np.ndarray  # [base sent, base read or UNKNOWN]
    ends: ReadEnds


def read_model(rates: ErrorRates, ends: ReadEnds) -> ReadModel:
    """The channel is that of `Channel` with a burst probability."""
    deleted = rates.deletion / (1 - rates.insertion)
    after_kept = deleted * (1 - rates.burst) / (1 - deleted)
    emission = 4 * np.where(np.eye(4, 5), 1 - rates.substitution, rates.substitution / 3)
    emission[:, UNKNOWN] = 1
    sent = 1.0 - rates.insertion
    steps = [(sent * (1 - x), sent * x) for x in (after_kept, rates.burst)]
    return ReadModel((1 - deleted, deleted), steps[0], steps[1], rates.insertion, emission, ends)


@inline
def dot(by_state: tuple[float, float], kept: float, deleted: float) -> float:
    return by_state[KEPT] * kept + by_state[DELETED] * deleted


class ReadBatch(NamedTuple):
    bases: np.ndarray  # [read, position]
    sizes: np.ndarray
    kinds: np.ndarray
    bands: np.ndarray  # [read]: the least and the greatest j - t that are summed over


def read_batch(reads: list[Read], bands: list[tuple[int, int]]) -> ReadBatch:
    sizes = np.array([len(read.bases) for read in reads])
    bases = encoded("".join(read.bases.ljust(sizes.max() + 1, "N") for read in reads))
    kinds = np.array([read.kind for read in reads])
    return ReadBatch(bases.reshape(len(reads), -1), sizes, kinds, np.array(bands))


class Lattices(NamedTuple):
    """What `look_back` leaves for each of several reads, along the first axis."""

    backward: np.ndarray  # [t, j, state]
    flanks: np.ndarray  # [START or END, j]: the weight of a flank that ends or begins at j
    edges: np.ndarray  # [START or END, t]: the weight of starting or ending at t
    waiting: np.ndarray  # [t]: all that follows, for a read that has not started before t
    scales: np.ndarray  # [t]: the factor that row t has put on row t + 1
    lengths: np.ndarray  # of the strand
    blend: np.ndarray  # scratch space: the weight of each base of the read, under the profile


def new_lattices(count: int, length: int, reads: ReadBatch) -> Lattices:
    rows, size = length + 1, reads.bases.shape[1] + 1
    shapes = (rows, size, 2), (2, size), (2, rows), (rows,), (rows,), (), (5,)
    return Lattices(*(np.empty((count, *shape)) for shape in shapes))


def new_tracks(reads: ReadBatch, *shape: int) -> np.ndarray:
    return np.empty((*shape, CELLS + 2 * reads.bases.shape[1] + 2))


@inline
def _weigh_flanks(ends: ReadEnds, reads: ReadBatch, r: int, flanks: np.ndarray) -> None:
    read, size, kind = reads.bases[r], reads.sizes[r], reads.kinds[r]
    for side in range(2):
        bases = read[:size] if side == START else read[:size][::-1]
        adapter, lengths = ends.flank[kind, side], ends.extra[kind, side]
        for extra in range(size + 1):
            weight = 1 - UNLIKE_FLANK
            for distance in range(min(extra, len(adapter))):
                weight *= adapter[index(distance), bases[index(extra - 1 - distance)]]
            weight = (weight + UNLIKE_FLANK) * lengths[min(extra, len(lengths) - 1)]
            flanks[side, extra if side == START else size - extra] = weight


@kernel
def look_back(
    model: ReadModel, profile: np.ndarray, reads: ReadBatch, r: int, space: Lattices, at: int
) -> None:
    """Fill lattice `at` for read r, and a strand with the probabilities profile[position, base]."""
    read, size, length = reads.bases[r], reads.sizes[r], len(profile)
    flanks, blend, missing = space.flanks[at], space.blend[at], model.ends.missing[reads.kinds[r]]
    _weigh_flanks(model.ends, reads, r, flanks)
    unit, waiting, total, space.lengths[at] = 1.0, ABSENT, 1.0, length
    for t in range(length, -1, -1):
        row, later = space.backward[at, t], space.backward[at, min(t + 1, length)]
        scale = 1 / total
        unit, waiting = unit * scale, waiting * scale
        for seen in range(5):
            blend[seen] = 0.0
            for sent in range(4 if t < length else 0):
                blend[seen] += scale * profile[t, sent] * model.emission[sent, seen]
        first, last = max(t + reads.bands[r, 0], 0), min(t + reads.bands[r, 1], size)
        for j in max(min(first - 1, size), 0), max(min(last + 1, size + 1), 0):
            row[j, KEPT] = row[j, DELETED] = 0.0
        ending, insertion = unit * missing[END, length - t], model.insertion * (t < length)
        kept = deleted = started = total = 0.0
        for j in range(last, first - 1, -1):
            here, if_kept, if_deleted = ending * flanks[END, index(j)], 0.0, 0.0
            if t < length:
                if_kept = blend[read[index(j)]] * later[index(j + 1), KEPT]
                if_deleted = scale * later[index(j), DELETED]
            kept = insertion * kept + (here + dot(model.from_kept, if_kept, if_deleted))
            here += dot(model.from_deleted, if_kept, if_deleted)
            deleted = insertion * deleted + here
            row[index(j), KEPT], row[index(j), DELETED] = kept, deleted
            started += flanks[START, index(j)] * dot(model.start, kept, deleted)
            total += kept
        waiting += missing[START, t] * started
        space.edges[at, START, t], space.edges[at, END, t] = missing[START, t], ending
        space.waiting[at, t], space.scales[at, t], total = waiting, scale, total + waiting


@inline
def advance(
    model: ReadModel,
    reads: ReadBatch,
    r: int,
    space: Lattices,
    at: int,
    t: int,
    base: int,
    old: np.ndarray,
    new: np.ndarray,
) -> None:
    """Make the track of row t, from that of row t - 1 and the base between. Row 0 needs neither."""
    read, flanks, rows = reads.bases[r], space.flanks[at], space.backward[at]
    has_next = t < space.lengths[at]
    row, later, insertion = rows[t], rows[t + has_next], model.insertion * has_next
    to_kept = model.from_kept[KEPT], model.from_deleted[KEPT]
    to_deleted = model.from_kept[DELETED], model.from_deleted[DELETED]
    if t:
        old_first, old_last, odds = int(old[FIRST]), int(old[LAST]), 1 / old[ODDS + base]
        factor = space.scales[at, t - 1] * odds
        waiting, ended = old[WAITING] * factor, old[ENDED] * odds
    else:
        old_first, old_last, factor, waiting, ended = 1, -1, 0.0, 1 / space.waiting[at, 0], 0.0
    may_start = waiting * space.waiting[at, t] > NEGLIGIBLE
    starting = waiting * space.edges[at, START, t] * may_start
    first, last, kept, deleted, if_deleted, leaving = 1, -1, 0.0, 0.0, 0.0, 0.0
    for each in range(5):
        new[ODDS + each] = 0.0  # for now, the weight of reading each base next
    lowest = max(t + reads.bands[r, 0], 0 if may_start else old_first)
    for j in range(lowest, min(t + reads.bands[r, 1], reads.sizes[r]) + 1):
        cell, entering = CELLS + 2 * j, starting * flanks[START, index(j)]
        new_kept, new_deleted = entering * model.start[KEPT], entering * model.start[DELETED]
        if old_first < j <= old_last + 1:
            emitted = factor * model.emission[index(base), read[index(j - 1)]]
            new_kept += emitted * dot(to_kept, old[index(cell - 2)], old[index(cell - 1)])
        if old_first <= j <= old_last:
            new_deleted += factor * dot(to_deleted, old[index(cell)], old[index(cell + 1)])
        kept, deleted = insertion * kept + new_kept, insertion * deleted + new_deleted
        new[index(cell)], new[index(cell + 1)] = kept, deleted
        if kept * row[index(j), KEPT] + deleted * row[index(j), DELETED] >= NEGLIGIBLE:
            first, last = j if last < 0 else first, j
            leaving += (kept + deleted) * flanks[END, index(j)]
            if_kept = dot(to_kept, kept, deleted) * later[index(j + 1), KEPT]
            new[index(ODDS + read[index(j)])] += if_kept
            if_deleted += dot(to_deleted, kept, deleted) * later[index(j), DELETED]
        elif j > old_last and not may_start:
            break
    ended += leaving * space.edges[at, END, t]
    new[FIRST], new[LAST], new[WAITING], new[ENDED] = first, last, waiting, ended
    right, wrong = model.emission[0, 0], model.emission[0, 1]
    for_any = if_deleted + new[ODDS + UNKNOWN] + waiting * space.waiting[at, t + has_next]
    for each in range(4):
        for_any += wrong * new[ODDS + each]
    for each in range(4):
        going_on = for_any + (right - wrong) * new[ODDS + each]
        new[ODDS + each] = max(space.scales[at, t] * going_on + ended, NEGLIGIBLE)
