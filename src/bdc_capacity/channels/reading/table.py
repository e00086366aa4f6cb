"""The rows of a user's table, such as {"0": {"": 0.1, "0": 0.9}, ...}, as probabilities."""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from numbers import Integral
from typing import Any

from bdc_capacity.channels.reading.labels import Rows, matrix_rows, require_plain_keys
from bdc_capacity.channels.reading.matrix import array_matrix, frame_matrix
from bdc_capacity.errors import BdcError, once_each, require
from bdc_capacity.numerics.rounding import exact
from bdc_capacity.store.numbers import typed_number
from bdc_capacity.store.typed_json import Unquoted

FORM = (
    'a table gives each input symbol its output strings, as in {"0": {"": 0.1, "0": 0.9}, ...},'
    " or is a matrix whose rows are the symbols sent"
)
# A row whose sum is this near 1 is stored as it was typed, and one within the second is normalised.
AS_TYPED, ROUNDED = 1e-6, Fraction(1, 1000)


def keyed_by_text(given: Any, form: str = FORM) -> dict[str, Any]:
    """A Python integer is like a key without quotes."""
    require(isinstance(given, Mapping), form)
    for key in given:
        is_key = isinstance(key, str | Integral) and not isinstance(key, bool)
        require(is_key, f'the key {key!r} is not text; a deletion is written ""')
    return once_each((key if isinstance(key, str) else Unquoted(key), given[key]) for key in given)


def table_rows(table: Any, notes: list[str]) -> Rows:
    """From a mapping, a DataFrame or an array."""
    if hasattr(table, "itertuples"):
        return matrix_rows(frame_matrix(table), notes)
    if isinstance(table, Mapping) and table:
        rows = {symbol: keyed_by_text(row) for symbol, row in keyed_by_text(table).items()}
        require_plain_keys(rows, [key for row in rows.values() for key in row])
        return rows
    cells = table.tolist() if hasattr(table, "tolist") else table
    require(isinstance(cells, list | tuple) and cells, FORM)
    require(all(isinstance(row, list | tuple) or getattr(row, "ndim", 0) for row in cells), FORM)
    return matrix_rows(array_matrix([list(row) for row in cells]), notes)


def _number(where: str, cell: Any) -> float:
    value, shown = typed_number(str(cell)), str(cell)[:40]
    if value is None or not 0 <= value < 1e300:
        raise BdcError(f"{where} is {shown!r}, which is not a number from 0 up; write 0 for none")
    return value


def normalised(name: str, cells: dict[Any, Any], notes: list[str]) -> dict[Any, float]:
    """The probabilities of a row that are not 0. It is noted if they were divided by their sum."""
    row = {
        key: _number(f"the probability of {key!r:.40} from {name}", x) for key, x in cells.items()
    }
    total = math.fsum(row.values())
    if abs(total - 1) <= AS_TYPED and max(row.values()) <= 1:
        total = 1
    elif abs(sum(map(exact, row.values()), Fraction(0)) - 1) <= ROUNDED:
        notes.append(f"the row of {name} summed to {total:.9g}, and was normalised")
    else:
        for text in (cell for cell in cells.values() if isinstance(cell, str)):
            is_grouped = re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text)  # 1,000 may be 1
            require(not is_grouped, f"{text} is ambiguous as a count; write a plain whole number")
        require(
            total and all(value.is_integer() for value in row.values()),
            f"the probabilities of {name} sum to {total:.9g}; a row must be whole counts, or sum to"
            " within 0.001 of 1. Write percentages with %, and a row for each symbol sent",
        )
        notes.append("the rows of whole numbers are read as counts, and normalised")
    return {key: x / total for key, x in row.items() if x}
