"""`bdc verify --published`: which of the certificates that ship with the package an audit needs.

This only chooses files. The audit then proves them, and follows each row from them alone.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

from bdc_capacity.audit import kinds
from bdc_capacity.audit.best_bounds import published_bounds
from bdc_capacity.audit.claims import Claims
from bdc_capacity.audit.comparison import Row, number, whole
from bdc_capacity.audit.consequences import Consequences
from bdc_capacity.audit.deletion_rows import cell_of
from bdc_capacity.audit.reading import Statement
from bdc_capacity.audit.rows import RowChecker
from bdc_capacity.audit.verification import Audit
from bdc_capacity.errors import BdcError, require
from bdc_capacity.proof.cell.limits import MAX_N
from bdc_capacity.proof.lemmas import Cell
from bdc_capacity.store.archive import read_record
from bdc_capacity.store.bundle import PUBLISHED
from bdc_capacity.store.tables import read_table


def _published(patterns: Iterable[str]) -> list[Path]:
    return sorted({path for pattern in patterns for path in PUBLISHED.glob(pattern)})


def _certificates() -> list[Path]:
    files = _published(x for family in kinds.FAMILIES for x in family.shipped_certificates)
    require(files, f"no published certificates are in {PUBLISHED}")
    return files


def add_all(audit: Audit) -> None:
    tables = _published(x for family in kinds.FAMILIES for x in family.shipped_tables)
    for path in [*_certificates(), *tables]:
        audit.read(path)


def add_bounds(audit: Audit, ds: list[float]) -> None:
    """What `bdc bounds` says at these d."""
    for d in ds:
        row = {name: str(value) for name, value in asdict(published_bounds(d)).items()}
        audit.add(Path(f"bdc bounds {d}"), Statement(rows=[row]))


class _Shipped:
    def __init__(self) -> None:
        self.names, claims = {}, Claims()
        for path in _certificates():
            own, record = Claims(), read_record(path, kinds.newest_format())
            own.add(record)
            claims.add(record)
            self.names[path] = own.names()
        self.known = Consequences(claims, [])
        rows = read_table(PUBLISHED / "cell_summary.csv")
        self.cells = {(row["n"], row["k"]): (row["lower"], row["upper"]) for row in rows}

    def files_behind(self, row: Row) -> list[Path]:
        needed = kinds.row_kind(row).rests_on(row, self.known)
        return [path for path, names in self.names.items() if not names.isdisjoint(needed)]

    def cells_behind(self, row: Row) -> Iterator[set[Cell]]:
        """Ever larger sets. At small d, which alone needs them, the cells near k = n are enough."""
        if "k" in row:
            yield {cell_of(row)} & self.cells.keys()
        elif "n" in row:
            yield {cell for cell in self.cells if cell[0] == whole(row, "n", 1, MAX_N)}
        else:
            method = published_bounds(float(number(row, "d"))).upper_method.split()
            require(method[0] == "blocks", "no cell bears on it")
            n = int(method[2])
            for depth in (1, 2, 3):
                yield {(n, n - i) for i in range(1, depth + 1)} & self.cells.keys()
        yield set(self.cells)

    def least_cells(self, row: Row, claims: Claims) -> set[Cell]:
        for cells in self.cells_behind(row):
            more = claims.cells | {cell: self.cells[cell] for cell in cells}
            if not RowChecker(replace(claims, cells=more), [row]).failures([row]):
                return cells
        return set()


def _open_rows(audit: Audit) -> list[Row]:
    """Those that do not follow from the audit's claims."""
    rows = [row for statement in audit.statements.values() for row in statement.rows]
    checker = RowChecker(audit.claims()[0], rows)
    return [row for row in rows if checker.failures([row])]


def add_needed(audit: Audit) -> None:
    """The certificates behind the best published bound, for each row that needs them.

    No cell's witness ships, so a cell is added as left out, and solved anew.
    """
    if audit.failures:
        return
    shipped, cells = _Shipped(), set[Cell]()
    for row in _open_rows(audit):
        with suppress(BdcError):  # the audit names a row that cannot be read
            for path in shipped.files_behind(row):
                audit.read(path)
    claims = audit.claims()[0]
    for row in _open_rows(audit):
        with suppress(BdcError):
            cells |= shipped.least_cells(row, claims)
    keys = "n", "k", "lower", "upper"
    rows = [dict(zip(keys, map(str, (*x, *shipped.cells[x])), strict=True)) for x in sorted(cells)]
    if rows:
        audit.add(PUBLISHED / "cell_summary.csv", Statement(rows=rows))
