"""One pass over the reads, which counts them all and keeps a random sample of bounded size."""

import logging
import random
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from bdc_capacity.sequencing.matching import ReadMatcher
from bdc_capacity.sequencing.pool import StrandPool

log = logging.getLogger(__name__)

MAX_SCORED_STRANDS = 5000
MAX_FITTED_STRANDS = 20_000
KEPT_PER_STRAND = 8  # the most that can be scored together
KEPT_IN_SMALL_POOL = 10_000  # a pool with few strands keeps more of each, up to this many in all
MOST_LONG = 0.1  # a larger share of reads with room for two strands is worth a warning


class ReadSample(NamedTuple):
    """`fitted` and `scored` map the strands of two disjoint sets to reads of them.

    The sets are drawn before any read is seen, so they include strands with no read. Both the
    strands and the reads of each are in random order.
    """

    reads: int
    coverage: np.ndarray  # the number of matched reads of each strand
    fitted: dict[int, list[str]]
    scored: dict[int, list[str]]


def add_to_reservoir(kept: list[str], read: str, seen: int, size: int, rng: random.Random) -> None:
    """Keep a uniform sample, in uniform order, of `seen` earlier reads and this one."""
    place = rng.randrange(seen + 1)
    if seen < size:
        kept.insert(place, read)
    elif place < size:
        kept[place] = read


def sample_reads(pool: StrandPool, reads: Iterable[str], seed: int) -> ReadSample:
    rng, matcher = random.Random(seed), ReadMatcher(pool)
    order = rng.sample(range(len(pool.strands)), len(pool.strands))
    split = min(len(order) // 2, MAX_SCORED_STRANDS)
    scored, fitted = order[:split], order[split : split + MAX_FITTED_STRANDS]
    kept: dict[int, list[str]] = {strand: [] for strand in scored + fitted}
    size = max(KEPT_PER_STRAND, KEPT_IN_SMALL_POOL // len(kept))
    coverage, total, long_reads = np.zeros(len(order), np.int64), 0, 0
    for total, read in enumerate(reads, 1):
        if match := matcher.match(read):
            if match.strand in kept:
                seen = int(coverage[match.strand])
                add_to_reservoir(kept[match.strand], match.read, seen, size, rng)
            coverage[match.strand] += 1
            long_reads += len(match.read) < len(read)
        if total % 1000 == 0:
            log.debug("matching read %s", f"{total:,}")
    if long_reads > MOST_LONG * coverage.sum():
        log.warning(
            "%.0f%% of the matched reads are over twice as long as a strand; if they hold several"
            " strands, split them first, or only the best counts and the rates come out too low",
            100 * long_reads / coverage.sum(),
        )
    return ReadSample(total, coverage, {x: kept[x] for x in fitted}, {x: kept[x] for x in scored})
