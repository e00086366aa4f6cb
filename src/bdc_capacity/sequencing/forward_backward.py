"""The expected numbers of errors in a read, over all of its alignments with its strand.

The channel is that of `Channel` with a burst probability. The read is its output between two
flanks, such as adapters, which are uniform and of any length. Every weight is a probability over
that of a uniform read, so a base of a flank has the weight 1.

Layout: cell [i, b, s] is the point where i bases were sent, i + first_diagonal + b were read, and
the last base sent was kept (s = 0) or deleted (s = 1). Each row i is scaled to sum to 1.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.sequencing.bases import UNKNOWN

KEPT, DELETED = 0, 1
# The events that are counted. The first four are numbered 2 * previous state + next state.
KEPT_KEPT, KEPT_DELETED, DELETED_KEPT, DELETED_DELETED, INSERTED, SUBSTITUTED, CORRECT = range(7)
EVENTS = 7


class ErrorRates(NamedTuple):
    deletion: float
    insertion: float
    substitution: float
    burst: float


class BandedRead(NamedTuple):
    """A read and its strand, as numbers."""

    strand: np.ndarray
    read: np.ndarray
    diagonals: range  # the band: the values of bases read minus bases sent that are summed over
    counted: range  # the positions of the strand whose events are counted
    offset: int  # the position in the whole strand at which `strand` begins
    group: int  # reads of one strand have one group


class PackedReads(NamedTuple):
    """Several `BandedRead` for a kernel. Read r is reads[read_starts[r] : read_starts[r + 1]]."""

    strands: np.ndarray
    strand_starts: np.ndarray
    reads: np.ndarray
    read_starts: np.ndarray
    diagonals: np.ndarray  # a start and a stop in each row
    counted: np.ndarray  # likewise
    offsets: np.ndarray


class EventCounts(NamedTuple):
    by_read: np.ndarray  # [read, event], at the counted positions
    by_position: np.ndarray  # [position, event], at all positions
    log_likelihoods: np.ndarray  # [read]: log2 of its probability over that of a uniform read


def packed(reads: Sequence[BandedRead]) -> PackedReads:
    return PackedReads(
        strands=np.concatenate([x.strand for x in reads]),
        strand_starts=np.cumsum([0] + [len(x.strand) for x in reads]),
        reads=np.concatenate([x.read for x in reads]),
        read_starts=np.cumsum([0] + [len(x.read) for x in reads]),
        diagonals=np.array([(x.diagonals.start, x.diagonals.stop) for x in reads]),
        counted=np.array([(x.counted.start, x.counted.stop) for x in reads]),
        offsets=np.array([x.offset for x in reads]),
    )


class _Lattice(NamedTuple):
    """The weights of the channel's steps, and the space for one read."""

    start: np.ndarray  # [state]
    step: np.ndarray  # [state, next state]: no more insertions, and then the next state
    insertion: float
    correct: float
    substituted: float
    forward: np.ndarray
    backward: np.ndarray
    scales: np.ndarray
    events: np.ndarray  # [position, event]


def _lattice(rates: ErrorRates, length: int, width: int) -> _Lattice:
    deleted = rates.deletion / (1 - rates.insertion)
    after_kept = deleted * (1 - rates.burst) / (1 - deleted)
    transition = np.array([[1 - after_kept, after_kept], [1 - rates.burst, rates.burst]])
    return _Lattice(
        start=np.array([1 - deleted, deleted]),
        step=(1 - rates.insertion) * transition,
        insertion=float(rates.insertion),
        correct=4.0 * (1 - rates.substitution),
        substituted=4 * rates.substitution / 3,
        forward=np.zeros((length + 1, width, 2)),
        backward=np.zeros((length + 1, width, 2)),
        scales=np.zeros(length + 1),
        events=np.zeros((length, EVENTS)),
    )


@inline
def _emission(lattice: _Lattice, sent: int, read: int) -> float:
    if read == UNKNOWN:
        return 1.0
    return lattice.correct if read == sent else lattice.substituted


