"""The entropy of strands that the fit has not seen, and the redundancy that their reads leave.

For any q(x | reads) that sums to 1 over x, the mean of -log2 q(strand | reads) is at least the
conditional entropy of a strand given its reads. So a wrong model can only raise it.
"""

import logging
import math
from itertools import product
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.machine import in_order
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.sequencing.bases import BASES, BITS_PER_BASE, UNKNOWN
from bdc_capacity.sequencing.decoder import base_factors
from bdc_capacity.sequencing.em import ModelFit
from bdc_capacity.sequencing.lattice import END, START, ReadModel
from bdc_capacity.sequencing.molecules import Molecule, Read
from bdc_capacity.sequencing.source import PoolSource

log = logging.getLogger(__name__)

MIN_STRANDS = 10  # no figure is given for a number of reads that fewer strands have
# With many reads the redundancy is a rare, large cost, which a sample may lack. So each standard
# error allows for one more strand that costs this many bits, as an error in all its reads would.
UNSEEN_BITS = 10
FEWER_SHARES = 0, 0.003, 0.03, 0.3, 0.9  # that the decoder with one read fewer may be given


class Estimate(NamedTuple):
    mean: float
    error: float


class Scores(NamedTuple):
    """costs[strand, k] is -log2 q given k molecules, in bits. It is NaN if there are fewer."""

    costs: np.ndarray  # of the payload
    whole_costs: np.ndarray  # of the whole strand
    lengths: np.ndarray  # of each payload

    @property
    def counts(self) -> np.ndarray:
        return np.isfinite(self.costs).sum(axis=1) - 1

    @property
    def entropy(self) -> Estimate:
        per_base = self.costs[:, 0] / self.lengths
        error = per_base.std(ddof=1) / math.sqrt(len(per_base))
        return Estimate(min(float(per_base.mean()), BITS_PER_BASE), float(error))

    def information(self, counts: np.ndarray) -> Estimate:
        """Per base, with so many molecules of each strand, over those with a count above 0."""
        (at,) = np.nonzero(counts)
        entropies = self.costs[:, 0] / self.lengths
        left = self.costs[at, counts[at]] / self.lengths[at]
        influence = (entropies - entropies.mean()) / len(entropies)
        influence[at] -= (left - left.mean()) / max(len(at) - 1, 1)
        error = math.hypot(*influence, UNSEEN_BITS / self.lengths[at].sum())
        return Estimate(max(self.entropy.mean - float(left.mean()), 0.0), error)

    def by_reads(self) -> dict[int, Estimate]:
        """Each over the strands that have so many molecules."""
        having = {k: self.counts >= k for k in range(1, self.costs.shape[1])}
        return {k: self.information(k * x) for k, x in having.items() if x.sum() >= MIN_STRANDS}

    def pool_information(self, coverage: np.ndarray, bases: int) -> float:
        """Per base of a pool with this coverage of each strand, whose reads come in no order."""
        (at,), lost = np.nonzero(self.counts), int((coverage == 0).sum())
        per_strand = self.whole_costs[:, 0].mean() - self.whole_costs[at, self.counts[at]].mean()
        per_strand -= max(np.mean(self.costs[:, 0] - BITS_PER_BASE * self.lengths), 0)
        order = (math.lgamma(len(coverage) + 1) - math.lgamma(lost + 1)) / math.log(2)
        return max(float((len(coverage) - lost) * per_strand - order) / bases, 0.0)


def _hedged(own: np.ndarray, fewer: np.ndarray, prior: np.ndarray) -> np.ndarray:
    """The best of a few mixtures of a decoder's factors with those from fewer reads, and from none.

    Errors that reads share make a decoder too sure. The prior gets at least one base's share.
    """
    prior_shares = np.geomspace(1 / len(own), 0.1, 8, dtype=np.float32)
    mixtures = (
        (1 - y) * ((1 - x) * own + x * fewer) + y * prior
        for x, y in product(FEWER_SHARES, prior_shares)
    )
    return max(mixtures, key=lambda x: np.log(x).sum(dtype=float))


def score_strands(
    source: PoolSource, model: ReadModel, sample: dict[int, list[Molecule]], threads: int
) -> Scores:
    pool, most = source.pool, max(map(len, sample.values()))
    factors = np.ones((len(sample), most + 1, pool.width), np.float32)
    counts = np.array([*map(len, sample.values())])

    def score(row: int) -> None:
        strand, columns = strands[row], pool.columns(strands[row])
        factors[row, 0, columns] = source.probabilities(strand)
        if molecules := sample[strand]:
            found = base_factors(model, source.prior(strand), source.bases(strand), molecules)
            factors[row][1 : len(found) + 1, columns] = found

    strands = list(sample)
    for done, _ in enumerate(in_order(score, range(len(strands)), threads), 1):
        log.debug("scoring strand %d of %d", done, len(strands))
    for k in range(1, most + 1):
        at = (counts >= k)[:, None] & (pool.bases[strands] != UNKNOWN)
        factors[:, k][at] = _hedged(factors[:, k][at], factors[:, k - 1][at], factors[:, 0][at])
        factors[counts < k, k] = np.nan
    costs, payload = -np.log2(factors), slice(pool.primers[0], pool.width - pool.primers[1])
    lengths = np.array([*map(pool.payload_length, strands)])
    return Scores(costs[..., payload].sum(axis=2, dtype=float), costs.sum(2, dtype=float), lengths)


def simulated(
    strands: list[str], fitted: ModelFit, sample: dict[int, list[Molecule]], seed: int
) -> dict[int, list[Molecule]]:
    """The sample, with each read replaced by one of its kind from the fitted model."""
    rng, ends = np.random.default_rng(seed), fitted.ends
    channel = Channel(alphabet=4, **fitted.rates._asdict())
    missing, extra = ends.missing.cumsum(axis=-1), ends.extra.cumsum(axis=-1)
    adapters = (ends.flank[..., :UNKNOWN] + 1e-9).cumsum(axis=-1)

    def number(sums: np.ndarray) -> int:
        return int(sums.searchsorted(rng.random() * sums[-1]))

    def flank(kind: int, side: int) -> str:
        size = number(extra[kind, side])
        near = [*map(number, adapters[kind, side, :size])]
        return "".join(BASES[x] for x in near + rng.integers(4, size=size - len(near)).tolist())

    def drawn(strand: str, kind: int) -> Read:
        part = strand[: len(strand) - number(missing[kind, END])][number(missing[kind, START]) :]
        (middle,) = channel.transmit(part, seed=int(rng.integers(2**62)))
        return Read(flank(kind, START)[::-1] + middle + flank(kind, END), "", kind)

    return {
        strand: [tuple(drawn(strands[strand], read.kind) for read in x) for x in molecules]
        for strand, molecules in sample.items()
    }
