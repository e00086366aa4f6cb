"""The registry: every kind of certificate and of row that this release can check."""

import numpy as np

from bdc_capacity.audit import any_channel, deletion_rows, finite
from bdc_capacity.audit.comparison import Row
from bdc_capacity.audit.family import CertificateKind, RowKind
from bdc_capacity.errors import BdcError, require
from bdc_capacity.store.archive import Record

FAMILIES = [
    any_channel.FAMILY,
    deletion_rows.FAMILY,
    finite.FAMILY,
]


def certificate_kinds() -> dict[str, CertificateKind]:
    return {kind.name: kind for family in FAMILIES for kind in family.certificates}


def row_kinds() -> list[RowKind]:
    return [kind for family in FAMILIES for kind in family.rows]


def newest_format() -> int:
    return max(kind.format for kind in certificate_kinds().values())


def bound_columns() -> set[str]:
    return {column for kind in row_kinds() for column in kind.bounds}


def subject_columns() -> set[str]:
    """Those that say what is bounded."""
    return {"quantity"}.union(*(kind.subjects for kind in row_kinds()))


def claim_columns() -> set[str]:
    """Those that are never passed over: a row's own check reads them, or else the row fails."""
    return bound_columns() | subject_columns() | deletion_rows.QUOTED


def certificate_kind(record: Record) -> CertificateKind:
    name = record.text("kind")
    require(name in certificate_kinds(), f"{name!r} is not a kind of certificate")
    return certificate_kinds()[name]


def check_certificate(record: Record, threads: int) -> None:
    """Raise BdcError unless the witness proves the claim."""
    with np.errstate(all="ignore"):
        certificate_kind(record).check(record, threads)


def row_kind(row: Row) -> RowKind:
    """By its quantity, or else by the first marker that it has. With neither it is on C(d)."""
    if "quantity" not in row:
        marked = (kind for kind in row_kinds() if kind.marker and kind.marker in row)
        return next(marked, deletion_rows.AT_D)
    for kind in row_kinds():
        if row["quantity"] in kind.quantities:
            return kind
    raise BdcError(f"the quantity {row['quantity'][:40]!r} is unknown, or from a later release")


def require_format(stated: object, newest: int) -> None:
    """Of a table."""
    require(str(stated) in map(str, range(1, newest + 1)), "it is from a later release")
