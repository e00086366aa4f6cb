"""A user's own channel, as JSON such as {"0": {"": 0.1, "0": 0.9}, "1": {"": 0.1, "1": 0.9}}."""

from collections.abc import Mapping
from typing import Any

from bdc_capacity.errors import BdcError, require
from bdc_capacity.store.numbers import typed_number
from bdc_capacity.store.typed_text import line_of, parse_typed_json

FORM = 'a table gives each input symbol its output strings, as in {"0": {"": 0.1, "0": 0.9}, ...}'


def table_entries(table: Any) -> tuple[tuple[str, str, float], ...]:
    """Each input symbol, output string and chance that is not 0, from text or from a mapping."""
    text = table if isinstance(table, str) else ""
    rows = parse_typed_json(text) if isinstance(table, str) else table
    require(isinstance(rows, Mapping) and rows, FORM)
    entries = []
    for symbol, row in rows.items():
        require(isinstance(row, Mapping), FORM)
        for string, given in row.items():
            require(isinstance(string, str | int) and isinstance(symbol, str | int), FORM)
            if (chance := typed_number(str(given))) is None:
                where = f"{line_of(text, given)}the chance of {string!r} from {symbol!r}"
                raise BdcError(f"{where} is {str(given)[:40]!r}, which is not a number")
            entries += [(str(symbol), str(string), chance)] * (chance != 0)
        require(entries and entries[-1][0] == str(symbol), f"the chances of {symbol!r} sum to 0")
    return tuple(sorted(entries))
