"""A channel as a matrix whose rows are the symbols sent: CSV text, a DataFrame or an array."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from string import ascii_letters
from typing import Any, NamedTuple

import numpy as np

from bdc_capacity.channels.reading import labels as channel_labels
from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.store.delimited import delimited_lines
from bdc_capacity.store.numbers import typed_number

Labels = list[str]
_SENT = re.compile(r"(?i)(sent|input|reference|ref|true|from)(?![a-z])")
_RECEIVED = re.compile(r"(?i)\W*(received|output|observed|read|called|predicted)(?![a-z])")
_TOTAL = re.compile(r"(?i)(row |column |grand )?(totals?|sums?|all)")
_INSERTED = re.compile(r"(?i)ins|insert(ed|ions?)?")
_ERASED = re.compile(r"(?i:erased|erasures?|e)|\?|N")
_UNNAMED = "", "Unnamed: 0"  # a first column without a heading, before and after `read_csv`
HOW_TO_HEAD = "head a deletion `deleted` and an erasure `erased`"


class Matrix(NamedTuple):
    rows: Labels
    columns: Labels
    cells: list[list[Any]]


def _is_number(text: Any) -> bool:
    return typed_number(str(text)) is not None


def _is_range(labels: Iterable[str]) -> bool:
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
    numbers = [*map(str, range(height))]
    return Matrix(numbers, numbers, cells)


def _headed(top: Sequence[Any], body: list[list[Any]]) -> Matrix:
    """The rows' labels are under `sent`, or else in the first column unless that has cells."""
    headings = [*map(_label, top)]
    sent = next((i for i, heading in enumerate(headings) if _SENT.match(heading)), 0)
    corner, rows = headings[sent], [_label(row[sent]) for row in body]
    transposed = f"the rows are headed {corner!r}, but they must be the symbols sent: transpose it"
    require(not _RECEIVED.match(corner), transposed)
    kept = [i for i in range(len(headings)) if i != sent]
    if sent and headings[0] in _UNNAMED:  # the index of a table from pandas or R
        is_index = _is_range(_label(row[0]) for row in body)
        require(is_index, "the first column has no heading; remove it, or head it `deleted`")
        kept = kept[1:]
    repeats_headings = len({*rows} & {*headings[1:]}) == len(rows)
    is_corner = corner in _UNNAMED or _SENT.match(corner) or repeats_headings
    is_data = all(map(_is_number, headings[1:])) and not _is_range(headings[1:])
    require(is_corner or not is_data, "its first line could be a row; add headings, such as `sent`")
    if is_corner or not all(map(_is_number, rows)):
        return Matrix(rows, [headings[i] for i in kept], [[row[i] for i in kept] for row in body])
    symbols = [heading for heading in headings if heading.lower() not in ("", "deleted")]
    require(
        len(symbols) == len(body) and not _is_range(rows),
        f"the first column, {corner[:40]!r}, could hold labels or numbers; begin with the rows'"
        " labels, headed `sent`",
    )
    return Matrix(symbols, headings, body)


def _is_title(line: Labels, following: Labels) -> bool:
    """A line without cells, above the headings or a further title."""
    heads = not following[0] or _SENT.match(following[0]) or not any(map(_is_number, following))
    return not any(line[1:]) or (bool(heads) and not any(map(_is_number, line)))


def text_matrix(text: str) -> Matrix:
    """Numbers alone are an array. Otherwise the first line under any titles has the headings."""
    lines, start = delimited_lines(text), 0
    require(lines, "it is empty")
    while start + 1 < len(lines) and _is_title(lines[start].fields, lines[start + 1].fields):
        start += 1
    (_, top), *lines = lines[start:]
    require(lines, "a matrix needs a row for each symbol that is sent")
    width = len(lines[0].fields)
    for number, fields in lines:
        require(
            len(fields) == width,
            f"line {number} has {len(fields)} fields, and line {lines[0].number} has {width};"
            " with decimal commas, separate the fields by `;`",
        )
    if len(top) == width - 1:  # as R writes it
        top = ["", *top]
    require(len(top) == width, f"it has {len(top)} headings over {width} columns")
    columns = filter(any, zip(top, *(line.fields for line in lines), strict=True))
    top, *body = map(list, zip(*columns, strict=True))
    return array_matrix([top, *body]) if all(map(_is_number, top)) else _headed(top, body)


def frame_matrix(frame: Any) -> Matrix:
    """The index holds the rows' labels, unless a column `sent` does or the index only counts."""
    require(frame.index.nlevels == frame.columns.nlevels == 1, "a matrix has one level of labels")
    require(not frame.empty, "it is empty")
    cells = [list(row) for row in frame.itertuples(index=False)]
    only_count = [
        type(axis).__name__ == "RangeIndex" and axis.name is None and [*axis] == [*range(len(axis))]
        for axis in (frame.index, frame.columns)
    ]
    if all(only_count):
        return array_matrix(cells)
    if only_count[0] or "sent" in [_label(heading).lower() for heading in frame.columns]:
        return _headed(
            [heading if heading != "" else "deleted" for heading in frame.columns], cells
        )
    corner = frame.index.name if _RECEIVED.match(str(frame.index.name)) else "sent"
    return _headed([corner, *frame.columns], [list(row) for row in frame.itertuples()])


