"""The one reader and the one writer of delimited text: CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterable
from itertools import takewhile
from typing import Any, NamedTuple

from bdc_capacity.errors import BdcError

DELIMITERS = "\t;|,"
# A number as the package writes it.
NUMBER = re.compile(r"[+-]?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?")
# A spreadsheet runs such a field as a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*\s*[=+@-]")
# Comments, blank rows, Markdown's rules and fences, and the line that tells Excel the delimiter.
_NO_ROW = re.compile(r"\s*(#|//|```).*|[\s,;|:-]*|sep=.")


class Line(NamedTuple):
    number: int  # in the text, from 1
    fields: list[str]


def split_line(line: str, delimiter: str) -> list[str]:
    """The fields, without outer spaces, quotes, or the apostrophe that `as_csv` may have added.

    The delimiter " " stands for any run of white space.
    """
    line = re.sub("[\ufeff\u200b]", "", line)
    if delimiter == " ":
        line = " ".join(line.split())
    elif delimiter == "|":
        line = line.strip().removeprefix("|").removesuffix("|")
    try:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise BdcError(str(error)) from None
    return [(x.removeprefix("'") if _FORMULA.match(x) else x).strip() for x in fields]


def delimited_lines(text: str) -> list[Line]:
    """Each line that holds a row. Any title is among them, for the caller to pass over.

    The delimiter is the one of DELIMITERS that continues furthest up from the last row, so a title
    or a decimal comma does not decide it. If the last row has none, white space is the delimiter.
    """
    lines = [(i, x) for i, x in enumerate(text.split("\n"), 1) if not _NO_ROW.fullmatch(x)]
    upwards = [re.sub(r'"[^"]*"', "", line) for _, line in reversed(lines)]

    def height(delimiter: str) -> int:
        return len([*takewhile(lambda line: delimiter in line, upwards)])

    delimiter = max(DELIMITERS, key=height)
    delimiter = delimiter if height(delimiter) else " "
    rows = (Line(number, split_line(line, delimiter)) for number, line in lines)
    return [row for row in rows if any(row.fields)]


def _as_text(cell: Any) -> Any:
    is_formula = isinstance(cell, str) and _FORMULA.match(cell) and not NUMBER.fullmatch(cell)
    return f"'{cell}" if is_formula else cell


def as_csv(headings: Iterable[str], rows: Iterable[Iterable[Any]]) -> str:
    """None is a blank. Text such as +- gets an apostrophe, so that it is no formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_as_text, x) for x in (headings, *rows))
    return text.getvalue()
