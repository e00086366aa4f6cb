"""The certificates and the rows on codes of a finite length: their claims, and their checks.

A certificate speaks of a channel, a length and an error probability. The converse says that every
code with at most that error probability has at most 2^upper_bits words. The achievability bound
says that some such code has at least 2^lower_bits words. It is sampled, and not proved.
"""

import hashlib
import json
from collections.abc import Hashable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from bdc_capacity.audit import any_channel
from bdc_capacity.audit.comparison import NO_CERTIFICATE, Row, compare, number, whole
from bdc_capacity.audit.consequences import Consequences
from bdc_capacity.audit.family import CertificateKind, KindFamily, RowKind
from bdc_capacity.audit.ledger import Ledger
from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import exact
from bdc_capacity.proof.any_channel.channel import COLUMNS, Channel
from bdc_capacity.proof.finite.achievability import RISK, RandomCode, Sampling, passes_test
from bdc_capacity.proof.finite.converse import ConverseWitness, Grid, most_bits, proved_curve
from bdc_capacity.proof.finite.draws import CodeSource
from bdc_capacity.proof.finite.limits import MAX_LENGTH
from bdc_capacity.proof.finite.transitions import Shape
from bdc_capacity.results import CODE_RATE, ERROR_PROBABILITY, FINITE_FORMAT, SIDES
from bdc_capacity.store.archive import Record

LEDGER = "code size"
_FIELDS = *COLUMNS, "table", "length", "error"
_RATES, _ERRORS = {*SIDES, "lower_bits", "upper_bits"}, {"error_lower", "error_upper"}


class CodeSubject(NamedTuple):
    channel: Channel
    length: int
    error: float


def subject_of(record: Record) -> CodeSubject:
    channel = any_channel.channel_of(record, FINITE_FORMAT)
    require(0 <= record.number("error") <= 1, "error is not a probability")
    return CodeSubject(channel, record.whole("length"), record.number("error"))


def converse_fields(witness: ConverseWitness) -> dict[str, Any]:
    shape = witness.shape._asdict() | {"guess": witness.guess} if witness.shape else {}
    return {
        "longest": witness.longest,
        "weights": witness.weights,
        **shape,
        **witness.grid._asdict(),
    }


def _check_converse(record: Record, threads: int) -> None:
    channel, length, error = subject_of(record)
    shape, guess = None, np.empty(0, np.int64)
    if any(name in record for name in (*Shape._fields, "guess")):
        sizes = map(record.whole, Shape._fields[1:])
        shape = Shape(record.array("symmetries", np.int64, 2), *sizes)
        guess = record.array("guess", np.int64, 4)
    grid = Grid(
        points=record.whole("points"),
        points_per_bit=record.whole("points_per_bit"),
        drift=record.number("drift"),
        slope=record.number("slope"),
        shortest=record.whole("shortest"),
        log_weights=record.array("log_weights"),
    )
    witness = ConverseWitness(
        record.whole("longest"), shape, record.array("weights", np.int64), guess, grid
    )
    proved = most_bits(proved_curve(channel, witness, length, threads), error)
    claim = record.number("upper_bits")
    require(claim >= proved, f"claims upper_bits {claim}, but its witness gives {proved:.6f}")


def is_confirmed(
    subject: CodeSubject, bits: float, source: CodeSource, how: Sampling, threads: int
) -> bool:
    """Sample an achievability bound, with a seed that depends on its whole claim and witness."""
    channel, length, error = subject
    if bits == 0 or error == 1:  # one word is never mistaken, and any code errs at most always
        return bits >= 0
    whole_claim = [channel.row(), length, error, bits, *source, *how]
    seed = hashlib.sha256(json.dumps(whole_claim, default=np.ndarray.tolist).encode()).digest()
    return passes_test(RandomCode(channel, source, length, bits, how), error, how, seed, threads)


def _check_achievability(record: Record, threads: int) -> None:
    source = CodeSource(*(record.array(name, np.int64, 2) for name in CodeSource._fields))
    how = Sampling(
        band=record.whole("band"),
        strata=record.array("strata", np.int64),
        largest=record.number("largest"),
        rivals=record.number("rivals"),
        stake=record.number("stake"),
        batches=record.whole("batches"),
    )
    require(record.text("standard") == "sampled", "it must say that it is sampled")
    require(record.number("risk") >= RISK, f"its risk is {RISK:g}, and it states less")
    confirmed = is_confirmed(subject_of(record), record.number("lower_bits"), source, how, threads)
    require(confirmed, "the samples do not confirm its claim")


