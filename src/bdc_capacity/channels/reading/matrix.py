"""A channel as a matrix whose rows are the symbols sent: CSV text, a DataFrame or an array."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from bdc_capacity.errors import require
from bdc_capacity.store.delimited import delimited_lines
from bdc_capacity.store.numbers import typed_number

# The labels of the rows, those of the columns, and the cells.
Matrix = tuple[list[str], list[str], list[list[Any]]]
_SENT = re.compile(r"(?i)(sent|input|reference|ref|true|from)(?![a-z])")
_RECEIVED = re.compile(r"(?i)\W*(received|output|observed|read|called|predicted)(?![a-z])")
_UNNAMED = "", "Unnamed: 0"  # a first column without a heading, before and after `read_csv`


def is_number(text: str) -> bool:
    return typed_number(text) is not None


def is_range(labels: Iterable[str]) -> bool:
    """Whether they count up from 0 or from 1."""
    numbers = [*map(typed_number, labels)]
    return numbers in ([*range(len(numbers))], [*range(1, len(numbers) + 1)])


def _label(value: Any) -> str:
    """A spreadsheet may have made 1.0 of the label 1."""
    text = unicodedata.normalize("NFKC", str(value)).strip()
    number = typed_number(text) if re.search("[.eE]", text) else None
    return f"{number:.0f}" if number is not None and number.is_integer() else text


def array_matrix(cells: list[list[Any]]) -> Matrix:
    height, widths = len(cells), {*map(len, cells)}
    require(len(widths) == 1, "the rows of a matrix must be equally long")
    require(
        widths == {height},
        f"a {height} x {min(widths)} matrix needs labels, to say whether a column is an output"
        " symbol or `deleted`: give headings and a first column of symbols, or a DataFrame",
    )
    return (numbers := [*map(str, range(height))]), numbers, cells


def _headed(top: Iterable[Any], body: list[list[Any]]) -> Matrix:
    """The rows' labels are under `sent`, or else in the first column unless that has cells."""
    headings = [*map(_label, top)]
    sent = next((i for i, heading in enumerate(headings) if _SENT.match(heading)), 0)
    corner, rows = headings[sent], [_label(row[sent]) for row in body]
    transposed = f"the rows are headed {corner!r}, but they must be the symbols sent: transpose it"
    require(not _RECEIVED.match(corner), transposed)
    kept = [i for i in range(len(headings)) if i != sent]
    if sent and headings[0] in _UNNAMED:  # the index of a table from pandas or R
        is_index = is_range(_label(row[0]) for row in body)
        require(is_index, "the first column has no heading; remove it, or head it `deleted`")
        kept = kept[1:]
    repeats_headings = len({*rows} & {*headings[1:]}) == len(rows)
    is_corner = corner in _UNNAMED or _SENT.match(corner) or repeats_headings
    is_data = all(map(is_number, headings[1:])) and not is_range(headings[1:])
    require(is_corner or not is_data, "its first line could be a row; add headings, such as `sent`")
    if is_corner or not all(map(is_number, rows)):
        return rows, [headings[i] for i in kept], [[row[i] for i in kept] for row in body]
    symbols = [heading for heading in headings if heading.lower() not in ("", "deleted")]
    doubt = f"the first column, {corner[:40]!r}, could hold labels or numbers"
    require(len(symbols) == len(body) and not is_range(rows), f"{doubt}; head the labels `sent`")
    return symbols, headings, body


def _is_title(line: list[str], following: list[str]) -> bool:
    """A line without cells, above the headings or a further title."""
    heads = not following[0] or _SENT.match(following[0]) or not any(map(is_number, following))
    return not any(line[1:]) or (bool(heads) and not any(map(is_number, line)))


def text_matrix(text: str) -> Matrix:
    """Numbers alone are an array. Otherwise the first line under any titles has the headings."""
    lines, start = delimited_lines(text), 0
    while start + 1 < len(lines) and _is_title(lines[start].fields, lines[start + 1].fields):
        start += 1
    require(lines[start + 1 :], "it is empty; a matrix needs a row for each symbol that is sent")
    (_, top), *lines = lines[start:]
    width = len(lines[0].fields)
    top = ["", *top] if len(top) == width - 1 else top  # as R writes it
    for number, fields in lines:
        counts = f"line {number} has {len(fields)} fields under {len(top)} headings"
        require(len(fields) == len(top), f"{counts}; with decimal commas, separate them by `;`")
    columns = filter(any, zip(top, *(line.fields for line in lines), strict=True))
    top, *body = map(list, zip(*columns, strict=True))
    return array_matrix([top, *body]) if all(map(is_number, top)) else _headed(top, body)


def frame_matrix(frame: Any) -> Matrix:
    """The index holds the rows' labels, unless a column `sent` does or the index only counts."""
    require(frame.index.nlevels == frame.columns.nlevels == 1, "a matrix has one level of labels")
    require(not frame.empty, "it is empty")
    cells = [list(row) for row in frame.itertuples(index=False)]
    only_count = [
        type(axis).__name__ == "RangeIndex" and axis.name is None and [*axis] == [*range(len(axis))]
        for axis in frame.axes
    ]
    if all(only_count):
        return array_matrix(cells)
    if only_count[0] or "sent" in [_label(heading).lower() for heading in frame.columns]:
        return _headed((x if x != "" else "deleted" for x in frame.columns), cells)
    corner = frame.index.name if _RECEIVED.match(str(frame.index.name)) else "sent"
    return _headed([corner, *frame.columns], [list(row) for row in frame.itertuples()])
