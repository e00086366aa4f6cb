"""Tables as a reader sees them, in CSV, Markdown or LaTeX: headings, and rows of text."""

import re
from collections.abc import Callable
from typing import NamedTuple

from bdc_capacity.audit.markup import latex_lines, rounding_option, unstyled
from bdc_capacity.errors import BdcError, require
from bdc_capacity.store.delimited import split_line

Fields = list[str]
Lines = list[tuple[str, Fields]]
# Whether a line heads a table that is wanted, given the next line and the delimiter.
IsHeader = Callable[[Fields, Fields, str], bool]

PRINTED, DELIMITED = "|&", ",;\t "
_MARKDOWN_RULE = re.compile(r"[\s|:]*-[\s|:-]*")
_SAVETXT = r"-?\d\.\d{18}e[+-]\d+"


class Sheet(NamedTuple):
    headings: Fields
    rows: list[Fields]


class TextTables(NamedTuple):
    """The wanted tables of a text, and its other lines, both in fields and as text."""

    sheets: list[Sheet]
    outside: list[Fields]
    rest: str
    may_be_cut: bool
    has_comments: bool


def _cell(text: str) -> str:
    """A decimal comma becomes a point, and a float in the 19 digits of numpy.savetxt itself."""
    if re.fullmatch(_SAVETXT, text) and f"{float(text):.18e}" == text:
        return repr(float(text))
    return text.replace(",", ".") if re.fullmatch(r"[+-]?\d+,\d+([eE][+-]?\d+)?", text) else text


def _fields(line: str, delimiter: str) -> Fields:
    if delimiter in PRINTED:
        cells = map(unstyled, line.strip().removeprefix("|").removesuffix("|").split(delimiter))
        return ["" if cell == "--" else _cell(cell.replace("\\_", "_")) for cell in cells]
    if not re.search(r"\d", line):
        line = line.removeprefix("#")  # as numpy.savetxt writes a header
    try:
        return list(map(_cell, split_line(line, delimiter)))
    except BdcError:
        return [line]


def _lines(text: str, delimiter: str) -> Lines:
    """Each line and its fields. Rules go, and so do blank lines except between Markdown tables."""
    lines = latex_lines(text) if delimiter == "&" else text.split("\n")
    if delimiter == "|":
        return [(x, _fields(x, "|")) for x in lines if not _MARKDOWN_RULE.fullmatch(x)]
    return [(line, fields) for line in lines if any(fields := _fields(line, delimiter))]


def _split(text: str, delimiter: str, is_header: IsHeader) -> tuple[list[Sheet], Lines]:
    """The tables and the other lines. A printed table ends at a line with no delimiter."""
    lines, start = _lines(text, delimiter), 0
    sheets, outside = [], []
    while start < len(lines):
        header, end = lines[start][1], start + 1
        while end < len(lines) and lines[end][1] == header:
            end += 1
        below = lines[end][1] if end < len(lines) else []
        if is_header(header, below, delimiter):
            while end < len(lines) and (delimiter not in PRINTED or len(lines[end][1]) > 1):
                end += 1
            sheets.append(Sheet(header, [row for _, row in lines[start:end] if row != header]))
        elif any(header):
            outside += lines[start:end]
        start = end
    return sheets, outside


def text_sheets(text: str, is_header: IsHeader) -> TextTables:
    """Every wanted table. Its delimiter is the one that makes a line its headings."""
    # numpy.savetxt separates its rows by its own delimiter, whatever its header has.
    text = re.sub(
        rf"(?m)^# *(\w+(?:[,; \t]+\w+)+)(?=\n{_SAVETXT}([,; \t]))",
        lambda found: re.sub(r"[,; \t]+", found[2], found[1]),
        text,
    )
    sheets, outside, may_be_cut, has_comments = [], [], False, False
    for delimiter in PRINTED + DELIMITED:
        found, lines = _split(text, delimiter, is_header) if delimiter in text else ([], [])
        if not found:
            continue
        if delimiter == "&":
            option, has_comments = rounding_option(text), bool(re.search(r"(?<!\\)%", text))
            require(not option, f"with {option} siunitx prints other numbers; round them outwards")
        may_be_cut |= delimiter in DELIMITED and not text.endswith("\n")
        sheets += found
        outside += [fields for _, fields in lines]
        text = "".join(f"{line}\n" for line, _ in lines)
    return TextTables(sheets, outside, text, may_be_cut, has_comments)
