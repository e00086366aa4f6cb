"""The paper's tables: of cells, of upper and lower bounds, and Tables 1 and 2 as it prints them."""

from collections.abc import Mapping
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import exact, round_down, round_up, show_lower, show_upper
from bdc_capacity.proof.blocks.lemmas import Uppers, complete_table, lemma3_upper
from bdc_capacity.proof.blocks.mixture import upper_curve
from bdc_capacity.proof.theorem4.certificate import law_anchor
from bdc_capacity.store import literature
from bdc_capacity.store.captions import caption
from bdc_capacity.store.files import write_text
from bdc_capacity.store.printing import as_csv, as_latex, as_markdown
from bdc_capacity.store.tables import read_table, write_table

HEADINGS_1 = {
    "d": "$d$",
    "ours": "Upper bound",
    "n": "$n$",
    "paper": "Paper",
    "paper_n": "Paper's $n$",
    "difference": "Difference",
    "previous": "Earlier",
    "extended_from": "Extended from",
}
HEADINGS_2 = {
    "d": "$d$",
    "previous": "Earlier",
    "geometric": "Geometric",
    "direct": "Direct",
    "paper_direct": "Paper direct",
    "direct_difference": "Direct difference",
    "prc": "PRC-based",
    "paper_prc": "Paper PRC",
    "prc_difference": "PRC difference",
}


def _parents(upper: Uppers, n: int, k: int, source: str) -> tuple[str, int | None]:
    """The cells from which a lemma bounds this one, and its split s. n8_k2..5 is four cells."""
    if source == "lemma1":
        return f"n{n - 1}_k{k}", None
    if source == "lemma2":
        return f"n{n - 1}_k{k - 1}..{k}", 1
    if source != "lemma3":
        return "", None
    s = min(range(2, n // 2 + 1), key=partial(lemma3_upper, upper, n, k))
    least, most = max(0, k - (n - s)), min(s, k)
    return f"n{s}_k{least}..{most} n{n - s}_k{k - most}..{k - least}", s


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
    upper = {cell: exact(entry.upper) for cell, entry in entries.items()}
    traced = ((*cell, *x, *_parents(upper, *cell, x.source)) for cell, x in entries.items())
    write_table(cell_summary, (row.values() for row in rows))
    write_table(capacity_table, traced)


def upper_table(
    table: Path, points: int, constant_d: float, upper_bound: Path, upper_constant: Path
) -> None:
    """The bound at d = 1/points, 2/points, .., and the constant of Theorem 1.1."""
    upper = {(row["n"], row["k"]): row["upper"] for row in read_table(table)}
    grid = {round(i / points, 6) for i in range(1, points)} | {constant_d}
    rows = []
    for d, (best, n) in upper_curve(upper, grid).items():
        start = None if best.d == exact(d) else float(best.d)
        rows.append((d, round_up(best.bound_at(d)), n, start))
        if d == constant_d:
            write_table(upper_constant, [(d, round_up(best.ratio), n, start)])
    write_table(upper_bound, rows)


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


def _shown(d: float | None) -> str:
    return "" if d is None else f"{d:.2f}" if round(d, 2) == d else str(d)


def _quoted(values: Mapping[float, float], d: float, digits: int) -> str:
    return f"{values[d]:.{digits}f}" if d in values else ""


def _difference(ours: str, theirs: str) -> str:
    return f"{Decimal(ours) - Decimal(theirs):+f}" if theirs else ""


def _write(csv: Path, title: str, headings: dict[str, str], rows: list[list[str]]) -> None:
    """As CSV, and beside it as Markdown and LaTeX under their caption."""
    shown, escaped = [*headings.values()], title.replace("_", r"\_")
    write_text(csv, as_csv([*headings], rows))
    write_text(csv.with_suffix(".md"), f"{title}\n\n{as_markdown(shown, rows)}")
    write_text(csv.with_suffix(".tex"), f"{escaped}\n\n{as_latex(shown, rows)}")


def table1(upper: Path, csv: Path, settings: dict[str, Any]) -> None:
    """The rows whose d the paper prints, or all of them if the run has none of those."""
    rows, bounds = [], read_table(upper)
    for row in [row for row in bounds if row["d"] in literature.PAPER_UPPER] or bounds:
        d, ours = row["d"], show_upper(row["bound"], 4)
        paper = _quoted(literature.PAPER_UPPER, d, 4)
        theirs = paper, _quoted(literature.PAPER_UPPER_N, d, 0), _difference(ours, paper)
        earlier, start = _quoted(literature.EARLIER_UPPER, d, 3), _shown(row["extended_from"])
        rows.append([_shown(d), ours, str(row["n"]), *theirs, earlier, start])
    _write(csv, caption("table1", settings), HEADINGS_1, rows)


def table2(lower: Path, laws: Path, csv: Path, settings: dict[str, Any]) -> None:
    """A row for each d of the run."""
    rows, geometric = [], geometric_rates(laws)
    for row in read_table(lower):
        d = row["d"]
        cells = [_shown(d), _quoted(literature.EARLIER_LOWER, d, 6), show_lower(geometric[d], 6)]
        for column, printed in (("direct", literature.PAPER_DIRECT), ("prc", literature.PAPER_PRC)):
            ours, paper = show_lower(row[column], 6), _quoted(printed, d, 6)
            cells += [ours, paper, _difference(ours, paper)]
        rows.append(cells)
    _write(csv, caption("table2", settings), HEADINGS_2, rows)
