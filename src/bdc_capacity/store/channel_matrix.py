"""A channel as a matrix whose rows are the symbols sent: CSV text, a DataFrame or an array."""

import csv
import re
import string
import unicodedata
from typing import Any, NamedTuple

from bdc_capacity.errors import BdcError, require
from bdc_capacity.store.channel_labels import numbered_labels, suggests_deletion
from bdc_capacity.store.numbers import typed_number

Fields = list[str]
# For the labels that are not one character.
SPARE_SYMBOLS = string.ascii_letters
_SENT = re.compile(r"(?i)(sent|input|reference|ref|true|from|unnamed: 0)(?![a-z])")
_RECEIVED = re.compile(r"(?i)\W*(received|output|observed|read|called|predicted)(?![a-z])")
_TOTAL = re.compile(r"(?i)(row |column |grand )?(totals?|sums?|all)")
_INSERTED = re.compile(r"(?i)ins|insert(ed|ions?)?")


class Matrix(NamedTuple):
    """Labels are None where there are none. `corner` is the heading of the rows' labels."""

    cells: list[list[Any]]
    rows: Fields | None = None
    columns: Fields | None = None
    corner: str = ""


def _is_number(text: Any) -> bool:
    return typed_number(str(text)) is not None


def _label(value: Any) -> str:
    """A spreadsheet may have made 1.0 of the label 1."""
    text = unicodedata.normalize("NFKC", str(value)).strip()
    number = typed_number(text) if re.search("[.eE]", text) else None
    return f"{number:.0f}" if number is not None and number.is_integer() else text


def _fields(line: str, delimiter: str) -> Fields:
    if delimiter == " ":
        line = " ".join(line.split())
    elif delimiter == "|":
        line = line.strip().removeprefix("|").removesuffix("|")
    try:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise BdcError(str(error)) from None
    return [field.strip().strip("\ufeff\u200b") for field in fields]


def _lines(text: str) -> list[tuple[int, Fields]]:
    """The numbered lines from the headings on, without comments, rules and blank lines."""
    skipped = re.compile(r"\s*(#|//).*|[\s,;]*|[\s|:-]*|sep=.")
    lines = [(i, x) for i, x in enumerate(text.split("\n"), 1) if not skipped.fullmatch(x)]
    require(lines, "it is empty")
    delimiter = next((each for each in "\t;|," if each in lines[-1][1].strip()), " ")
    rows = [(number, _fields(line, delimiter)) for number, line in lines]
    start = 0
    while start + 1 < len(rows) and _is_title(rows[start][1], rows[start + 1][1]):
        start += 1
    return rows[start:]


def _is_title(line: Fields, following: Fields) -> bool:
    """A line without cells, above the headings or a further title."""
    if not any(line[1:]):
        return True
    heads = not following[0] or _SENT.match(following[0]) or not any(map(_is_number, following))
    return bool(heads) and not any(map(_is_number, line))


def _headed(headings: Fields, body: list[list[Any]]) -> Matrix:
    """The rows' labels are under `sent`, or else in the first column unless that has cells."""
    sent = next((i for i, heading in enumerate(headings) if _SENT.match(heading)), 0)
    headings, *body = ([x[sent], *x[:sent], *x[sent + 1 :]] for x in (headings, *body))
    headings, first = list(map(_label, headings)), [_label(row[0]) for row in body]
    corner = headings[0]
    repeats_headings = len(set(first) & set(headings[1:])) == len(first)
    if not corner or _SENT.match(corner) or repeats_headings or not all(map(_is_number, first)):
        return Matrix([row[1:] for row in body], first, headings[1:], corner)
    require(
        corner.lower() == "deleted" or len(corner) == 1,
        f"the first column, {corner[:40]!r}, could hold labels or numbers; begin with the rows'"
        " labels, headed `sent`",
    )
    return Matrix(body, None, headings)


def text_matrix(text: str) -> Matrix:
    """Numbers alone are an array. Otherwise the first line and the first column are labels."""
    (_, top), *lines = _lines(text)
    require(lines, "a matrix needs a row for each symbol that is sent")
    width = len(lines[0][1])
    for number, fields in lines:
        require(
            len(fields) == width,
            f"line {number} has {len(fields)} fields, and line {lines[0][0]} has {width};"
            " with decimal commas, separate the fields by `;`",
        )
    if len(top) == width - 1:  # as R writes it
        top = ["", *top]
    require(len(top) == width, f"it has {len(top)} headings over {width} columns")
    columns = [each for each in zip(top, *(x for _, x in lines), strict=True) if any(each)]
    top, *body = map(list, zip(*columns, strict=True))
    return Matrix([top, *body]) if all(map(_is_number, top)) else _headed(top, body)