def _is_sum(label: str, cells: Floats, sums: Floats) -> bool:
    """Whether each of its cells is the sum of the others, in lines that are not probabilities.

    N may be larger, by counting what no other cell does.
    """
    most = 1 if label == "N" else 0.501
    is_half = (0.499 * sums <= cells) & (cells <= most * sums) & (abs(sums - 1) > 0.01)
    is_known = _is_number(label) or label.lower() in ("deleted", "erased", "?")
    return bool(is_half.all()) and not is_known


def _require_no_margins(matrix: Matrix) -> None:
    """Refuse the rows and columns that tally something else than an input or an output."""
    numbers = np.array([[typed_number(str(x)) or 0.0 for x in row] for row in matrix.cells])
    numbers = numbers.clip(0, 1e300)  # any other cell is refused later
    for what, labels, lines in (
        ("row", matrix.rows, numbers),
        ("column", matrix.columns, numbers.T),
    ):
        require(len({*labels}) == len(labels), f"two {what}s have the same label")
        sums = lines.sum(axis=0)
        for label, cells in zip(labels, lines, strict=True):
            where = f"the {what} {label[:40]!r}"
            is_sum = len(labels) > 2 and _is_sum(label, cells, sums)
            require(not (is_sum or _TOTAL.fullmatch(label)), f"{where} is a total; remove it")
            require(not label.startswith("Unnamed: "), f"{where} has no heading; {HOW_TO_HEAD}")
            require(
                not _INSERTED.fullmatch(label),
                f"{where} does not say what was inserted, or where; head a column with each output"
                " string, such as AC",
            )


def _require_known(rows: Labels, columns: Labels, strings: set[str]) -> None:
    """Where symbols sent are also received, any other label must be one that the manual names."""
    for label in channel_labels.doubtful_deletions(rows, columns) + [""] * ("" in rows):
        name = repr(label[:40])
        require(
            label not in rows or label not in columns,
            f"the row {name} and the column {name} could stand for insertions and deletions; if so,"
            " remove the row and head the column `deleted`, and if not, give them another label",
        )
        require(label in columns, f"the row {name} is no symbol sent; remove it, or transpose it")
        require(label in rows, f"the column {name} is ambiguous; {HOW_TO_HEAD}")
    if {*rows}.isdisjoint(columns):
        return
    for label in rows:
        require(
            label in columns or _is_number(label),
            f"the row {label[:40]!r} has no column; remove it, or add its column",
        )
    for label in columns:
        require(
            label in rows or label in strings or _is_number(label) or _ERASED.fullmatch(label),
            f"the column {label[:40]!r} is no symbol sent; {HOW_TO_HEAD}, head any other output"
            " with a digit, and remove what is no output",
        )


def matrix_rows(matrix: Matrix) -> tuple[dict[str, dict[str, Any]], list[str]]:
    """As {input symbol: {output string: cell}}, with a note of any labels that were renamed.

    A heading that is spelled in the matrix's one-character labels is a string of them. Any other
    label is one symbol, and gets a spare letter if it is longer than one character.
    """
    rows, columns = matrix.rows, ["" if x.lower() == "deleted" else x for x in matrix.columns]
    require(len(rows) <= 26, "a matrix has too many rows: one for each symbol sent")
    require(columns, "a matrix needs a column for each output")
    require(columns.count("") <= 1, "two columns have the same label")
    channel_labels.require_legible(rows + columns)
    _require_no_margins(matrix)
    symbols = {label for label in rows + columns if len(label) == 1}
    strings = {x for x in columns if len(x) != 1 and {*x} <= symbols and x not in rows}
    if channel_labels.seem_numbered(rows, columns):
        numbers = channel_labels.long_numbers(columns)
        for label in strings.intersection(numbers):
            require(
                _is_range(sorted(filter(str.isdecimal, columns), key=float)),
                f"the column {label[:40]} could be one symbol or a string; number the outputs"
                " 0, 1, 2, ..., or write the channel as a table",
            )
        strings -= {*numbers}
    _require_known(rows, columns, strings)
    words = [x for x in dict.fromkeys(rows + columns) if len(x) > 1 and x not in strings]
    spare = [letter for letter in ascii_letters if letter not in symbols]
    require(len(words) <= len(spare), "a matrix has too many output symbols")
    renamed = dict(zip(words, spare, strict=False))
    pairs = ", ".join(f"{word[:40]!r} is {letter}" for word, letter in renamed.items())
    notes = [f"each of these labels is read as one symbol: {pairs}"] if renamed else []
    rows, columns = ([renamed.get(x, x) for x in labels] for labels in (rows, columns))
    cells = (dict(zip(columns, row, strict=True)) for row in matrix.cells)
    return dict(zip(rows, cells, strict=True)), notes