def _claim(record: Record, claims: Ledger) -> None:
    side = "upper" if record.text("kind") == "finite_converse" else "lower"
    claims.add_bound(LEDGER, subject_of(record), side, record.number(f"{side}_bits"))


def _subjects(row: Row, claims: Ledger) -> list[CodeSubject]:
    """Those with the row's channel and length."""
    known, length = claims.bounds(LEDGER), whole(row, "length", 1, MAX_LENGTH)
    channel = any_channel.channel_among(row, {subject.channel for subject in known})
    return [subject for subject in known if (subject.channel, subject.length) == (channel, length)]


def _points(row: Row, claims: Ledger, side: str) -> list[tuple[Fraction, Fraction]]:
    """The error probability and the bits of each claim from one side."""
    bounds = {subject: claims.bounds(LEDGER)[subject] for subject in _subjects(row, claims)}
    return [(exact(x.error), exact(bits[side])) for x, bits in bounds.items() if side in bits]


def _require_label(row: Row, column: str) -> None:
    labelled = (
        row.get("sampled") == column and row.get("risk") and number(row, "risk") >= exact(RISK)
    )
    require(
        labelled,
        f"its {column} is sampled, so the column `sampled` must say {column}, and `risk` {RISK:g}",
    )


def _check_rate(row: Row, known: Consequences) -> None:
    error, length = number(row, "error"), whole(row, "length", 1, MAX_LENGTH)
    upper = [bits for at, bits in _points(row, known.claims, "upper") if at >= error]
    lower = [bits for at, bits in _points(row, known.claims, "lower") if at <= error]
    for column in sorted(row.keys() & _RATES):
        side, unit = column.removesuffix("_bits"), 1 if column.endswith("_bits") else length
        require(upper or side == "lower", NO_CERTIFICATE)
        proved = min(upper) if side == "upper" else max([Fraction(0), *lower])
        compare(row, column, side, proved / unit, bool(lower) or side == "upper")
        if side == "lower" and number(row, column) > 0:
            _require_label(row, "lower")


def _check_error(row: Row, known: Consequences) -> None:
    """For codes of 2^bits words."""
    bits = number(row, "bits")
    if "error_lower" in row:
        errors = [at for at, most in _points(row, known.claims, "upper") if most < bits]
        compare(row, "error_lower", "lower", max([Fraction(0), *errors]), bool(errors))
    if "error_upper" in row:
        errors = [at for at, least in _points(row, known.claims, "lower") if least >= bits]
        compare(row, "error_upper", "upper", min([Fraction(1), *errors]), bool(errors))
        if number(row, "error_upper") < 1:
            _require_label(row, "error_upper")


def _rests_on(row: Row, shipped: Consequences) -> set[Hashable]:
    return {(LEDGER, subject) for subject in _subjects(row, shipped.claims)}


_SHARED: dict[str, Any] = {
    "format": FINITE_FORMAT,
    "subjects": {"alphabet"},
    "labels": {
        f"{side}_certificate": r"(lower|upper)_q\d_[\w.+-]+\.(json|npz)|not kept" for side in SIDES
    },
    "rests_on": _rests_on,
}
_DETAILS = {*COLUMNS[1:], "length", "sampled", "risk"}
FAMILY = KindFamily(
    certificates=[
        CertificateKind(
            name="finite_converse",
            format=FINITE_FORMAT,
            fields=(
                *_FIELDS,
                "upper_bits",
                "longest",
                "weights",
                "guess",
                *Shape._fields,
                *Grid._fields,
            ),
            check=_check_converse,
            claim=_claim,
        ),
        CertificateKind(
            name="finite_achievability",
            format=FINITE_FORMAT,
            fields=(
                *_FIELDS,
                "lower_bits",
                "standard",
                "risk",
                *CodeSource._fields,
                *Sampling._fields,
            ),
            check=_check_achievability,
            claim=_claim,
            risk=RISK,
        ),
    ],
    rows=[
        RowKind(
            about="the rate of a code",
            quantities={CODE_RATE},
            bounds=_RATES,
            details=_DETAILS | {"error"},
            check=_check_rate,
            **_SHARED,
        ),
        RowKind(
            about="the error probability of a code",
            quantities={ERROR_PROBABILITY},
            bounds=_ERRORS,
            details=_DETAILS | {"bits"},
            check=_check_error,
            **_SHARED,
        ),
    ],
    shipped_certificates=["certificates/finite/*"],
    shipped_tables=["finite.csv"],
)
