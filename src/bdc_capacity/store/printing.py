"""Tables as text for a person or a paper: CSV, Markdown and LaTeX."""

import csv
import io
from collections.abc import Callable
from decimal import Decimal

from bdc_capacity.numerics.rounding import DIGITS, show_lower, show_upper
from bdc_capacity.results import Bounds

TextRows = list[list[str]]


def as_csv(headings: list[str], rows: TextRows) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([headings, *rows])
    return text.getvalue()


def as_markdown(headings: list[str], rows: TextRows) -> str:
    """The headings may have LaTeX's dollars."""
    lines = [[text.replace("$", "") for text in headings], ["---:"] * len(headings), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def as_latex(headings: list[str], rows: TextRows) -> str:
    """For rows of numbers."""
    body = [" & ".join(f"${cell}$" if cell else "--" for cell in row) + r" \\" for row in rows]
    head = " & ".join(headings) + r" \\"
    begin = r"\begin{tabular}{" + "r" * len(headings) + "}"
    return "\n".join([begin, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}", ""])


FORMATS: dict[str, Callable[[list[str], TextRows], str]] = {
    "csv": as_csv,
    "markdown": as_markdown,
    "latex": as_latex,
}


def _plain(d: float) -> str:
    """Every digit, and no exponent unless it is tiny."""
    return repr(d) if 0 < d < 1e-20 else f"{Decimal(repr(d)).normalize():f}"


def bounds_table(bounds: list[Bounds], form: str, digits: int | None) -> str:
    """Rounded outwards. Only CSV has the methods."""
    places = digits or DIGITS
    rows = [[_plain(x.d), show_lower(x.lower, places), show_upper(x.upper, places)] for x in bounds]
    if form != "csv":
        return FORMATS[form](["$d$", "Lower bound", "Upper bound"], rows)
    rows = [[*row, x.lower_method, x.upper_method] for row, x in zip(rows, bounds, strict=True)]
    return as_csv(list(Bounds.__annotations__), rows)
