"""Tables as text for a person or a paper: CSV, Markdown and LaTeX."""

import csv
import io
from collections.abc import Callable
from dataclasses import fields
from decimal import Decimal
from typing import Any

from bdc_capacity.numerics.rounding import DIGITS, show_lower, show_upper
from bdc_capacity.results import (
    CHANNEL_DIGITS,
    SIDES,
    Bounds,
    ChannelBounds,
    ChannelRow,
    FiniteBounds,
)

TextRows = list[list[str]]


def as_csv(headings: list[str], rows: TextRows) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([headings, *rows])
    return text.getvalue()


def as_markdown(headings: list[str], rows: TextRows) -> str:
    """The headings may have LaTeX's dollars."""
    lines = [[text.replace("$", "") for text in headings], ["---:"] * len(headings), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _latex_cell(cell: str) -> str:
    return "--" if not cell else cell if cell[0].isalpha() else f"${cell}$"


def as_latex(headings: list[str], rows: TextRows) -> str:
    """For rows of numbers and plain words."""
    body = [" & ".join(map(_latex_cell, row)) + r" \\" for row in rows]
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


def _text(value: Any) -> str:
    return "" if value is None else _plain(value) if isinstance(value, float) else str(value)


def _channel_cell(column: str, value: Any, digits: int) -> str:
    if column in ("lower", "upper"):
        return (show_lower if column == "lower" else show_upper)(value, digits)
    return _text(value)


def _heading(column: str) -> str:
    return (f"{column} bound" if column in SIDES else column).replace("_", " ").capitalize()


def _stated(columns: list[str], records: list[dict[str, Any]]) -> list[str]:
    """Without a limit that no row has."""
    return [x for x in columns if "max_" not in x or any(y[x] is not None for y in records)]


def finite_table(bounds: list[FiniteBounds], form: str) -> str:
    """The bounds are already rounded outwards. Only CSV has the certificates."""
    records = [
        each.row() | (each.certificate_columns() if form == "csv" else {}) for each in bounds
    ]
    columns = list(dict.fromkeys(column for record in records for column in record))
    columns = columns if form == "csv" else _stated(columns, records)
    rows = [[_text(x.get(name)) for name in columns] for x in records]
    return FORMATS[form](columns if form == "csv" else [*map(_heading, columns)], rows)


def channels_table(bounds: list[ChannelBounds], form: str, digits: int | None) -> str:
    """Rounded outwards, with the columns of `channels`.

    CSV has the mean rates and the certificates too. The others leave out a limit that no row has.
    """
    columns = [each.name for each in fields(ChannelRow)]
    records = [each.row() | each.certificate_columns() for each in bounds]
    if form == "csv":
        columns += [x for x in records[0] if x not in columns and not x.endswith("_symbols")]
        headings = columns
    else:
        columns = _stated(columns, records)
        headings = [*map(_heading, columns)]
    places = digits or CHANNEL_DIGITS
    rows = [[_channel_cell(x, record[x], places) for x in columns] for record in records]
    return FORMATS[form](headings, rows)
