"""The channel's four rates and the reads' ends, by expectation-maximisation (EM)."""

import logging
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from bdc_capacity.errors import require
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.sequencing import lattice as lt
from bdc_capacity.sequencing.bases import UNKNOWN
from bdc_capacity.sequencing.lattice import END, START, ErrorRates, ReadBatch, ReadEnds, ReadModel
from bdc_capacity.sequencing.matching import ReadMatcher
from bdc_capacity.sequencing.molecules import FLANK, KINDS, Molecule, Read, merged

log = logging.getLogger(__name__)

MAX_BASES = 2_000_000  # enough for a rate of 0.001 to within a few per cent
MIN_STRANDS = 5
BAND = 8  # diagonals on either side of those of the best alignment
BATCH = 500  # reads for one call of the kernel
ADAPTER = 12  # so many bases of a flank, next to the strand, have fitted distributions
FIRST_RATES = ErrorRates(deletion=0.01, insertion=0.01, substitution=0.01, burst=0.2)
FEWEST_ITERATIONS, MOST_ITERATIONS = 6, 60
TOLERANCE = 0.02  # EM stops when no rate moves by more than this share of its standard error
# The events that are counted. The first four are numbered 2 * previous state + next state.
KEPT_KEPT, KEPT_DELETED, DELETED_KEPT, DELETED_DELETED, INSERTED, SUBSTITUTED, CORRECT = range(7)
EVENTS = 7


class ModelFit(NamedTuple):
    rates: ErrorRates
    standard_errors: ErrorRates
    model: ReadModel
    ends: ReadEnds  # as counts
    molecules: int
    strands: int
    by_column: np.ndarray  # [column, rate]: deletion, insertion and substitution; NaN if unread
    read_share: np.ndarray  # [column]: the share of the molecules whose reads cover it
    bursts: Counter[int]  # how many runs of deletions have each length, in the best alignments


class Counts(NamedTuple):
    by_read: np.ndarray  # [read, event], in the payload
    by_column: np.ndarray  # [column, event]
    ends: ReadEnds


def no_ends(width: int) -> ReadEnds:
    shapes = (width + 1,), (width + 4 * FLANK,), (ADAPTER, 5)
    return ReadEnds(*(np.zeros((len(KINDS), 2, *shape)) for shape in shapes))


@inline
def _count_row(
    model: ReadModel,
    reads: ReadBatch,
    r: int,
    space: lt.Lattices,
    strand: np.ndarray,
    t: int,
    track: np.ndarray,
    events: np.ndarray,
    ends: ReadEnds,
) -> None:
    """The probability of a step is the track's cell * the step's weight * the backward sum."""
    backward, flanks, kind = space.backward[0], space.flanks[0], reads.kinds[r]
    for j in range(int(track[lt.FIRST]), int(track[lt.LAST]) + 1):
        seen, started, ended = reads.bases[r, j], 0.0, 0.0
        for state, step in enumerate((model.from_kept, model.from_deleted)):
            here = track[lt.CELLS + 2 * j + state]
            started += model.start[state] * backward[t, j, state]
            ended += here * space.edges[0, END, t] * flanks[END, j]
            if t < len(strand):
                events[INSERTED] += here * model.insertion * backward[t, j + 1, state]
                here *= space.scales[0, t]
                keep = here * step[lt.KEPT] * model.emission[strand[t], seen]
                keep *= backward[t + 1, j + 1, lt.KEPT]
                delete = here * step[lt.DELETED] * backward[t + 1, j, lt.DELETED]
                events[2 * state + lt.KEPT] += keep
                events[2 * state + lt.DELETED] += delete
                events[CORRECT if seen == strand[t] else SUBSTITUTED] += keep * (seen != UNKNOWN)
        started *= track[lt.WAITING] * space.edges[0, START, t] * flanks[START, j]
        for side, lacking, share in (START, t, started), (END, len(strand) - t, ended):
            if share > lt.NEGLIGIBLE:
                ends.missing[kind, side, lacking] += share
                extra = j if side == START else reads.sizes[r] - j
                ends.extra[kind, side, min(extra, ends.extra.shape[2] - 1)] += share
                for distance in range(min(extra, ADAPTER)):
                    base = reads.bases[r, j - 1 - distance if side == START else j + distance]
                    ends.flank[kind, side, distance, base] += share


