"""The converse's certificate: no code within the error probability has over 2^upper_bits words."""

from typing import Any

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.record import Record
from bdc_capacity.proof.claims import CertificateKind, Claim
from bdc_capacity.proof.finite.certificate import CODE_SIZE, CodeSubject
from bdc_capacity.proof.finite.converse import ConverseWitness, Grid, most_bits, proved_curve
from bdc_capacity.proof.finite.transitions import Shape
from bdc_capacity.proof.general.certificate import channel_of
from bdc_capacity.proof.general.channel import COLUMNS

FORMAT = 5
_WINDOWED = *Shape._fields, "guess"
_SINCE_FORMAT_5 = {"reads": 1, "outcomes": 0, "counts_runs": 0}  # and what format 4 means


def converse_fields(witness: ConverseWitness, reads: int) -> dict[str, Any]:
    fields = {"format": FORMAT, "reads": reads, **witness._asdict(), **witness.grid._asdict()}
    fields |= witness.shape._asdict() if witness.shape else {}
    unused = "grid", "shape", *(() if witness.shape else _WINDOWED)
    return {name: value for name, value in fields.items() if name not in unused}


def _whole(record: Record, name: str) -> int:
    return record.whole(name) if name in record else _SINCE_FORMAT_5[name]


def _subject(record: Record) -> CodeSubject:
    channel, error = channel_of(record, max(4, record.whole("format"))), record.number("error")
    require(0 <= error <= 1, "error is not a probability")
    return CodeSubject(channel, record.whole("length"), error, _whole(record, "reads"))


def _witness(record: Record) -> ConverseWitness:
    grid = record.parts(Grid, log_weights=record.array("log_weights"))
    sizes = record.whole("longest"), _whole(record, "outcomes")
    witness = ConverseWitness(*sizes, record.array("weights", np.int64), grid)
    if not any(name in record for name in _WINDOWED):
        return witness
    symmetries, counts_runs = record.array("symmetries", np.int64, 2), _whole(record, "counts_runs")
    shape = record.parts(Shape, symmetries=symmetries, counts_runs=counts_runs)
    return witness._replace(shape=shape, guess=record.array("guess", np.int64, 4))


def _check(record: Record, threads: int) -> None:
    channel, length, error, reads, *_ = _subject(record)
    proved = most_bits(proved_curve(channel, _witness(record), length, threads, reads), error)
    claim = record.number("upper_bits")
    require(claim >= proved, f"claims upper_bits {claim}, but its witness gives {proved:.6f}")


def _claims(record: Record) -> list[Claim]:
    return [Claim(CODE_SIZE, _subject(record), "upper", record.number("upper_bits"))]


_CLAIM = *COLUMNS, "table", "burst", "first_states", "moves", "length", "error", "upper_bits"
_FIELDS = *_CLAIM, "longest", "weights", *_WINDOWED, *Grid._fields, *_SINCE_FORMAT_5
KINDS = [CertificateKind("finite_converse", _FIELDS, _claims, _check)]
