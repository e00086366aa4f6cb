"""The channel's four rates by expectation-maximisation (EM), with standard errors."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.sequencing import forward_backward as fb
from bdc_capacity.sequencing.alignment import AlignmentPath, best_alignment
from bdc_capacity.sequencing.bases import encoded
from bdc_capacity.sequencing.forward_backward import BandedRead, ErrorRates
from bdc_capacity.sequencing.pool import StrandPool

log = logging.getLogger(__name__)

MAX_BASES = 3_000_000  # enough for a rate of 0.001 to within a few per cent
MIN_STRANDS = 5
BAND = 6  # diagonals on either side of those of the best alignment
# This near to an end of a read, an error cannot be told from an adapter, and none is counted.
EDGE = 8
BATCH = 500  # reads for one call of the kernel
START = ErrorRates(deletion=0.01, insertion=0.01, substitution=0.01, burst=0.2)
MAX_ITERATIONS = 200
TOLERANCE = 0.002  # EM stops when no rate moves by more than this share of its standard error
MOST_PARTIAL = 0.1  # a larger share of reads that lack an end of the payload is worth a warning


class RateFit(NamedTuple):
    rates: ErrorRates
    standard_errors: ErrorRates
    reads: int
    strands: int
    by_position: np.ndarray  # [position, rate]: deletion, insertion and substitution
    bursts: Counter[int]  # how many runs of deletions have each length, in the best alignments


def _rates_and_trials(events: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The M step, for counts along the last axis. Also how many trials each rate rests on.

    Half an error is added to each kind, so that no rate is 0 and every read stays possible. One
    trial without memory is added for the burst probability, which needs no deletion then.
    """
    count = np.moveaxis(events, -1, 0)
    after_kept = count[fb.KEPT_KEPT] + count[fb.KEPT_DELETED] + 1
    after_deleted = count[fb.DELETED_KEPT] + count[fb.DELETED_DELETED] + 1
    steps = after_kept + after_deleted - 1 + count[fb.INSERTED]
    called = count[fb.CORRECT] + count[fb.SUBSTITUTED] + 1
    opening = (count[fb.KEPT_DELETED] + 0.5) / after_kept
    burst = (count[fb.DELETED_DELETED] + opening) / after_deleted
    insertion = (count[fb.INSERTED] + 0.5) / steps
    substitution = (count[fb.SUBSTITUTED] + 0.5) / called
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


def _banded(pool: StrandPool, strand: int, read: str, path: AlignmentPath) -> BandedRead:
    """The part of the strand that the read covers. Its primers anchor the ends, uncounted."""
    start, stop = int(path.in_strand[0]), int(path.in_strand[-1])
    diagonals = path.in_read - (path.in_strand - start)
    return BandedRead(
        strand=encoded(pool.strands[strand][start:stop]),
        read=encoded(read),
        diagonals=range(diagonals.min() - BAND, diagonals.max() + BAND + 1),
        counted=range(
            max(pool.payload.start - start, EDGE), min(pool.payload.stop, stop - EDGE) - start
        ),
        offset=start,
        group=strand,
    )


def _within_budget(sample: dict[int, list[str]]) -> Iterator[tuple[int, str]]:
    bases = 0
    for strand, reads in sample.items():
        if bases < MAX_BASES:
            yield from ((strand, read) for read in reads)
            bases += sum(map(len, reads))


def _aligned(pool: StrandPool, sample: dict[int, list[str]]) -> tuple[list[BandedRead], Counter]:
    """The reads to fit, and the lengths of the bursts in them."""
    reads: list[BandedRead] = []
    bursts: Counter[int] = Counter()
    partial = 0
    for strand, read in _within_budget(sample):
        path = best_alignment(pool.strands[strand], read)
        reads.append(banded := _banded(pool, strand, read, path))
        counted = range(banded.offset + banded.counted.start, banded.offset + banded.counted.stop)
        bursts.update(path.deletion_bursts(counted))
        missing = max(
            path.in_strand[0] - pool.payload.start, pool.payload.stop - path.in_strand[-1]
        )
        partial += missing > EDGE
    if partial > MOST_PARTIAL * len(reads):
        log.warning(
            "%.0f%% of the matched reads lack an end of the payload, as unmerged pairs do; the"
            " rates leave the missing bases out, but the redundancy pays for them",
            100 * partial / len(reads),
        )
    return reads, bursts


def _rates_by_position(events: np.ndarray) -> np.ndarray:
    """NaN where no read covers the position."""
    deleted = events[:, fb.KEPT_DELETED] + events[:, fb.DELETED_DELETED]
    steps = deleted + events[:, [fb.KEPT_KEPT, fb.DELETED_KEPT, fb.INSERTED]].sum(axis=1)
    called = events[:, fb.CORRECT] + events[:, fb.SUBSTITUTED]
    with np.errstate(invalid="ignore"):
        return np.transpose(
            [deleted / steps, events[:, fb.INSERTED] / steps, events[:, fb.SUBSTITUTED] / called]
        )


def fit_rates(pool: StrandPool, sample: dict[int, list[str]], threads: int) -> RateFit:
    """The rates in the payload, from reads of the strands that `sample` lists."""
    log.debug("aligning the reads to fit")
    reads, bursts = _aligned(pool, sample)
    firsts = np.sort(np.unique([read.group for read in reads], return_index=True)[1])
    require(
        len(firsts) >= MIN_STRANDS,
        f"only {len(firsts)} of the {len(sample)} strands that were set aside for the fit have a"
        f" read, and it needs {MIN_STRANDS}",
    )
    batches = [fb.packed(reads[x : x + BATCH]) for x in range(0, len(reads), BATCH)]

    def expectation(rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The expected events of each strand, and at each position."""
        at, length = ErrorRates(*rates), len(pool.consensus)
        found = list(in_order(lambda x: fb.expected_events(at, x, length), batches, threads))
        by_strand = np.add.reduceat(np.concatenate([x.by_read for x in found]), firsts)
        return by_strand, np.sum([x.by_position for x in found], axis=0)

    rates = np.array(START)
    for iteration in range(1, MAX_ITERATIONS + 1):
        log.debug("fitting the rates: iteration %d", iteration)
        by_strand, by_position = expectation(rates)
        previous, rates = rates, _best_rates(by_strand)
        rough_errors = _standard_errors(by_strand, np.zeros((len(rates), len(rates))))
        if np.all(abs(rates - previous) <= TOLERANCE * rough_errors):
            break
    else:
        log.warning("the rates had not settled after %d iterations", MAX_ITERATIONS)
    slope = _jacobian(lambda x: _best_rates(expectation(x)[0]), rates)
    return RateFit(
        rates=ErrorRates(*rates.tolist()),
        standard_errors=ErrorRates(*_standard_errors(by_strand, slope).tolist()),
        reads=len(reads),
        strands=len(firsts),
        by_position=_rates_by_position(by_position),
        bursts=bursts,
    )
