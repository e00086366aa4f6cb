"""`bdc verify --published`: which of the certificates that ship with the package an audit needs.

This only chooses files. The audit then proves them, and follows each row from them alone.
"""

from functools import cache
from pathlib import Path

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.audit.published import published_ends, published_table
from bdc_capacity.audit.reading import Statement
from bdc_capacity.audit.rows import fault, implied_for
from bdc_capacity.audit.verification import Audit
from bdc_capacity.errors import require
from bdc_capacity.proof import kinds
from bdc_capacity.proof.blocks.lemmas import Cell
from bdc_capacity.proof.claims import CELL, SIDES, Claim, Claims
from bdc_capacity.proof.consequences import Consequences
from bdc_capacity.proof.deletion_rows import cell_of
from bdc_capacity.proof.envelope import best_length
from bdc_capacity.proof.rows import Row, number
from bdc_capacity.store.bundle import PUBLISHED


def _certificates() -> list[Path]:
    """Without those of the cells, which are solved anew where they are needed."""
    files = sorted(x for x in PUBLISHED.glob("certificates/*/[!.]*") if x.parent.name != "cells")
    require(files, f"no published certificates are in {PUBLISHED}")
    return files


@cache
def _claims(*files: Path) -> Claims:
    """Reading them takes a second, which a program that checks many tables need not repeat."""
    return read_claims(files)


def add_all(audit: Audit) -> None:
    tables = sorted({PUBLISHED / name for kind in kinds.ROWS for name in kind.published})
    for path in [*_certificates(), *filter(Path.exists, tables)]:
        audit.read(path)


def add_bounds(audit: Audit, ds: list[float]) -> None:
    """What `bdc bounds` says at these d."""
    for d in ds:
        row = dict(zip(("d", *SIDES), map(str, (d, *published_ends(d))), strict=True))
        audit.add(Path(f"bdc bounds {d}"), Statement(rows=[row]))


def _cells_behind(row: Row, known: Consequences) -> list[set[Cell]]:
    """Ever larger sets. At small d, which alone needs them, the cells near k = n are enough."""
    if "k" in row:
        return [{cell_of(row)}]
    if "n" in row:
        return [{(n, k) for n, k in known.computed if n == number(row, "n")}]
    n = best_length(known.uppers, number(row, "d"))
    return [{(n, n - i) for i in range(1, depth + 1)} for depth in (1, 2, 3)]


def add_needed(audit: Audit) -> None:
    """The certificates behind the best published bound, for each row that needs them.

    If they are not enough, the fewest cells are added, as cells whose witness is left out.
    """
    if audit.failures:
        return
    own, files = audit.claims()[0], {str(path): path for path in _certificates()}
    claims = [*own, *_claims(*files.values())]
    table = {(row["n"], row["k"]): row for row in published_table("cell_summary")}

    def given(cells: set[Cell]) -> Consequences:
        more = (Claim(CELL, x, side, table[x][side]) for x in cells & {*table} for side in SIDES)
        return Consequences(Claims([*claims, *more]), audit.rows())

    alone, shipped, with_cells = Consequences(own, audit.rows()), given(set()), given({*table})
    needed = set[Cell]()
    for path, statement in [*audit.statements.items()]:
        for index, row in (x for x in enumerate(statement.rows, 1) if fault(x[1], alone)):
            with audit.blaming(f"{path}: row {index}"):
                names = {x for y in implied_for(row, shipped).values() for x in y.certificates}
                for name in sorted(names & files.keys()):
                    audit.read(files[name])
            if fault(row, shipped) and not fault(row, with_cells):
                enough = (x for x in _cells_behind(row, with_cells) if not fault(row, given(x)))
                needed |= next(enough, {*table}) & {*table}
    if rows := [{x: str(table[cell][x]) for x in ("n", "k", *SIDES)} for cell in sorted(needed)]:
        audit.add(PUBLISHED / "cell_summary.csv", Statement(rows=rows))