def frame_matrix(frame: Any) -> Matrix:
    """The rows' labels are the index, or else a first column such as `read_csv` leaves."""
    require(frame.index.nlevels == frame.columns.nlevels == 1, "a matrix has one level of labels")
    rows, columns = (list(map(_label, axis)) for axis in (frame.index, frame.columns))
    cells = [list(row) for row in frame.itertuples(index=False)]
    numbered = [
        type(axis).__name__ == "RangeIndex" and axis.name is None and [*axis] == [*range(len(axis))]
        for axis in (frame.index, frame.columns)
    ]
    if all(numbered) or frame.empty:
        return Matrix(cells)
    if numbered[0]:
        return _headed([columns[0] or "deleted", *columns[1:]], cells)
    return Matrix(cells, rows, columns, str(frame.index.name or ""))


def _labels(matrix: Matrix) -> tuple[Fields, Fields]:
    """Of the rows and the columns. That of a deletion becomes the empty string."""
    height, width = len(matrix.cells), len(matrix.cells[0])
    numbers = list(map(str, range(height)))
    if matrix.columns is None:
        require(
            height == width,
            f"a {height} x {width} matrix needs labels, to say whether a column is an output symbol"
            " or `deleted`: give headings and a first column of symbols, or a DataFrame",
        )
        return numbers, numbers
    require(
        not _RECEIVED.match(matrix.corner),
        f"the rows are headed {matrix.corner!r}, but they must be the symbols sent: transpose it",
    )
    columns = ["" if label.lower() == "deleted" else label for label in matrix.columns]
    outputs = [label for label in columns if label]
    rows = matrix.rows or (outputs if len(outputs) == height else numbers)
    for what, labels in (("row", rows), ("column", columns)):
        for label in labels:
            where = f"the {what} {label[:40]!r}"
            require(not _TOTAL.fullmatch(label), f"{where} is a total; remove it")
            require(
                not _INSERTED.fullmatch(label),
                f"{where} does not say what was inserted, or where; head a column with each output"
                " string, such as AC",
            )
            require(
                not label.startswith("Unnamed: "),
                f"{where} has no heading; if it is a deletion, name it `deleted`",
            )
        require(len(set(labels)) == len(labels), f"two {what}s have the same label")
    for label in rows:
        require(
            len(label) == 1 or (label and not suggests_deletion(label)),
            f"a row is headed {label!r}, but the rows must be the symbols sent: transpose it",
        )
    return rows, columns


def matrix_rows(matrix: Matrix) -> tuple[dict[str, dict[str, Any]], list[str]]:
    """As {input symbol: {output string: cell}}, with warnings.

    A heading that is spelled in the matrix's one-character labels is a string of them. Any other
    label is one symbol, and gets a spare character if it is longer than one.
    """
    widths = {len(row) for row in matrix.cells}
    require(len(widths) == 1 and 0 not in widths, "the rows of a matrix must be equally long")
    require(len(matrix.cells) <= 26, "a matrix has too many rows: one for each symbol sent")
    rows, columns = _labels(matrix)
    symbols = {label for label in rows + columns if len(label) == 1}
    numbers, seem_numbers = numbered_labels(rows, columns)
    strings = {label for label in columns if set(label) <= symbols and label not in rows}
    strings -= set(numbers * seem_numbers)
    words = [x for x in dict.fromkeys(rows + columns) if len(x) > 1 and x not in strings]
    spare = [symbol for symbol in SPARE_SYMBOLS if symbol not in symbols]
    require(len(words) <= len(spare), "a matrix has too many output symbols")
    renamed = dict(zip(words, spare, strict=False))
    warnings = [
        f"the column {label!r} is read as one output symbol; a deletion is a column headed"
        ' `deleted` or ""'
        for label in columns
        if suggests_deletion(label) and label not in rows and (label in words or "" not in columns)
    ]
    warnings += [
        f"the column {label} is read as a string of {len(label)} symbols"
        for label in numbers[:1]
        if label in strings
    ]
    if renamed:
        pairs = ", ".join(f"{word[:40]!r} is {symbol}" for word, symbol in renamed.items())
        warnings.append(f"each of these labels is read as one symbol: {pairs}")
    rows, columns = ([renamed.get(x, x) for x in labels] for labels in (rows, columns))
    cells = (dict(zip(columns, row, strict=True)) for row in matrix.cells)
    return dict(zip(rows, cells, strict=True)), warnings
