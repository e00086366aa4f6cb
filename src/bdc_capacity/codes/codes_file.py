"""A user's own error-correcting codes, from a CSV file."""

from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from bdc_capacity.codes.goal import Goal, require_goal
from bdc_capacity.errors import naming, require
from bdc_capacity.jobs import arguments
from bdc_capacity.store.delimited import delimited_lines
from bdc_capacity.store.files import read_text

NEEDED = "name", "length", "bits", "error"


class OwnCode(NamedTuple):
    name: str
    bits: float
    goal: Goal


def _code(row: dict[str, str], reads: int) -> OwnCode:
    length, bits, error = (arguments.number(name, row[name]) for name in NEEDED[1:])
    reads = arguments.whole("reads", arguments.number("reads", row.get("reads") or reads))
    require_goal(goal := Goal(arguments.whole("length", length), error, reads=reads))
    require(row["name"] and 0 <= bits < 1e6, "a code needs a name, and bits from 0 up")
    return OwnCode(row["name"], bits, goal)


def read_codes(path: Path, reads: int) -> list[OwnCode]:
    """`reads` is for a code that states none. A title and any other columns are passed over."""
    lines, codes = delimited_lines(read_text(path)), []
    while lines and not {*NEEDED} <= {name.lower() for name in lines[0].fields}:
        del lines[0]
    require(
        lines[1:], f"{path} must have the headings {', '.join(NEEDED)}, and a row for each code"
    )
    headings = [name.lower() for name in lines[0].fields]
    require(max(map(headings.count, (*NEEDED, "reads"))) == 1, f"{path} has a heading twice")
    for number, fields in lines[1:]:
        with naming(f"{path}, line {number}"):
            require(not any(fields[len(headings) :]), "it has more fields than there are headings")
            codes.append(_code(dict(zip_longest(headings, fields, fillvalue="")), reads))
    return codes
