"""What the claims imply for the best error-correcting code of a finite length.

A converse also holds at any smaller error probability, and an achievability bound at any larger.
"""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import Number, exact
from bdc_capacity.proof.claims import SIDES, Claim, Claims
from bdc_capacity.proof.consequences import Consequences
from bdc_capacity.proof.finite.betting import RISK
from bdc_capacity.proof.finite.certificate import CODE_SIZE, FORMAT
from bdc_capacity.proof.finite.counting import counted_bits, counted_error
from bdc_capacity.proof.finite.limits import MAX_LENGTH, MAX_READS
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.general.rows import CHANNEL_DETAILS, channel_in
from bdc_capacity.proof.reads.certificate import INFORMATION
from bdc_capacity.proof.rows import NO_CERTIFICATE, Implied, Row, RowKind, number, strongest, whole

# The bounds that are sampled, each with the trivial value at which it needs no sample.
SAMPLED = {"lower": 0, "lower_bits": 0, "error_upper": 1, "information_lower": 0}
_ESTIMATES = "information", "standard_error"
_FILE = r"(lower|upper|information)_q\d_[\w.+-]+\.(json|npz)|not kept|closed form"


class Setup(NamedTuple):
    """What a row speaks of. An empty source stands for any."""

    channel: Channel
    length: int
    reads: int
    source: str

    def claims(self, claims: Claims, quantity: str, side: str) -> list[Claim]:
        """Those that hold for it."""
        return [
            claim
            for claim in claims.on(quantity, side)
            if (claim.subject.channel, claim.subject.length, claim.subject.reads) == self[:3]
            and (not self.source or claim.subject.source in ("", self.source))
        ]


def best_bits(setup: Setup, error: Number, claims: Claims) -> tuple[Implied, Implied]:
    """The lower and the upper bound on log M* at this error probability."""
    lower, upper = (setup.claims(claims, CODE_SIZE, side) for side in SIDES)
    lower = [claim for claim in lower if exact(claim.subject.error) <= exact(error)]
    upper = [claim for claim in upper if exact(claim.subject.error) >= exact(error)]
    counted = counted_bits(setup.channel, setup.length, error)
    return strongest("lower", 0, lower), strongest("upper", counted, upper)


def best_errors(setup: Setup, bits: Number, claims: Claims) -> tuple[Implied, Implied]:
    """The lower and the upper bound on the least error probability of 2^bits words."""
    reached, excluded = (setup.claims(claims, CODE_SIZE, side) for side in SIDES)
    lower = [x._replace(value=x.subject.error) for x in excluded if exact(x.value) < exact(bits)]
    upper = [x._replace(value=x.subject.error) for x in reached if exact(x.value) >= exact(bits)]
    counted = counted_error(setup.channel, setup.length, float(bits))
    return strongest("lower", counted, lower), strongest("upper", 1, upper)


def sampled_bounds(figures: dict[str, Any]) -> list[str]:
    """What the column `sampled` must name for these figures. `lower` stands for its bits too."""
    names = (x for x, trivial in SAMPLED.items() if figures.get(x, trivial) != trivial)
    return [*dict.fromkeys(name.removesuffix("_bits") for name in names)]


def _require_standards(row: Row) -> None:
    """The columns `sampled` and `risk` say which figures are sampled, and nothing else."""
    named, risk = row.get("sampled", "").split(), number(row, "risk") if row.get("risk") else 0
    require({*named} <= SAMPLED.keys(), f"sampled may name only {', '.join(SAMPLED)}")
    require(0 <= risk <= 1, "risk is not a probability")
    for name in sampled_bounds({column: number(row, column) for column in row.keys() & SAMPLED}):
        require(
            name in named and risk >= exact(RISK),
            f"its {name} is sampled, so the column `sampled` must name {name}, and `risk` {RISK:g}",
        )


def _setup(row: Row, claims: Claims) -> Setup:
    """A row without the column `reads` speaks of one read."""
    certified = {x.channel for name in (CODE_SIZE, INFORMATION) for x in claims.bounds(name)}
    channel, source = channel_in(row, certified), row.get("source", "")
    is_source = re.fullmatch("|uniform|markov [0-9a-f]{16}", source)
    require(is_source, "source must be uniform, or markov and a hash")
    reads = whole(row, "reads", 1, MAX_READS) if "reads" in row else 1
    return Setup(channel, whole(row, "length", 1, MAX_LENGTH), reads, source)


def _is_rounding(row: Row, column: str, value: float | None) -> bool:
    """Whether the column is the value, to the digits that it shows."""
    stated = number(row, column)
    unit = Fraction(10) ** min(0, int(Decimal(row[column]).as_tuple().exponent))
    return value is not None and 2 * abs(stated - exact(value)) <= unit


def _information(row: Row, known: Consequences) -> dict[str, Implied]:
    """Any row may have these columns. An estimate is no bound, but it needs its certificate."""
    claims = _setup(row, known.claims).claims(known.claims, INFORMATION, "lower")
    _require_standards(row)
    found = {"information_lower": strongest("lower", 0, claims)}
    if stated := [column for column in _ESTIMATES if row.get(column)]:
        require(claims, NO_CERTIFICATE)
        same = [
            x for x in claims if all(_is_rounding(row, y, getattr(x.subject, y)) for y in stated)
        ]
        require(same, "its information and standard_error are not those of a certificate")
        found[stated[0]] = Implied("lower", number(row, stated[0]), (same[0].certificate,))
    return found


def _rate(row: Row, known: Consequences) -> dict[str, Implied]:
    setup, error, found = _setup(row, known.claims), number(row, "error"), {}
    require(0 <= error < 1, "error must be at least 0 and below 1")
    for bits in best_bits(setup, error, known.claims):
        found[f"{bits.side}_bits"] = bits
        found[bits.side] = bits._replace(value=bits.value / setup.length)
    return found | _information(row, known)


def _error(row: Row, known: Consequences) -> dict[str, Implied]:
    setup, bits = _setup(row, known.claims), number(row, "bits")
    require(0 <= bits < 1e6, "bits is out of range")
    lower, upper = best_errors(setup, bits, known.claims)
    return {"error_lower": lower, "error_upper": upper} | _information(row, known)


def _kind(quantity: str, implied: Any, bounds: set[str], goal: set[str]) -> RowKind:
    return RowKind(
        f"the {quantity} at a finite length",
        implied,
        bounds=bounds | {"information_lower"},
        subjects={"alphabet", "burst", "reads"},
        details=CHANNEL_DETAILS | goal | {"length", "source", *_ESTIMATES, "sampled", "risk"},
        labels={f"{side}_certificate": _FILE for side in (*SIDES, "information")},
        quantity=quantity,
        format=FORMAT,
        published=("finite.csv",),
    )


ROWS = [
    _kind("code rate", _rate, {*SIDES, "lower_bits", "upper_bits"}, {"error"}),
    _kind("error probability", _error, {"error_lower", "error_upper"}, {"bits"}),
    _kind(INFORMATION, _information, set(), set()),
]
