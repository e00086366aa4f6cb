"""The redundancy that real reads need, on strands that the fit has not seen.

For any q(x | reads) that sums to at most 1 over x, the mean of -log2 q(strand | reads) is at least
the conditional entropy of a strand given its reads. So a wrong model can only raise it.
"""

import logging
import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.machine import in_order
from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.proof.finite.draws import uniform_code_source
from bdc_capacity.proof.reads.guess import Guess
from bdc_capacity.sequencing.bases import BASES, BITS_PER_BASE, UNKNOWN, encoded
from bdc_capacity.sequencing.pool import StrandPool
from bdc_capacity.sequencing.trimming import trimmed

log = logging.getLogger(__name__)

MIN_STRANDS = 10  # no figure is given for a number of reads that fewer strands have


class MeanRedundancy(NamedTuple):
    """In bits per base of the payload."""

    mean: float
    standard_error: float
    strands: int


class HeldOutScores(NamedTuple):
    by_reads: dict[int, MeanRedundancy]  # each over the strands that have so many reads
    at_coverage: MeanRedundancy  # over all strands, each with the reads that it has
    reads: int
    helped: int  # the reads that were trimmed with the help of their true strand


def _mean(redundancies: list[float]) -> MeanRedundancy:
    error = np.std(redundancies, ddof=1) / math.sqrt(len(redundancies))
    return MeanRedundancy(float(np.mean(redundancies)), float(error), len(redundancies))


def _without_unknowns(read: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each N becomes a random base, which tells nothing of the strand."""
    return np.where(read == UNKNOWN, rng.integers(len(BASES), size=len(read)), read)


def score_reads(
    pool: StrandPool,
    sample: dict[int, list[str]],
    channel: Channel,
    *,
    max_reads: int,
    seed: int,
    threads: int,
) -> HeldOutScores:
    guess = Guess(channel, uniform_code_source(channel), pool.span)

    def score(number: int) -> tuple[list[float], int]:
        """The redundancy with 0, 1, ... of this strand's reads, and how many reads were helped."""
        strand, rng = pool.strands[number], np.random.default_rng([seed, number])
        cut = [trimmed(pool, strand, read) for read in sample[number][:max_reads]]
        reads = [_without_unknowns(each.payload, rng) for each in cut]
        payload = encoded(strand[pool.payload]).astype(np.int64)
        redundancies = [float(BITS_PER_BASE)] + [
            -guess.log_probability(payload, reads[:count]) / pool.payload_length
            for count in range(1, len(reads) + 1)
        ]
        return redundancies, sum(each.helped for each in cut)

    scores, helped = [], 0
    for redundancies, helped_reads in in_order(score, sample, threads):
        scores.append(redundancies)
        helped += helped_reads
        log.debug("scoring strand %d of %d", len(scores), len(sample))
    by_reads = {k: [x[k] for x in scores if k < len(x)] for k in range(1, max_reads + 1)}
    return HeldOutScores(
        by_reads={k: _mean(each) for k, each in by_reads.items() if len(each) >= MIN_STRANDS},
        at_coverage=_mean([each[-1] for each in scores]),
        reads=sum(len(each) - 1 for each in scores),
        helped=helped,
    )
