"""What the claims on the information of one strand imply for a pool of strands."""

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import exact
from bdc_capacity.proof.claims import SIDES, Claim, Claims
from bdc_capacity.proof.consequences import Consequences
from bdc_capacity.proof.finite.betting import RISK
from bdc_capacity.proof.finite.counting import input_count
from bdc_capacity.proof.finite.limits import MAX_LENGTH, MAX_READS
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.general.rows import CHANNEL_DETAILS, channel_in
from bdc_capacity.proof.pool.bounds import (
    MAX_STRANDS,
    RANGES,
    Density,
    Pool,
    least_bits,
    most_bits,
    read_probabilities,
)
from bdc_capacity.proof.reads.certificate import INFORMATION
from bdc_capacity.proof.rows import NO_CERTIFICATE, Implied, Row, RowKind, number, whole

QUANTITY, FORMAT = "pool rate", 5
# The lower bound takes one claim for each number of reads.
POOL_RISK = float(MAX_READS * exact(RISK))
ESTIMATES = "information", "standard_error"


class Strand(NamedTuple):
    """The kind of strand in a pool. Its shared bases carry nothing."""

    channel: Channel
    length: int
    shared_bases: int
    source: str

    def claims(self, claims: Claims) -> list[Claim]:
        """A strand is drawn before its reads are counted, so all must have this one source."""
        return [
            claim
            for claim in claims.on(INFORMATION, "lower")
            if (claim.subject.channel, claim.subject.length) == (self.channel, self.length)
            and claim.subject.source == self.source
        ]

    def bases(self, pool: Pool) -> int:
        return pool.strands * (self.length + self.shared_bases)


def pool_bits(strand: Strand, pool: Pool, claims: Claims) -> tuple[Implied, Implied]:
    """The lower and the upper bound. A claim of 0 is never tested, so it says nothing of a mean."""
    own = [x for x in strand.claims(claims) if 0 < exact(x.value) * strand.length < x.subject.cap]
    means = [Density(x.subject.reads, exact(x.value) * strand.length, x.subject.cap) for x in own]
    lower = Implied("lower", least_bits(pool, means), tuple(x.certificate for x in own))
    return lower, Implied("upper", most_bits(pool, input_count(strand.channel, strand.length)))


def estimated(strand: Strand, claims: Claims) -> list[list[Claim]]:
    """The claims with an estimate for one read, for two, and so on while there are any."""
    guided = [x for x in strand.claims(claims) if x.subject.is_guided]
    known = [x for x in guided if None not in (x.subject.information, x.subject.standard_error)]
    by_reads = [[x for x in known if x.subject.reads == k + 1] for k in range(MAX_READS)]
    return by_reads[: [*by_reads, []].index([])]


def pool_estimates(
    strand: Strand, pool: Pool, by_reads: list[list[Claim]], choose: Callable[..., float]
) -> dict[str, float]:
    """The ESTIMATES, which are no bounds. Each rises with the figures that are chosen for it."""
    lost, *shares = map(float, read_probabilities(pool))
    shares[len(by_reads) - 1 :] = [sum(shares[len(by_reads) - 1 :])]
    means, errors = (
        [
            share * choose(getattr(x.subject, name) for x in claims) * strand.length * pool.strands
            for share, claims in zip(shares, by_reads, strict=True)
        ]
        for name in ESTIMATES
    )
    order = (math.lgamma(pool.strands + 1) - math.lgamma(pool.strands * lost + 1)) / math.log(2)
    bits = max(sum(means) - order, 0.0), sum(errors)  # the estimates share a seed, so errors add
    return {name: x / strand.bases(pool) for name, x in zip(ESTIMATES, bits, strict=True)}


def _require_estimates(row: Row, strand: Strand, pool: Pool, claims: Claims) -> None:
    """To the digits shown, each lies among those that the certificates give."""
    reads, by_reads = whole(row, "max_reads", 1, MAX_READS), estimated(strand, claims)
    require(reads <= len(by_reads), NO_CERTIFICATE)
    least, most = (pool_estimates(strand, pool, by_reads[:reads], end) for end in (min, max))
    for name in filter(row.get, ESTIMATES):
        stated = number(row, name)
        slack = Fraction(10) ** min(0, int(Decimal(row[name]).as_tuple().exponent)) / 2 + 1e-6
        fits = least[name] - slack <= stated <= most[name] + slack
        require(fits, f"its {name} is not that of the certificates")


def _implied(row: Row, known: Consequences) -> dict[str, Implied]:
    channel = channel_in(row, {x.channel for x in known.claims.bounds(INFORMATION)})
    sizes = whole(row, "length", 1, MAX_LENGTH), whole(row, "shared_bases", 0, MAX_LENGTH)
    strand, found = Strand(channel, *sizes, row.get("source", "uniform")), {}
    pool = Pool(whole(row, "strands", 2, MAX_STRANDS), **{x: number(row, x) for x in RANGES})
    for bits in pool_bits(strand, pool, known.claims):
        found[f"{bits.side}_bits"] = bits
        found[bits.side] = bits._replace(value=bits.value / strand.bases(pool))
    if row.keys() & {"lower", "lower_bits", "sampled", "risk"}:
        is_said = row.get("sampled") == "lower" and exact(POOL_RISK) <= number(row, "risk") <= 1
        require(is_said, f"the column `sampled` must name lower, and `risk` {POOL_RISK:g}")
    if any(map(row.get, ESTIMATES)):
        _require_estimates(row, strand, pool, known.claims)
        name = next(filter(row.get, ESTIMATES))
        needed = tuple(x.certificate for x in strand.claims(known.claims))
        found[name] = Implied("lower", number(row, name), needed)
    return found


ROWS = [
    RowKind(
        "a pool of strands",
        _implied,
        bounds={*SIDES, "lower_bits", "upper_bits"},
        subjects={"alphabet", "burst", "strands", "depth", "dispersion"},
        details=CHANNEL_DETAILS
        | {"length", "shared_bases", "source", "error", *ESTIMATES, "max_reads", "sampled", "risk"},
        labels={"lower_certificate": "finite|not kept", "upper_certificate": "closed form"},
        quantity=QUANTITY,
        format=FORMAT,
        published=("pool.csv",),
    )
]
