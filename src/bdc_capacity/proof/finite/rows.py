"""What the claims imply for the best error-correcting code of a finite length.

A code for some error probability and some reads serves for any larger one, and for more reads. So a
converse also holds for any smaller one, and for fewer. More reads also carry more information.
"""

import operator
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import Number, exact
from bdc_capacity.proof.claims import NUMBER, SIDES, Claim, Claims
from bdc_capacity.proof.consequences import Consequences
from bdc_capacity.proof.finite.betting import RISK
from bdc_capacity.proof.finite.certificate import CODE_SIZE, CodeSubject
from bdc_capacity.proof.finite.counting import counted_bits, counted_error
from bdc_capacity.proof.finite.known_codes import CORRECTS, known_codes
from bdc_capacity.proof.finite.limits import MAX_LENGTH, MAX_READS
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.general.rows import CHANNEL_DETAILS, channel_in
from bdc_capacity.proof.reads.certificate import INFORMATION, WRITTEN_FORMAT
from bdc_capacity.proof.rows import NO_CERTIFICATE, Implied, Row, RowKind, number, strongest, whole

SAMPLED = "lower", "lower_bits", "error_upper", "information_lower"  # the bounds that may be
_ESTIMATES = "information", "standard_error"
_FILE = r"(lower|upper|information)_q\d_[\w.+-]+\.(json|npz)|not kept|closed form"
_SOURCE = "|uniform|markov [0-9a-f]{16}"


class Setup(NamedTuple):
    """What a row speaks of. An empty source or construction stands for any."""

    channel: Channel
    length: int
    reads: int
    source: str  # of the information
    construction: str  # of the code: its name, or the source of a random one

    def claims(self, claims: Claims, quantity: str, side: str) -> list[Claim]:
        """Those that hold for it. The known codes, which need no certificate, come first."""
        found, wanted = claims.on(quantity, side), self.source
        if (quantity, side) == (CODE_SIZE, "lower"):
            wanted = self.construction
            for name, bits, error in known_codes(*self[:3])[::-1]:
                subject = CodeSubject(self.channel, self.length, error, self.reads, name)
                found.insert(0, Claim(CODE_SIZE, subject, side, bits))
        return [
            claim
            for claim in found
            if (claim.subject.channel, claim.subject.length) == self[:2]
            and (operator.le if side == "lower" else operator.ge)(claim.subject.reads, self.reads)
            and (not wanted or claim.subject.source in ("", wanted))
        ]


def bounds_on_bits(setup: Setup, error: Number, claims: Claims) -> tuple[list[Claim], Implied]:
    """The lower bounds and the best upper bound on log M* at this error probability."""
    lower, upper = (setup.claims(claims, CODE_SIZE, side) for side in SIDES)
    lower = [claim for claim in lower if exact(claim.subject.error) <= exact(error)]
    upper = [claim for claim in upper if exact(claim.subject.error) >= exact(error)]
    return lower, strongest("upper", counted_bits(setup.channel, setup.length, error), upper)


def bounds_on_error(setup: Setup, bits: Number, claims: Claims) -> tuple[list[Claim], Implied]:
    """The upper bounds and the best lower bound on the least error probability of 2^bits words."""
    reached, excluded = (setup.claims(claims, CODE_SIZE, side) for side in SIDES)
    lower = [x._replace(value=x.subject.error) for x in excluded if exact(x.value) < exact(bits)]
    upper = [x._replace(value=x.subject.error) for x in reached if exact(x.value) >= exact(bits)]
    counted = counted_error(setup.channel, setup.length, float(bits))
    return upper, strongest("lower", counted, lower)


def _setup(row: Row, claims: Claims) -> Setup:
    """Without the column `reads` there is one read, and without `construction` a random code."""
    certified = {x.channel for name in (CODE_SIZE, INFORMATION) for x in claims.bounds(name)}
    channel, source = channel_in(row, certified), row.get("source", "")
    require(re.fullmatch(_SOURCE, source), "source must be uniform, or markov and a hash")
    construction = row.get("construction", source)
    is_known = construction in CORRECTS or re.fullmatch(_SOURCE, construction)
    require(is_known, f"construction must be a source, or one of {', '.join(CORRECTS)}")
    reads = whole(row, "reads", 1, MAX_READS) if "reads" in row else 1
    return Setup(channel, whole(row, "length", 1, MAX_LENGTH), reads, source, construction)


