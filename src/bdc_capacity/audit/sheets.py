"""The tables of bounds in a text, as a reader sees them: CSV, Markdown or LaTeX."""

import re
from itertools import groupby, pairwise
from typing import NamedTuple

from bdc_capacity.audit.column_names import names_a_bound, plain
from bdc_capacity.audit.markup import latex_lines, require_no_rounding, unstyled
from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.rounding import exact_number
from bdc_capacity.proof import kinds
from bdc_capacity.store.delimited import split_line

Fields = list[str]
PRINTED, DELIMITED = "|&", ",;\t "
LONGEST_COLUMN = 20  # letters; a longer field is prose
_SAVETXT = r"-?\d\.\d{18}e[+-]\d+"


class Sheet(NamedTuple):
    headings: Fields
    rows: list[Fields]
    has_comments: bool = False  # in LaTeX, which does not print them


def is_number(text: str) -> bool:
    return exact_number(text.replace(",", ".")) is not None


def _has_decimals(texts: Fields) -> bool:
    return any(re.fullmatch(r"\D{0,12}\d*[.,]\d+([eE][+-]?\d+)?\D{0,12}", text) for text in texts)


def _cell(text: str) -> str:
    """A decimal comma becomes a point, and a float in the 19 digits of numpy.savetxt itself."""
    if re.fullmatch(_SAVETXT, text) and f"{float(text):.18e}" == text:
        return repr(float(text))
    return text.replace(",", ".") if re.fullmatch(r"[+-]?\d+,\d+([eE][+-]?\d+)?", text) else text


def _fields(line: str, delimiter: str) -> Fields:
    if delimiter in PRINTED:
        cells = map(unstyled, line.strip().removeprefix("|").removesuffix("|").split(delimiter))
        return ["" if cell == "--" else _cell(cell.replace("\\_", "_")) for cell in cells]
    try:  # numpy.savetxt puts # before its header
        return [*map(_cell, split_line(re.sub(r"^#(?!.*\d)", "", line), delimiter))]
    except BdcError:
        return [line]


def _lines(text: str, delimiter: str) -> list[tuple[Fields, str]]:
    """Rules go, and so do blank lines except between Markdown tables."""
    lines = latex_lines(text) if delimiter == "&" else text.split("\n")
    if delimiter == "|":
        return [(_fields(x, "|"), x) for x in lines if not re.fullmatch(r"[\s|:]*-[\s|:-]*", x)]
    return [(fields, line) for line in lines if any(fields := _fields(line, delimiter))]


def _is_header(line: Fields, below: Fields, delimiter: str) -> bool:
    """Headings name a bound, and stand over figures. A list of our own columns needs no figure."""
    words = set(map(plain, line)) if len(line) > 1 else set()
    if not any(map(names_a_bound, words)):
        return False
    numbers, is_plain = sum(map(is_number, below)), not any(map(is_number, line))
    is_spaced, is_aligned = delimiter == " ", len(line) == len(below)
    if words & kinds.BOUNDS and words & kinds.SUBJECTS and (is_aligned or not is_spaced):
        return numbers > 0 or (not is_spaced and all(len(word) < LONGEST_COLUMN for word in words))
    if words & kinds.BOUNDS and not is_spaced:
        return is_plain and numbers > 0
    is_figures = _has_decimals(below) and 2 * numbers >= len(below) > 1
    return is_plain and is_figures and (is_aligned or is_spaced)


def _split(text: str, delimiter: str) -> tuple[list[Sheet], str]:
    """The tables and the other lines. A printed table ends at a line with no delimiter."""
    has_comments = delimiter == "&" and bool(re.search(r"(?<!\\)%", text))
    sheets, outside, is_inside = list[Sheet](), [], False
    runs = [(fields, [*run]) for fields, run in groupby(_lines(text, delimiter), lambda x: x[0])]
    for (fields, run), (below, _) in pairwise([*runs, (Fields(), [])]):
        if is_inside and (delimiter in DELIMITED or len(fields) > 1):
            sheets[-1].rows.extend([fields] * len(run) if fields != sheets[-1].headings else [])
        elif is_inside := _is_header(fields, below, delimiter):
            sheets.append(Sheet(fields, [], has_comments))
        elif any(fields):
            outside += run
    widths = {len(sheet.headings) for sheet in sheets}
    for fields, _ in outside:
        stray = len(fields) in widths and (is_number(fields[0]) or _has_decimals(fields[1:]))
        require(not stray, f"the row {fields} stands outside its table, or above its headings")
    return sheets, "".join(f"{line}\n" for _, line in outside) if sheets else text


def text_sheets(text: str) -> tuple[list[Sheet], str]:
    """Every table, and the rest. A table's delimiter is the one that makes a line its headings."""
    # numpy.savetxt separates its rows by its own delimiter, whatever its header has.
    header = rf"(?m)^# *(\w+(?:[,; \t]+\w+)+)(?=\n{_SAVETXT}([,; \t]))"
    text, sheets = re.sub(header, lambda x: re.sub(r"[,; \t]+", x[2], x[1]), text), list[Sheet]()
    cut = "its last line does not end in a newline, so it may be cut off; if it is whole, add one"
    for delimiter in PRINTED + DELIMITED:
        found, rest = _split(text, delimiter) if delimiter in text else ([], text)
        if found and delimiter == "&":
            require_no_rounding(text)
        require(not found or delimiter in PRINTED or text.endswith("\n"), cut)
        sheets, text = sheets + found, rest
    return sheets, text