@kernel
def _count_events(
    model: ReadModel,
    reads: ReadBatch,
    strands: ReadBatch,
    primers: tuple[int, int],
    scratch: tuple[lt.Lattices, np.ndarray, np.ndarray, np.ndarray],
    counts: Counts,
) -> None:
    space, tracks, profile, events = scratch
    for r, length in enumerate(strands.sizes):
        strand = strands.bases[r, :length]
        for t in range(length):
            for base in range(4):
                profile[t, base] = base == strand[t]
        lt.look_back(model, profile[:length], reads, r, space, 0)
        for t in range(length + 1):
            old, track = tracks[1 - t % 2], tracks[t % 2]
            lt.advance(model, reads, r, space, 0, t, strand[t - 1], old, track)
            events[:] = 0.0
            _count_row(model, reads, r, space, strand, t, track, events, counts.ends)
            column = t if t < length // 2 else t + len(profile) - length
            for event in range(EVENTS if t < length else 0):
                counts.by_column[column, event] += events[event]
                counts.by_read[r, event] += events[event] * (primers[0] <= t < length - primers[1])


def expected_counts(
    model: ReadModel, reads: ReadBatch, strands: ReadBatch, primers: tuple[int, int]
) -> Counts:
    """The E step, for reads and the strand of each."""
    width = model.ends.missing.shape[2] - 1
    counts = Counts(np.zeros((len(reads.sizes), EVENTS)), np.zeros((width, EVENTS)), no_ends(width))
    space, tracks = lt.new_lattices(1, width, reads), lt.new_tracks(reads, 2)
    scratch = space, tracks, np.empty((width, 4)), np.empty(EVENTS)
    _count_events(model, reads, strands, primers, scratch, counts)
    return counts


def _smoothed(counts: np.ndarray) -> np.ndarray:
    """Each number that was seen lends one count to those near it, and a little to all others."""
    lent = np.minimum(counts, 1)
    spread = gaussian_filter1d(lent, 3) + (1 + 0.1 * lent.sum(-1, keepdims=True)) / lent.shape[-1]
    return (counts + spread) / (counts + spread).sum(-1, keepdims=True)


def end_weights(counts: ReadEnds) -> ReadEnds:
    """The M step for the ends."""
    called = counts.flank + 2
    flank = 4 * called / called[..., :UNKNOWN].sum(-1, keepdims=True)
    flank[..., UNKNOWN] = 1
    return ReadEnds(_smoothed(counts.missing), _smoothed(counts.extra), flank)


