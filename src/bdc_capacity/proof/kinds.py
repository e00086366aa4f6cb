"""Every kind of certificate and of row that this release can check. A new kind is listed here."""

import numpy as np

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.record import Record
from bdc_capacity.proof import deletion_rows
from bdc_capacity.proof.blocks import certificate as cell
from bdc_capacity.proof.claims import CertificateKind, Claim
from bdc_capacity.proof.finite import certificate as finite
from bdc_capacity.proof.finite import converse_certificate as converse
from bdc_capacity.proof.finite import rows as finite_rows
from bdc_capacity.proof.finite_state import certificate as bit_source
from bdc_capacity.proof.general import certificate as any_channel
from bdc_capacity.proof.general import rows as channel_rows
from bdc_capacity.proof.pool import rows as pool_rows
from bdc_capacity.proof.reads import certificate as reads
from bdc_capacity.proof.rows import Row, RowKind
from bdc_capacity.proof.runs import certificate as run_source
from bdc_capacity.proof.stationary import certificate as output_code
from bdc_capacity.proof.theorem4 import certificate as law

_METHODS = cell, law, output_code, bit_source, run_source, any_channel, converse, finite, reads
CERTIFICATES = {kind.name: kind for method in _METHODS for kind in method.KINDS}
ROWS = [*channel_rows.ROWS, *deletion_rows.ROWS, *finite_rows.ROWS, *pool_rows.ROWS]

# The columns that hold a bound, and those that say what is bounded.
BOUNDS = {column for kind in ROWS for column in kind.bounds}
SUBJECTS = {"quantity"}.union(*(kind.subjects for kind in ROWS))


def certificate_kind(record: Record) -> CertificateKind:
    name = record.text("kind")
    require(name in CERTIFICATES, f"{name!r} is not a kind of certificate")
    return CERTIFICATES[name]


def claims_of(record: Record, name: str) -> list[Claim]:
    """What the certificate of this name claims."""
    return [claim._replace(certificate=name) for claim in certificate_kind(record).claims(record)]


def check_certificate(record: Record, threads: int) -> None:
    """Raise BdcError unless the witness proves the claim."""
    with np.errstate(all="ignore"):
        certificate_kind(record).check(record, threads)


def row_kind(row: Row) -> RowKind:
    """By its quantity, or else by the first marker that it has. With neither it is on C(d)."""
    if "quantity" not in row:
        return next((x for x in ROWS if x.marker and x.marker in row), deletion_rows.AT_D)
    for kind in ROWS:
        if kind.quantity and kind.quantity == row["quantity"]:
            return kind
    raise BdcError(f"the quantity {row['quantity'][:40]!r} is unknown, or from a later release")
