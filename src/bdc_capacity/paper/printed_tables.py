"""Tables 1 and 2 as CSV, LaTeX and Markdown. A difference is ours minus the paper's."""

from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path

from bdc_capacity.numerics.rounding import show_lower, show_upper
from bdc_capacity.store import literature
from bdc_capacity.store.files import write_text
from bdc_capacity.store.printing import as_csv, as_latex, as_markdown
from bdc_capacity.store.tables import Row, read_table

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
