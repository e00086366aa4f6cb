"""Holds rows of any kind against claims. Whether the claims hold is for the caller to prove."""

from bdc_capacity.audit import kinds
from bdc_capacity.audit.comparison import Row
from bdc_capacity.audit.consequences import Consequences
from bdc_capacity.audit.ledger import Ledger
from bdc_capacity.errors import BdcError


class RowChecker:
    def __init__(self, claims: Ledger, rows: list[Row]):
        """`rows` are all that will be checked."""
        self._known, self._claim_columns = Consequences(claims, rows), kinds.claim_columns()

    def _check(self, row: Row) -> None:
        kind = kinds.row_kind(row)
        kinds.require_format(row.get("format", kind.format), kind.format)
        if others := sorted(row.keys() & self._claim_columns - kind.columns):
            raise BdcError(f"{others[0]!r} cannot be checked in a row on {kind.about}")
        kind.check(row, self._known)

    def failures(self, rows: list[Row]) -> list[str]:
        """One line for each row that does not follow."""
        failures = []
        for index, row in enumerate(rows, 1):
            try:
                self._check(row)
            except BdcError as error:
                failures.append(f"row {index}: {error}")
        return failures
