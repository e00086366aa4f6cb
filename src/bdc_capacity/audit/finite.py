"""The rows on error-correcting codes of a finite length, and how the certificates imply them."""

import re
from collections.abc import Hashable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from bdc_capacity.audit import any_channel, finite_certificates, reads_certificates
from bdc_capacity.audit.channel_summary import ALPHABETS, MEANS
from bdc_capacity.audit.comparison import NO_CERTIFICATE, Row, compare, number, whole
from bdc_capacity.audit.consequences import Consequences
from bdc_capacity.audit.family import KindFamily, RowKind
from bdc_capacity.audit.finite_certificates import LEDGER
from bdc_capacity.audit.ledger import Ledger
from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import exact
from bdc_capacity.proof.any_channel.channel import COLUMNS, Channel
from bdc_capacity.proof.finite.betting import RISK
from bdc_capacity.proof.finite.counting import counted_bits, counted_error
from bdc_capacity.proof.finite.limits import MAX_LENGTH, MAX_READS
from bdc_capacity.results import CODE_RATE, ERROR_PROBABILITY, FINITE_FORMAT, INFORMATION, SIDES

_RATES, _ERRORS = {*SIDES, "lower_bits", "upper_bits"}, {"error_lower", "error_upper"}
_SAMPLED = "lower", "error_upper", "information_lower"
_ESTIMATES = "information", "standard_error"


class Setup(NamedTuple):
    """What a row speaks of. An empty source stands for any."""

    channel: Channel
    length: int
    reads: int
    source: str

    def claims(self, ledger: Ledger, quantity: str, side: str) -> dict[Any, float]:
        """The bounds from one side that hold for it, by their subjects."""
        return {
            subject: bounds[side]
            for subject, bounds in ledger.bounds(quantity).items()
            if (subject.channel, subject.length, subject.reads) == self[:3]
            and side in bounds
            and (not self.source or subject.source in ("", self.source))
        }


def _setup(row: Row, claims: Ledger) -> Setup:
    """A row without the column `reads` speaks of one read."""
    source, sampled = row.get("source", ""), set(row.get("sampled", "").replace("\\_", "_").split())
    is_source = re.fullmatch("|uniform|markov [0-9a-f]{16}", source)
    require(is_source, "source must be uniform, or markov and a hash")
    require(sampled <= {*_SAMPLED}, f"sampled may name only {', '.join(_SAMPLED)}")
    require(not row.get("risk") or 0 <= number(row, "risk") <= 1, "risk is not a probability")
    known = {x.channel for quantity in (LEDGER, INFORMATION) for x in claims.bounds(quantity)}
    any_channel.require_summary(row, channel := any_channel.channel_among(row, known))
    reads = whole(row, "reads", 1, MAX_READS) if "reads" in row else 1
    return Setup(channel, whole(row, "length", 1, MAX_LENGTH), reads, row.get("source", ""))


def _points(setup: Setup, claims: Ledger, side: str) -> list[tuple[Fraction, Fraction]]:
    """The error probability and the bits of each claim from one side."""
    bounds = setup.claims(claims, LEDGER, side)
    return [(exact(subject.error), exact(bits)) for subject, bits in bounds.items()]


def _require_label(row: Row, column: str) -> None:
    named = column in row.get("sampled", "").replace("\\_", "_").split()
    require(
        named and row.get("risk") and number(row, "risk") >= exact(RISK),
        f"its {column} is sampled, so the column `sampled` must name {column}, and `risk` {RISK:g}",
    )


def _is_rounding(row: Row, column: str, value: float) -> bool:
    """Whether the column is the value, to the digits that it shows."""
    difference = abs(number(row, column) - exact(value))
    return 2 * difference <= Fraction(10) ** min(0, int(Decimal(row[column]).as_tuple().exponent))


