"""Run-length distributions as tables with the columns `length` and `probability`."""

import csv
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

from bdc_capacity.errors import BdcError, naming, require
from bdc_capacity.store.files import read_text, write_text
from bdc_capacity.store.numbers import typed_number

COLUMNS = ("length", "probability")
DELIMITERS = ",;\t| "
Law = TypeVar("Law")


def _fields(line: str, delimiter: str) -> list[str]:
    line = " ".join(line.split()) if delimiter == " " else line
    row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [field.strip().strip("\ufeff\u200b'").strip() for field in row]


def _row(line: str, delimiter: str) -> list[str]:
    """numpy.savetxt separates by spaces, whatever its header has. A `#` begins a comment."""
    line = re.sub(r"\s*/\s*", "/", re.sub(r"(^|\s)#[^\"]*$", "", line))
    splits = (_fields(line, each) for each in (delimiter, *DELIMITERS))
    return next((fields for fields in splits if len(fields) > 1), _fields(line, delimiter))


def _names(line: str) -> tuple[str, list[str]] | None:
    """The delimiter and the names of a line that could be the header."""
    for delimiter in DELIMITERS:
        names = [field.lower() for field in _fields(line.lstrip("# "), delimiter)]
        if all(column in names for column in COLUMNS):
            return delimiter, names
    return None


def _find_header(lines: list[str]) -> tuple[int, str, list[str]]:
    """A title or a comment may name the columns too, so take the likeliest line above the rows."""
    found: list[tuple[int, str, list[str]]] = []
    for number, line in enumerate(lines):
        if header := _names(line):
            found.append((number, *header))
        elif found and re.search(r"\d", line) and not line.lstrip().startswith("#"):
            break
    require(found, "no line names the columns `length` and `probability`")
    number, delimiter, names = min(found, key=lambda each: (each[1] == " ", len(each[2])))
    require(all(names.count(column) == 1 for column in COLUMNS), "a column is repeated")
    return number, delimiter, names


def _parse(lines: list[str]) -> dict[int, float]:
    header, delimiter, names = _find_header(lines)
    law: dict[int, float] = {}
    for number, line in enumerate(lines[header + 1 :], header + 2):
        fields = _row(line, delimiter)
        if not any(fields) or _names(line):
            continue
        require(
            not any(fields[len(names) :]),
            f"line {number} has more fields than the header; with decimal commas, separate by `;`",
        )
        row = dict(zip(names, fields, strict=False))
        typed = [row.get(column, "") for column in COLUMNS]
        length, chance = map(typed_number, typed)
        if length is None or chance is None:
            bad = 0 if length is None else 1
            raise BdcError(f"line {number}: {COLUMNS[bad]} {typed[bad][:40]!r} is not a number")
        require(
            length.is_integer() and not re.fullmatch(r"\d{1,3}[.,]\d{3}", typed[0]),
            f"line {number}: write the length {typed[0][:40]!r} as a plain whole number",
        )
        require(int(length) not in law, f"line {number}: length {int(length)} is repeated")
        law[int(length)] = chance
    return law


def parse_law(text: str) -> dict[int, float]:
    try:
        return _parse(text.split("\n"))
    except csv.Error as error:
        raise BdcError(str(error)) from None


def read_law(path: Path, check: Callable[[dict[int, float]], Law]) -> Law:
    """What `check` makes of the distribution in a file. Its errors, too, get the file's name."""
    text = read_text(path)
    with naming(path):
        return check(parse_law(text))


def write_law(path: Path, law: Mapping[int, float]) -> None:
    rows = [",".join(COLUMNS), *(f"{length},{chance!r}" for length, chance in law.items())]
    write_text(path, "\n".join(rows) + "\n")
