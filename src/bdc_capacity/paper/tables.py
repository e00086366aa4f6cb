"""The paper's tables: of cells, of upper and lower bounds, and Tables 1 and 2 as it prints them."""

from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import round_down, round_up, show_lower, show_upper
from bdc_capacity.proof.blocks.lemmas import complete_table
from bdc_capacity.proof.blocks.mixture import upper_curve
from bdc_capacity.proof.theorem4.certificate import law_anchor
from bdc_capacity.store import literature
from bdc_capacity.store.files import write_text
from bdc_capacity.store.printing import as_csv, as_latex, as_markdown
from bdc_capacity.store.tables import Row, read_table, write_table

HEADINGS_1 = {
    "d": "$d$",
    "ours": "Upper bound",
    "n": "$n$",
    "paper": "Paper",
    "paper_n": "Paper's $n$",
    "difference": "Difference",
    "previous": "Earlier",
}
HEADINGS_2 = {
    "d": "$d$",
    "previous": "Earlier",
    "geometric": "Geometric",
    "direct": "Direct",
    "paper_direct": "Paper",
    "direct_difference": "Difference",
    "prc": "PRC-based",
    "paper_prc": "Paper",
    "prc_difference": "Difference",
}


def cell_table(cells: list[Path], n_max: int, cell_summary: Path, capacity_table: Path) -> None:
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


def upper_table(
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


def lower_table(
    certificates: list[Path], searches: list[Path], law_summary: Path, lower_bound: Path
) -> None:
    """The rate of each distribution, and at each d the heuristic's bound and the Poisson bound."""
    rates, summary = read_claims(certificates).rates, []
    for path in searches:
        method, channel, parameter, *facts = read_table(path, "search")[0].values()
        key = method, channel, parameter
        summary.append((*key, rates[key], round_down(law_anchor(*key, rates[key]).ratio), *facts))
    write_table(law_summary, summary)
    found = {key: rate for key, rate in sorted(rates.items()) if key[0] == "heuristic"}
    poisson = next(law_anchor(*key, rate) for key, rate in found.items() if key[1] == "poisson")
    rows = (
        (d, rate, round_down(poisson.bound_at(d)))
        for (_, channel, d), rate in found.items()
        if channel == "deletion"
    )
    write_table(lower_bound, rows)


def geometric_rates(laws: Path) -> dict[float, float]:
    rows = read_table(laws)
    chosen = (row for row in rows if (row["method"], row["channel"]) == ("geometric", "deletion"))
    return {row["parameter"]: row["rate"] for row in chosen}


def _quoted(values: Mapping[float, float], d: float, digits: int) -> str:
    return f"{values[d]:.{digits}f}" if d in values else ""


def _difference(ours: str, theirs: str) -> str:
    return f"{Decimal(ours) - Decimal(theirs):+f}" if theirs else ""


def _paper_rows(path: Path, printed: dict[float, float]) -> list[tuple[float, str, Row]]:
    """The rows whose d the paper prints, or all of them if the run has none of those."""
    rows = read_table(path)
    rows = [row for row in rows if row["d"] in printed] or rows
    return [
        (r["d"], f"{r['d']:.2f}" if round(r["d"], 2) == r["d"] else str(r["d"]), r) for r in rows
    ]


def _write(csv: Path, headings: dict[str, str], rows: list[list[str]]) -> None:
    """As CSV, and as Markdown and LaTeX beside it."""
    write_text(csv, as_csv([*headings], rows))
    write_text(csv.with_suffix(".md"), as_markdown([*headings.values()], rows))
    write_text(csv.with_suffix(".tex"), as_latex([*headings.values()], rows))


def table1(upper: Path, csv: Path) -> None:
    rows = []
    for d, label, row in _paper_rows(upper, literature.PAPER_UPPER):
        ours, paper = show_upper(row["bound"], 4), _quoted(literature.PAPER_UPPER, d, 4)
        paper_n = _quoted(literature.PAPER_UPPER_N, d, 0)
        earlier = _quoted(literature.EARLIER_UPPER, d, 3)
        rows.append([label, ours, str(row["n"]), paper, paper_n, _difference(ours, paper), earlier])
    _write(csv, HEADINGS_1, rows)


def table2(lower: Path, laws: Path, csv: Path) -> None:
    rows, geometric = [], geometric_rates(laws)
    for d, label, row in _paper_rows(lower, literature.PAPER_DIRECT):
        cells = [label, _quoted(literature.EARLIER_LOWER, d, 6), show_lower(geometric[d], 6)]
        for column, printed in (("direct", literature.PAPER_DIRECT), ("prc", literature.PAPER_PRC)):
            ours, paper = show_lower(row[column], 6), _quoted(printed, d, 6)
            cells += [ours, paper, _difference(ours, paper)]
        rows.append(cells)
    _write(csv, HEADINGS_2, rows)
