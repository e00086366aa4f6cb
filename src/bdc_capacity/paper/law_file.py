"""Run-length distributions as tables with the columns `length` and `probability`."""

import re
from collections.abc import Mapping
from pathlib import Path

from bdc_capacity.errors import BdcError, naming, require
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.proof.theorem4.law import law_array
from bdc_capacity.store.delimited import as_csv, delimited_lines
from bdc_capacity.store.files import read_text, write_text
from bdc_capacity.store.numbers import typed_number

COLUMNS = ("length", "probability")


def _headings(fields: list[str]) -> list[str]:
    """In lower case if they name both columns, and otherwise none."""
    names = [field.strip("'").lower() for field in fields]
    return names if all(names.count(column) == 1 for column in COLUMNS) else []


def _number(row: dict[str, str], column: str) -> float:
    typed = row.get(column, "")
    if (number := typed_number(typed)) is None:
        raise BdcError(f"{column} {typed[:40]!r} is not a number")
    return number


def parse_law(text: str) -> dict[int, float]:
    """The rows under the headings, which numpy.savetxt writes as a comment."""
    lines = delimited_lines(re.sub(r'(?m)[ \t]#[^"#\n]*$', "", text))
    names: list[str] = []
    if not any(_headings(line.fields) for line in lines):
        comments = (re.findall(r"[^,;|\s]+", x) for x in re.findall(r"(?m)^#+(.*)", text))
        names = [[], *filter(None, map(_headings, comments))][-1]
        require(names, "no line names the columns `length` and `probability`, once each")
    law: dict[int, float] = {}
    for number, fields in lines:
        if _headings(fields) or not names:
            names = _headings(fields)
            continue
        with naming(f"line {number}"):
            too_many = "it has more fields than the header; with decimal commas, separate by `;`"
            require(not any(fields[len(names) :]), too_many)
            row = dict(zip(names, fields, strict=False))
            length, probability = (_number(row, column) for column in COLUMNS)
            require(
                length.is_integer() and not re.fullmatch(r"\d{1,3}[.,]\d{3}", row["length"]),
                f"write the length {row['length'][:40]!r} as a plain whole number",
            )
            require(length not in law, f"length {length:.0f} is repeated")
        law[int(length)] = probability
    return law


def read_law(path: Path) -> Floats:
    text = read_text(path)
    with naming(path):
        return law_array(parse_law(text))


def write_law(path: Path, law: Mapping[int, float]) -> None:
    write_text(path, as_csv(COLUMNS, law.items()))