def _check_information(row: Row, known: Consequences) -> None:
    bounds = _setup(row, known.claims).claims(known.claims, INFORMATION, "lower")
    if "information_lower" in row:
        compare(row, "information_lower", "lower", max([0, *bounds.values()]), bool(bounds))
        if number(row, "information_lower") > 0:
            _require_label(row, "information_lower")
    if stated := [column for column in _ESTIMATES if column in row]:
        require(bounds, NO_CERTIFICATE)
        is_known = any(all(_is_rounding(row, x, getattr(y, x)) for x in stated) for y in bounds)
        require(is_known, "its information and standard_error are not those of a certificate")


def _check_rate(row: Row, known: Consequences) -> None:
    setup, error = _setup(row, known.claims), number(row, "error")
    require(0 <= error < 1, "error must be at least 0 and below 1")
    upper = [bits for at, bits in _points(setup, known.claims, "upper") if at >= error]
    lower = [bits for at, bits in _points(setup, known.claims, "lower") if at <= error]
    counted = exact(counted_bits(setup.channel, setup.length, error))
    for column in sorted(row.keys() & _RATES):
        side, unit = column.removesuffix("_bits"), 1 if column.endswith("_bits") else setup.length
        proved = min([counted, *upper]) if side == "upper" else max([Fraction(0), *lower])
        compare(row, column, side, proved / unit, bool(upper if side == "upper" else lower))
        if side == "lower" and number(row, column) > 0:
            _require_label(row, "lower")
    _check_information(row, known)


def _check_error(row: Row, known: Consequences) -> None:
    """For error-correcting codes of 2^bits words."""
    setup, bits = _setup(row, known.claims), number(row, "bits")
    require(0 <= bits < 1e6, "bits is out of range")
    if "error_lower" in row:
        errors = [at for at, most in _points(setup, known.claims, "upper") if most < bits]
        counted = exact(counted_error(setup.channel, setup.length, float(bits)))
        compare(row, "error_lower", "lower", max([counted, *errors]), bool(errors))
    if "error_upper" in row:
        errors = [at for at, least in _points(setup, known.claims, "lower") if least >= bits]
        compare(row, "error_upper", "upper", min([Fraction(1), *errors]), bool(errors))
        if number(row, "error_upper") < 1:
            _require_label(row, "error_upper")
    _check_information(row, known)


def _rests_on(row: Row, shipped: Consequences) -> set[Hashable]:
    setup = _setup(row, shipped.claims)
    return {
        (quantity, subject)
        for quantity in (LEDGER, INFORMATION)
        for side in SIDES
        for subject in setup.claims(shipped.claims, quantity, side)
    }


def _row_kind(about: str, quantity: str, bounds: set[str], goal: set[str], check: Any) -> RowKind:
    names = r"(lower|upper|information)_q\d_[\w.+-]+\.(json|npz)|not kept|closed form"
    channel = {*COLUMNS[1:], *ALPHABETS, *MEANS}
    return RowKind(
        about=about,
        quantities={quantity},
        format=FINITE_FORMAT,
        bounds=bounds | {"information_lower"},
        subjects={"alphabet", "burst", "reads"},
        details=channel | goal | {"length", "source", *_ESTIMATES, "sampled", "risk"},
        labels={f"{side}_certificate": names for side in (*SIDES, "information")},
        check=check,
        rests_on=_rests_on,
    )


FAMILY = KindFamily(
    certificates=[*finite_certificates.KINDS, *reads_certificates.KINDS],
    rows=[
        _row_kind(
            "the rate of an error-correcting code", CODE_RATE, _RATES, {"error"}, _check_rate
        ),
        _row_kind(
            "the error probability of an error-correcting code",
            ERROR_PROBABILITY,
            _ERRORS,
            {"bits"},
            _check_error,
        ),
        _row_kind("the information in reads", INFORMATION, set(), set(), _check_information),
    ],
    shipped_certificates=["certificates/finite/*"],
    shipped_tables=["finite.csv"],
)