def _rates_and_trials(events: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The M step, for counts along the last axis. Also how many trials each rate rests on.

    Half an error is added to each kind, so that no rate is 0 and every read stays possible. One
    trial without memory is added for the burst probability, which needs no deletion then.
    """
    count = np.moveaxis(events, -1, 0)
    after_kept = count[KEPT_KEPT] + count[KEPT_DELETED] + 1
    after_deleted = count[DELETED_KEPT] + count[DELETED_DELETED] + 1
    steps = after_kept + after_deleted - 1 + count[INSERTED]
    called = count[CORRECT] + count[SUBSTITUTED] + 1
    opening = (count[KEPT_DELETED] + 0.5) / after_kept
    burst = (count[DELETED_DELETED] + opening) / after_deleted
    insertion = (count[INSERTED] + 0.5) / steps
    substitution = (count[SUBSTITUTED] + 0.5) / called
    deletion = (1 - insertion) * opening / (1 - burst + opening)
    rates = np.stack([deletion, insertion, substitution, burst], axis=-1)
    return rates, np.stack([steps, steps, called, after_deleted], axis=-1)


def _best_rates(by_strand: np.ndarray) -> np.ndarray:
    return _rates_and_trials(by_strand.sum(axis=0))[0]


def _standard_errors(by_strand: np.ndarray, slope: np.ndarray) -> np.ndarray:
    """The sandwich estimate, with strands as the independent units.

    A jackknife over strands gives the covariance V of one EM step. The fit is that step's fixed
    point, so its covariance is A V A', where A inverts 1 minus the step's Jacobian `slope`. One
    error's worth is the least that is reported, since a kind that was never seen has no variance.
    """
    total, strands = by_strand.sum(axis=0), len(by_strand)
    left_out = _rates_and_trials(total - by_strand)[0]
    covariance = (strands - 1) * np.cov(left_out, rowvar=False, bias=True)
    amplified = np.linalg.inv(np.eye(len(slope)) - slope)
    variances = np.diag(amplified @ covariance @ amplified.T)
    return np.sqrt(np.maximum(variances, _rates_and_trials(total)[1] ** -2.0))


def _jacobian(step: Callable[[np.ndarray], np.ndarray], rates: np.ndarray) -> np.ndarray:
    here, nudges = step(rates), np.diag(-1e-4 * rates)
    return np.transpose([(step(rates + nudge) - here) / nudge.sum() for nudge in nudges])


def _rates_by_column(events: np.ndarray) -> np.ndarray:
    sent = events[:, :INSERTED].sum(axis=1)
    steps = np.where(sent >= 1, sent + events[:, INSERTED], np.nan)
    deleted = events[:, KEPT_DELETED] + events[:, DELETED_DELETED]
    called = np.where(sent >= 1, events[:, CORRECT] + events[:, SUBSTITUTED] + 1e-9, np.nan)
    inserted, substituted = events[:, INSERTED], events[:, SUBSTITUTED]
    return np.transpose([deleted / steps, inserted / steps, substituted / called])


def fit_model(matcher: ReadMatcher, sample: dict[int, list[Molecule]], threads: int) -> ModelFit:
    """The rates in the payload, from molecules of the strands that `sample` lists."""
    pool, primers, bursts, bases = matcher.pool, matcher.pool.primers, Counter[int](), 0
    reads: list[Read] = []
    strands, bands, firsts, molecules = [], [], [], np.zeros(pool.width)
    for strand in filter(sample.get, sample):
        if bases > MAX_BASES:
            break
        log.debug("aligning read %d for the fit", len(reads))
        firsts.append(len(reads))
        molecules[pool.columns(strand)] += len(sample[strand])
        for read in (read for molecule in sample[strand] for read in merged(molecule)):
            corners = matcher.corners(strand, read.bases)
            bursts.update(sent for sent, seen in np.diff(corners).T.tolist() if not seen)
            diagonals, bases = corners[1] - corners[0], bases + len(pool.strands[strand])
            reads.append(read)
            strands.append(Read(pool.strands[strand], "", read.kind))
            bands.append((diagonals.min() - BAND, diagonals.max() + BAND))
    require(
        len(firsts) >= MIN_STRANDS,
        f"only {len(firsts)} of the {len(sample)} strands that were set aside for the fit have a"
        f" read, and it needs {MIN_STRANDS}",
    )
    parts = [slice(x, x + BATCH) for x in range(0, len(reads), BATCH)]
    batches = [[lt.read_batch(x[part], bands[part]) for x in (reads, strands)] for part in parts]

    def expectation(rates: np.ndarray, ends: ReadEnds) -> Counts:
        """Its `by_read` is summed over the reads of each strand."""
        model = lt.read_model(ErrorRates(*rates), end_weights(ends))
        found = [*in_order(lambda x: expected_counts(model, x[0], x[1], primers), batches, threads)]
        by_strand = np.add.reduceat(np.concatenate([x.by_read for x in found]), firsts)
        by_batch = zip(*(x.ends for x in found), strict=True)
        ends = ReadEnds(*(np.sum(each, axis=0) for each in by_batch))
        return Counts(by_strand, np.sum([x.by_column for x in found], axis=0), ends)

    rates, ends = np.array(FIRST_RATES), no_ends(pool.width)
    for iteration in range(1, MOST_ITERATIONS + 1):
        log.debug("fitting the rates: iteration %d", iteration)
        by_strand, by_column, ends = expectation(rates, ends)
        previous, rates = rates, _best_rates(by_strand)
        rough_errors = _standard_errors(by_strand, np.zeros((len(rates), len(rates))))
        has_settled = all(abs(rates - previous) <= TOLERANCE * rough_errors)
        if iteration >= FEWEST_ITERATIONS and has_settled:
            break
    slope = _jacobian(lambda x: _best_rates(expectation(x, ends).by_read), rates)
    return ModelFit(
        rates=ErrorRates(*rates.tolist()),
        standard_errors=ErrorRates(*_standard_errors(by_strand, slope).tolist()),
        model=lt.read_model(ErrorRates(*rates), end_weights(ends)),
        ends=ends,
        molecules=int(molecules[0]),
        strands=len(firsts),
        by_column=_rates_by_column(by_column),
        read_share=by_column[:, :INSERTED].sum(axis=1) / np.where(molecules, molecules, np.nan),
        bursts=bursts,
    )
