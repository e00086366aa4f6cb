"""Cells to table, and table to curve."""

from pathlib import Path

from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import round_up
from bdc_capacity.proof.blocks.lemmas import complete_table
from bdc_capacity.proof.blocks.mixture import upper_curve
from bdc_capacity.store.tables import read_table, write_table


def table(cells: list[Path], n_max: int, cell_summary: Path, capacity_table: Path) -> None:
    """Gather the cells, and complete their table by the lemmas."""
    rows = []
    for path in cells:
        row = read_table(path, "cell_summary")[0]
        require(
            path.stem == f"n{row['n']}_k{row['k']}" and 0 <= row["lower"] <= row["upper"],
            f"{path} is damaged: it does not hold bounds on its cell; delete it and rerun",
        )
        rows.append(row)
    entries = complete_table({(r["n"], r["k"]): (r["lower"], r["upper"]) for r in rows}, n_max)
    for (n, k), entry in entries.items():
        require(entry.lower <= entry.upper, f"the cells contradict each other at ({n},{k})")
    write_table(cell_summary, (row.values() for row in rows))
    write_table(capacity_table, ((*cell, *entry) for cell, entry in entries.items()))


def curve(
    table: Path, points: int, constant_d: float, upper_bound: Path, upper_constant: Path
) -> None:
    """The bound at d = 1/points, 2/points, .., and the constant of Theorem 1.1."""
    upper = {(row["n"], row["k"]): row["upper"] for row in read_table(table)}
    grid = {round(i / points, 6) for i in range(1, points)} | {constant_d}
    bounds = upper_curve(upper, grid)
    rows = ((d, round_up(best.bound_at(d)), n) for d, (best, n) in bounds.items())
    write_table(upper_bound, rows)
    best, n = bounds[constant_d]
    write_table(upper_constant, [(constant_d, round_up(best.ratio), n)])