def _is_rounding(row: Row, column: str, value: float | None) -> bool:
    """Whether the column is the value, to the digits that it shows."""
    stated = number(row, column)
    unit = Fraction(10) ** min(0, int(Decimal(row[column]).as_tuple().exponent))
    return value is not None and 2 * abs(stated - exact(value)) <= unit


def _information(row: Row, setup: Setup, claims: Claims) -> dict[str, Implied]:
    return {"information_lower": strongest("lower", 0, setup.claims(claims, INFORMATION, "lower"))}


def _rate(row: Row, setup: Setup, claims: Claims) -> dict[str, Implied]:
    require(0 <= (error := number(row, "error")) < 1, "error must be at least 0 and below 1")
    (codes, upper), found = bounds_on_bits(setup, error, claims), _information(row, setup, claims)
    for bits in (strongest("lower", 0, codes), upper):
        found[f"{bits.side}_bits"] = bits
        found[bits.side] = bits._replace(value=bits.value / setup.length)
    return found


def _error(row: Row, setup: Setup, claims: Claims) -> dict[str, Implied]:
    require(0 <= (bits := number(row, "bits")) < 1e6, "bits is out of range")
    (codes, lower), found = bounds_on_error(setup, bits, claims), _information(row, setup, claims)
    return found | {"error_lower": lower, "error_upper": strongest("upper", 1, codes)}


def _require_standards(row: Row, proved: dict[str, Implied]) -> None:
    """The columns `sampled` and `risk` say which figures are past what is proved, and no more."""
    named, risk = row.get("sampled", "").split(), number(row, "risk") if row.get("risk") else 0
    require({*named} <= {*SAMPLED}, f"sampled may name only {', '.join(SAMPLED)}")
    require(0 <= risk <= 1, "risk is not a probability")
    for column in (x for x in SAMPLED if x in row and x in proved):
        name, (side, value, _) = column.removesuffix("_bits"), proved[column]
        is_proved = (operator.le if side == "lower" else operator.ge)(number(row, column), value)
        require(
            is_proved or (name in named and risk >= exact(RISK)),
            f"its {name} is sampled, so the column `sampled` must name {name}, and `risk` {RISK:g}",
        )


def _estimate(row: Row, setup: Setup, claims: Claims) -> dict[str, Implied]:
    """An estimate is no bound, but it needs its certificate."""
    if not (stated := [column for column in _ESTIMATES if row.get(column)]):
        return {}
    own = [x for x in setup.claims(claims, INFORMATION, "lower") if x.subject.reads == setup.reads]
    require(own, NO_CERTIFICATE)
    same = [x for x in own if all(_is_rounding(row, y, getattr(x.subject, y)) for y in stated)]
    require(same, "its information and standard_error are not those of a certificate")
    return {stated[0]: Implied("lower", number(row, stated[0]), (same[0].certificate,))}


def _kind(quantity: str, bounds_of: Any, bounds: set[str], goal: set[str]) -> RowKind:
    def implied(row: Row, known: Consequences) -> dict[str, Implied]:
        setup = _setup(row, known.claims)
        _require_standards(row, bounds_of(row, setup, Claims()))
        return bounds_of(row, setup, known.claims) | _estimate(row, setup, known.claims)

    files = (f"{side}_certificate" for side in (*SIDES, "information", "information_lower"))
    return RowKind(
        f"the {quantity} at a finite length",
        implied,
        bounds=bounds | {"information_lower"},
        subjects={"alphabet", "burst", "reads"},
        details=CHANNEL_DETAILS | goal | {"length", "source", *_ESTIMATES, "sampled", "risk"},
        labels=dict.fromkeys(files, _FILE) | {"name": ".*", "code_bits": NUMBER},
        quantity=quantity,
        format=WRITTEN_FORMAT,
        published=("finite.csv",),
    )


ROWS = [
    _kind("code rate", _rate, {*SIDES, "lower_bits", "upper_bits"}, {"error", "construction"}),
    _kind("error probability", _error, {"error_lower", "error_upper"}, {"bits", "construction"}),
    _kind(INFORMATION, _information, set(), set()),
]
