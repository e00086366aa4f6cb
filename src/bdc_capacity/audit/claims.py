"""The claims of certificates of any kind."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from bdc_capacity.audit import kinds
from bdc_capacity.audit.ledger import Ledger, law_anchor
from bdc_capacity.errors import naming
from bdc_capacity.store.archive import Record, read_record

__all__ = ["CellClaim", "Claims", "law_anchor", "read_claims"]


class CellClaim(NamedTuple):
    """lower <= C_{n,k} <= upper."""

    n: int
    k: int
    lower: float
    upper: float


class Claims(Ledger):
    """A ledger that takes whole certificates."""

    def add(self, record: Record) -> None:
        kinds.certificate_kind(record).claim(record, self)

    @property
    def channels(self) -> dict[Any, dict[str, float]]:
        return self.bounds("capacity")


def read_claims(paths: Iterable[Path]) -> Claims:
    claims = Claims()
    for path in paths:
        with naming(path):
            claims.add(read_record(path, kinds.newest_format()))
    return claims