@inline
def _forward(
    lattice: _Lattice, strand: np.ndarray, read: np.ndarray, first_diagonal: int, width: int
) -> None:
    forward, step = lattice.forward, lattice.step
    for i in range(len(strand) + 1):
        insertion = lattice.insertion if i < len(strand) else 0.0
        kept = deleted = total = 0.0
        for b in range(width):
            j = i + first_diagonal + b
            kept, deleted = insertion * kept, insertion * deleted
            if j < 0 or j > len(read):
                kept = deleted = 0.0
            elif i == 0:
                kept += lattice.start[KEPT]
                deleted += lattice.start[DELETED]
            else:
                if j > 0:
                    kept += _emission(lattice, strand[i - 1], read[j - 1]) * (
                        forward[i - 1, b, KEPT] * step[KEPT, KEPT]
                        + forward[i - 1, b, DELETED] * step[DELETED, KEPT]
                    )
                if b + 1 < width:
                    deleted += (
                        forward[i - 1, b + 1, KEPT] * step[KEPT, DELETED]
                        + forward[i - 1, b + 1, DELETED] * step[DELETED, DELETED]
                    )
            forward[i, b, KEPT], forward[i, b, DELETED] = kept, deleted
            total += kept + deleted
        lattice.scales[i] = total
        for b in range(width):
            for state in range(2):
                forward[i, b, state] *= 1 / total


@inline
def _backward(
    lattice: _Lattice, strand: np.ndarray, read: np.ndarray, first_diagonal: int, width: int
) -> None:
    """Also fills `events`. The probability of a step is forward * its weight * backward."""
    forward, backward, step = lattice.forward, lattice.backward, lattice.step
    for b in range(width):
        backward[len(strand), b, KEPT] = backward[len(strand), b, DELETED] = 1.0
    for i in range(len(strand) - 1, -1, -1):
        events, scale = lattice.events[i], 1 / lattice.scales[i + 1]
        for event in range(EVENTS):
            events[event] = 0.0
        for b in range(width - 1, -1, -1):
            j = i + first_diagonal + b
            can_read = 0 <= j < len(read)
            if_kept = if_deleted = 0.0
            if can_read:
                if_kept = scale * _emission(lattice, strand[i], read[j]) * backward[i + 1, b, KEPT]
            if b > 0:
                if_deleted = scale * backward[i + 1, b - 1, DELETED]
            for state in range(2):
                keep, delete = step[state, KEPT] * if_kept, step[state, DELETED] * if_deleted
                insert = 0.0
                if can_read and b + 1 < width:
                    insert = lattice.insertion * backward[i, b + 1, state]
                backward[i, b, state] = keep + delete + insert
                here = forward[i, b, state]
                events[2 * state + KEPT] += here * keep
                events[2 * state + DELETED] += here * delete
                events[INSERTED] += here * insert
                if can_read and read[j] != UNKNOWN:
                    events[CORRECT if read[j] == strand[i] else SUBSTITUTED] += here * keep


@kernel
def _count_events(lattice: _Lattice, batch: PackedReads, counts: EventCounts) -> None:
    for r in range(len(batch.offsets)):
        strand = batch.strands[batch.strand_starts[r] : batch.strand_starts[r + 1]]
        read = batch.reads[batch.read_starts[r] : batch.read_starts[r + 1]]
        first_diagonal, width = batch.diagonals[r, 0], batch.diagonals[r, 1] - batch.diagonals[r, 0]
        _forward(lattice, strand, read, first_diagonal, width)
        _backward(lattice, strand, read, first_diagonal, width)
        for i in range(len(strand) + 1):
            counts.log_likelihoods[r] += math.log2(lattice.scales[i])
        for i in range(len(strand)):
            for event in range(EVENTS):
                counts.by_position[batch.offsets[r] + i, event] += lattice.events[i, event]
                if batch.counted[r, 0] <= i < batch.counted[r, 1]:
                    counts.by_read[r, event] += lattice.events[i, event]


def expected_events(rates: ErrorRates, batch: PackedReads, length: int) -> EventCounts:
    """The forward-backward algorithm, for reads of strands with this length."""
    reads = len(batch.offsets)
    counts = EventCounts(np.zeros((reads, EVENTS)), np.zeros((length, EVENTS)), np.zeros(reads))
    _count_events(_lattice(rates, length, np.diff(batch.diagonals).max()), batch, counts)
    return counts
