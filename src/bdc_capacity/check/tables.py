"""Follows proved claims through the lemmas to every number of a table, in exact arithmetic."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from bdc_capacity.envelope import Anchor, best_lower, best_upper
from bdc_capacity.errors import BdcError, require
from bdc_capacity.finite.precision import MAX_N
from bdc_capacity.rounding import exact, show_lower, show_upper
from bdc_capacity.store.claims import Claims, law_anchor
from bdc_capacity.store.tables import Row
from bdc_capacity.upper.curve import upper_curve
from bdc_capacity.upper.table import Cell, Entry, complete_table


def _at_most(row: Row, column: str, proved: Fraction | float) -> None:
    require(
        exact(row[column]) <= exact(proved), f"{column} is above the proved {show_lower(proved)}"
    )


def _at_least(row: Row, column: str, proved: Fraction | float) -> None:
    require(
        exact(row[column]) >= exact(proved), f"{column} is below the proved {show_upper(proved)}"
    )


class TableChecker:
    """Checks tables against claims that are already proved."""

    def __init__(self, proved: Claims, grid: set[float]):
        """A block bound may have been carried from any d of `grid`, or of the default grid."""
        self.proved = proved
        self._grid = {d for d in grid if 0 <= d < 1} | {i / 100 for i in range(100)}
        self._tables: dict[int, dict[Cell, Entry]] = {}

    def _entries(self, n_max: int) -> dict[Cell, Entry]:
        n_max = max([n_max, *(n for n, _ in self.proved.cells)])
        require(1 <= n_max <= MAX_N, f"n must be from 1 to {MAX_N}")
        if n_max not in self._tables:
            self._tables[n_max] = complete_table(self.proved.cells, n_max)
        return self._tables[n_max]

    def _block_anchors(self, rows: list[Row]) -> list[Anchor]:
        entries = self._entries(max(row.get("n", 1) for row in rows))
        curve = upper_curve({cell: each.upper for cell, each in entries.items()}, self._grid)
        return [each for each, _ in curve.values()]

    def _enclosure(self, row: Row, n_max: int) -> None:
        entries, cell = self._entries(n_max), (row["n"], row["k"])
        require(cell in entries, "there is no such cell")
        _at_most(row, "lower", entries[cell].lower)
        _at_least(row, "upper", entries[cell].upper)

    def _law(self, row: Row) -> None:
        key = row["method"], row["channel"], row["parameter"]
        require(key in self.proved.rates, "no certificate supports it")
        _at_most(row, "rate", self.proved.rates[key])
        _at_most(row, "ratio", law_anchor(*key, self.proved.rates[key]).ratio)

    def _at_d(self, row: Row, upper: list[Anchor]) -> None:
        d = row["d"]
        require(0 <= d <= 1, "d is not in [0, 1]")
        below, above = best_lower(self.proved.lower, d), best_upper(upper, d)
        for column in row:
            if column in ("lower", "direct", "geometric", "prc"):
                _at_most(row, column, below.bound_at(d))
            elif column in ("upper", "bound", "ours"):
                _at_least(row, column, above.bound_at(d))
            elif column == "constant" and row.get("side") == "lower":
                _at_most(row, column, below.ratio)
            elif column == "constant":
                _at_least(row, column, above.ratio)

    def _row_check(self, name: str, rows: list[Row]) -> Callable[[Row], None]:
        if name in ("cell_summary", "capacity_table"):
            return partial(self._enclosure, n_max=max(row["n"] for row in rows))
        if name == "law_summary":
            return self._law
        blocks = name in ("upper_bound", "upper_constant", "table1")
        return partial(self._at_d, upper=self._block_anchors(rows) if blocks else self.proved.upper)

    def failures(self, name: str, rows: list[Row]) -> list[str]:
        """One line for each row that does not follow."""
        check, failures = self._row_check(name, rows), []
        for number, row in enumerate(rows, 1):
            try:
                check(row)
            except BdcError as error:
                failures.append(f"row {number}: {error}")
        return failures
