"""The converse's certificate: no code within the error probability has over 2^upper_bits words."""

from typing import Any

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.record import Record
from bdc_capacity.proof.claims import CertificateKind, Claim
from bdc_capacity.proof.finite.certificate import CODE_SIZE, subject_of
from bdc_capacity.proof.finite.converse import ConverseWitness, Grid, most_bits, proved_curve
from bdc_capacity.proof.finite.transitions import Shape
from bdc_capacity.proof.general.channel import COLUMNS, NO_MEMORY


def converse_fields(witness: ConverseWitness) -> dict[str, Any]:
    shape = witness.shape._asdict() | {"guess": witness.guess} if witness.shape else {}
    return {
        "longest": witness.longest,
        "weights": witness.weights,
        **shape,
        **witness.grid._asdict(),
    }


def _check_converse(record: Record, threads: int) -> None:
    channel, length, error, *_ = subject_of(record)
    shape, guess = None, np.empty(0, np.int64)
    if any(name in record for name in (*Shape._fields, "guess")):
        shape = record.parts(Shape, symmetries=record.array("symmetries", np.int64, 2))
        guess = record.array("guess", np.int64, 4)
    grid = record.parts(Grid, log_weights=record.array("log_weights"))
    witness = ConverseWitness(
        record.whole("longest"), shape, record.array("weights", np.int64), guess, grid
    )
    proved = most_bits(proved_curve(channel, witness, length, threads), error)
    claim = record.number("upper_bits")
    require(claim >= proved, f"claims upper_bits {claim}, but its witness gives {proved:.6f}")


def _converse(record: Record) -> list[Claim]:
    require(not subject_of(record).channel.has_memory, NO_MEMORY)
    return [Claim(CODE_SIZE, subject_of(record), "upper", record.number("upper_bits"))]


_FIELDS = *COLUMNS, "table", "length", "error"
_UPPER = *_FIELDS, "upper_bits", "longest", "weights", "guess", *Shape._fields, *Grid._fields
KINDS = [CertificateKind("finite_converse", _UPPER, _converse, _check_converse)]
