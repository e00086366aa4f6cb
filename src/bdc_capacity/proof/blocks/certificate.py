"""The certificate of both bounds on a cell C_{n,k}."""

from bdc_capacity.numerics.record import Record
from bdc_capacity.numerics.rounding import Estimate
from bdc_capacity.proof.blocks.bound import Witness, cell_enclosure, cell_inputs
from bdc_capacity.proof.blocks.limits import closed_form, require_shape
from bdc_capacity.proof.claims import (
    CELL,
    NUMBER,
    SIDES,
    CertificateKind,
    Claim,
    or_zero,
    require_claim,
)

SOLVERS = "lno|sparse|algorithm[14]|closed form"


def _claims(record: Record) -> list[Claim]:
    cell = record.whole("n"), record.whole("k")
    return [Claim(CELL, cell, side, record.number(side)) for side in SIDES]


def _check(record: Record, threads: int) -> None:
    n, k = record.whole("n"), record.whole("k")
    require_shape(n, k)
    if (value := closed_form(n, k)) is not None:
        lower = upper = Estimate(value, 0.0)
    else:
        witness = Witness(record.array("output"), record.array("point"))
        lower, upper = cell_enclosure(cell_inputs(n, k, threads), witness, record.number("lower"))
    require_claim(record, "upper", upper)
    require_claim(record, "lower", or_zero(lower))


_FIELDS = "n", "k", *SIDES, "output", "point"
_LABELS = {"solver": SOLVERS, "iterations": r"\d+", "tolerance": NUMBER}
KINDS = [CertificateKind("cell", _FIELDS, _claims, _check, _LABELS, r"blocks of \d+ bits")]
