"""The rows of a user's table, such as {"0": {"": 0.1, "0": 0.9}, ...}, as probabilities."""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from numbers import Integral
from typing import Any

from bdc_capacity.channels.reading.labels import require_plain_keys
from bdc_capacity.channels.reading.matrix import Matrix, array_matrix, frame_matrix, matrix_rows
from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.rounding import exact
from bdc_capacity.store.numbers import typed_number
from bdc_capacity.store.typed_json import Unquoted

FORM = (
    'a table gives each input symbol its output strings, as in {"0": {"": 0.1, "0": 0.9}, ...},'
    " or is a matrix whose rows are the symbols sent"
)
# A row whose sum is this near 1 is stored as it was typed, and one within the second is normalised.
AS_TYPED, ROUNDED = 1e-6, Fraction(1, 1000)
Rows = dict[str, dict[str, Any]]


def keyed_by_text(given: Any, form: str = FORM) -> dict[str, Any]:
    """A Python integer is like a key without quotes."""
    require(isinstance(given, Mapping), form)
    for key in given:
        is_key = isinstance(key, str | Integral) and not isinstance(key, bool)
        require(is_key, f'the key {key!r} is not text; a deletion is written ""')
    keyed = {key if isinstance(key, str) else Unquoted(key): x for key, x in given.items()}
    require(len(keyed) == len(given), "a symbol or a string is repeated")
    return keyed


def table_rows(table: Any) -> tuple[Rows, list[str]]:
    """From a mapping, a `Matrix`, a DataFrame or an array, with notes for the user."""
    if isinstance(table, Matrix):
        return matrix_rows(table)
    if hasattr(table, "itertuples"):
        return matrix_rows(frame_matrix(table))
    if isinstance(table, Mapping):
        rows = {symbol: keyed_by_text(row) for symbol, row in keyed_by_text(table).items()}
        require(rows, FORM)
        require_plain_keys(rows, [key for row in rows.values() for key in row])
        return rows, []
    cells = table.tolist() if hasattr(table, "tolist") else table
    require(isinstance(cells, list | tuple) and cells, FORM)
    require(all(isinstance(row, list | tuple) or getattr(row, "ndim", 0) for row in cells), FORM)
    return matrix_rows(array_matrix([list(row) for row in cells]))


def _number(symbol: str, string: str, cell: Any) -> float:
    value, shown = typed_number(str(cell)), str(cell)[:40]
    if value is None or not 0 <= value < 1e300:
        hint = "; write 0 for none" if shown.lower() in ("", "nan", "-") else ""
        raise BdcError(
            f"the probability of {string[:40]!r} from {symbol[:40]!r} is {shown!r}, which is not a"
            f" number from 0 up{hint}"
        )
    return value


def _require_counts(symbol: str, cells: dict[str, Any], numbers: Rows) -> None:
    """For a row that does not sum to 1. 1,000 and 1.000 could be a thousand, or 1."""
    for cell in cells.values():
        require(
            not (isinstance(cell, str) and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell)),
            f"the row of {symbol!r} does not sum to 1, and {cell} is ambiguous as a count;"
            " write counts as plain whole numbers",
        )
    if all(value.is_integer() for value in numbers[symbol].values()):
        return
    total = math.fsum(numbers[symbol].values())
    strings = {string for row in numbers.values() for string in row}
    columns = (math.fsum(row.get(string, 0) for row in numbers.values()) for string in strings)
    if all(abs(each - 1) <= ROUNDED for each in columns):
        hint = "; the columns do, but the rows must be the symbols sent: transpose it"
    else:
        hint = "; write percentages with %" * (abs(total - 100) < 1)
    raise BdcError(
        f"the probabilities of {symbol!r} sum to {total:.9g}; a row must be whole counts, or"
        f" sum to within 0.001 of 1{hint}"
    )


def normalised(rows: Rows) -> tuple[Rows, list[str]]:
    """The probabilities that are not 0, with notes of the rows that were divided by their sums."""
    numbers = {u: {y: _number(u, y, cell) for y, cell in row.items()} for u, row in rows.items()}
    probabilities, counted, rounded = {}, [], []
    for symbol, row in numbers.items():
        total = math.fsum(row.values())
        require(total, f"the probabilities of {symbol!r} sum to 0")
        if abs(total - 1) <= AS_TYPED and max(row.values()) <= 1:
            total = 1
        elif abs(sum(map(exact, row.values()), Fraction(0)) - 1) <= ROUNDED:
            rounded.append(f"that of {symbol!r} summed to {total:.9g}")
        else:
            _require_counts(symbol, rows[symbol], numbers)
            counted.append(repr(symbol))
        probabilities[str(symbol)] = {str(string): x / total for string, x in row.items() if x}
    notes = []
    if counted:
        notes.append(f"the rows of {', '.join(counted)} are read as counts, and normalised")
    if rounded:
        notes.append(f"rows were normalised: {', '.join(rounded)}")
    return probabilities, notes
