"""A user's own channel: a table such as {"0": {"": 0.1, "0": 0.9}, ...}, or a matrix."""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from numbers import Integral
from typing import Any, NamedTuple

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.rounding import exact
from bdc_capacity.store.channel_labels import string_warnings
from bdc_capacity.store.channel_matrix import Matrix, frame_matrix, matrix_rows, text_matrix
from bdc_capacity.store.numbers import typed_number
from bdc_capacity.store.typed_json import Unquoted, line_of, parse_typed_json

FORM = (
    'a table gives each input symbol its output strings, as in {"0": {"": 0.1, "0": 0.9}, ...},'
    " or is a matrix whose rows are the symbols sent"
)
# A row whose sum is this near 1 is stored as it was typed, and one within the second is normalised.
AS_TYPED, ROUNDED = 1e-6, Fraction(1, 1000)
Rows = dict[str, dict[str, Any]]


class TableReading(NamedTuple):
    """Each input symbol, output string and probability that is not 0, and what to tell the user."""

    entries: tuple[tuple[str, str, float], ...]
    warnings: list[str]  # on labels that could have been meant otherwise
    normalised: list[str]


def _key(key: Any) -> str:
    """A Python integer is like a key without quotes."""
    if isinstance(key, Integral) and not isinstance(key, bool):
        return Unquoted(key)
    require(isinstance(key, str), f'the key {key!r} is not text; a deletion is written ""')
    return key


def keyed_by_text(given: Any, form: str = FORM) -> dict[str, Any]:
    require(isinstance(given, Mapping), form)
    keyed = {_key(key): value for key, value in given.items()}
    require(len(keyed) == len(given), "a symbol or a string is repeated")
    return keyed


def parsed_table(table: Any) -> Any:
    """The text of a file as a `Matrix`, or as the value of its JSON. Anything else as it is."""
    if not isinstance(table, str):
        return table
    text = re.sub(r"(?m)^```\w*$", "", table)  # Markdown's fences
    is_json = "{" in text or re.search(r"[:\]]", text.strip().rpartition("\n")[2])
    return parse_typed_json(text) if is_json else text_matrix(text)


def _rows(table: Any) -> tuple[Rows, list[str]]:
    if isinstance(table, Matrix):
        return matrix_rows(table)
    if hasattr(table, "itertuples"):
        return matrix_rows(frame_matrix(table))
    if isinstance(table, Mapping):
        rows = {symbol: keyed_by_text(row) for symbol, row in keyed_by_text(table).items()}
        require(rows, FORM)
        return rows, string_warnings([*rows], [key for row in rows.values() for key in row])
    cells = table.tolist() if hasattr(table, "tolist") else table
    require(isinstance(cells, list | tuple) and cells, FORM)
    require(all(isinstance(row, list | tuple) or getattr(row, "ndim", 0) for row in cells), FORM)
    return matrix_rows(Matrix([list(row) for row in cells]))


def _number(symbol: str, string: str, cell: Any, text: str) -> float:
    value, shown = typed_number(str(cell)), str(cell)[:40]
    if value is None or not 0 <= value < 1e300:
        hint = "; write 0 for none" if shown.lower() in ("", "nan", "-") else ""
        raise BdcError(
            f"{line_of(text, cell)}the probability of {string[:40]!r} from {symbol[:40]!r} is"
            f" {shown!r}, which is not a number from 0 up{hint}"
        )
    return value


def _is_counts(symbol: str, row: dict[str, float], cells: dict[str, Any]) -> bool:
    """Whether they are all whole numbers. 1,000 and 1.000 could be a thousand, or 1."""
    for cell in cells.values():
        grouped = isinstance(cell, str) and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell)
        require(
            not grouped,
            f"the row of {symbol!r} does not sum to 1, and {cell} is ambiguous as a count;"
            " write counts as plain whole numbers",
        )
    return all(value.is_integer() for value in row.values())


def _require_distribution(symbol: str, numbers: dict[str, dict[str, float]]) -> None:
    """For a row that is not counts."""
    total = sum(map(exact, numbers[symbol].values()), Fraction(0))
    if abs(total - 1) <= ROUNDED:
        return
    strings = {string for row in numbers.values() for string in row}
    columns = (math.fsum(row.get(string, 0) for row in numbers.values()) for string in strings)
    if all(abs(each - 1) <= ROUNDED for each in columns):
        hint = "; the columns do, but the rows must be the symbols sent: transpose it"
    else:
        hint = "; write percentages with %" * (abs(total - 100) < 1)
    raise BdcError(
        f"the probabilities of {symbol!r} sum to {float(total):.9g}; a row must be whole counts, or"
        f" sum to within 0.001 of 1{hint}"
    )


def read_entries(table: Any, text: str = "") -> TableReading:
    """From a `parsed_table`, which may be a DataFrame or an array. An error looks for its line."""
    return normalised_entries(*_rows(table), text)


def normalised_entries(rows: Rows, warnings: list[str], text: str) -> TableReading:
    numbers = {
        symbol: {string: _number(symbol, string, cell, text) for string, cell in row.items()}
        for symbol, row in rows.items()
    }
    entries, counted, rounded = [], [], []
    for symbol, row in numbers.items():
        total = math.fsum(row.values())
        require(total, f"the probabilities of {symbol!r} sum to 0")
        if abs(total - 1) <= AS_TYPED and max(row.values()) <= 1:
            total = 1
        elif abs(total - 1) > 2 * ROUNDED and _is_counts(symbol, row, rows[symbol]):
            counted.append(repr(str(symbol)))
        else:
            _require_distribution(symbol, numbers)
            rounded.append(f"that of {symbol!r} summed to {total:.9g}")
        entries += [(str(symbol), str(string), x / total) for string, x in row.items() if x]
    normalised = []
    if counted:
        normalised.append(f"the rows of {', '.join(counted)} are read as counts, and normalised")
    if rounded:
        normalised.append(f"rows were normalised: {', '.join(rounded)}")
    return TableReading(tuple(sorted(entries)), warnings, normalised)
