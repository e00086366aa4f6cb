"""The one reader of a user's channel, for every function that takes one."""

import logging
import os
from typing import Any

from bdc_capacity.channels.reading.labels import matrix_rows
from bdc_capacity.channels.reading.matrix import text_matrix
from bdc_capacity.channels.reading.states import has_states, read_state_channel
from bdc_capacity.channels.reading.table import normalised, table_rows
from bdc_capacity.errors import naming, require
from bdc_capacity.jobs import arguments
from bdc_capacity.jobs.sweeps import combinations
from bdc_capacity.proof.general.channel import COLUMNS, MODELS, RATES, Channel
from bdc_capacity.store.files import read_text
from bdc_capacity.store.typed_json import is_json, parse_typed_json

log = logging.getLogger(__name__)
SWEPT = *RATES, "burst"


def _table_channel(table: Any, max_run: int | None) -> Channel:
    """From the text of a file, or from what it would hold. Notes are shown only if it is read."""
    notes, is_text = list[str](), isinstance(table, str)
    if is_text and is_json(table):
        table, is_text = parse_typed_json(table), False
    if has_states(table):
        channel = read_state_channel(table, max_run, notes)
    else:
        cells = matrix_rows(text_matrix(table), notes) if is_text else table_rows(table, notes)
        rows = {str(u): normalised(repr(u), row, notes) for u, row in cells.items()}
        entries = tuple((u, str(y), x) for u, row in rows.items() for y, x in row.items())
        channel = Channel(len(rows), "table", max_run=max_run, table=entries)
    for note in dict.fromkeys(notes):
        log.warning("%s", note)
    return channel


def _typed(name: str, value: Any) -> Any:
    if name == "model":
        return arguments.choice(name, value, MODELS)
    return (arguments.number if name in SWEPT else arguments.whole)(name, value)


def user_channel(channel: Any, **named: Any) -> Channel:
    """From a `Channel`, or else from arguments named as its fields. None stands for not given."""
    for name in named.keys() - {*COLUMNS, "table", "burst"}:
        raise TypeError(f"got an unexpected keyword argument {name!r}")
    given = {name: value for name, value in named.items() if value is not None}
    if channel is None and isinstance(given.get("table"), Channel):
        channel = given.pop("table")
    if channel is not None:
        require(isinstance(channel, Channel), "channel must be a Channel; a table goes in table=")
        require(not given, f"a Channel states the whole channel, so it takes no {', '.join(given)}")
        return channel
    table = given.pop("table", None)
    fields = {name: _typed(name, value) for name, value in given.items()}
    if table is None:
        return Channel(**fields)
    max_run = fields.pop("max_run", None)
    require(not fields, f"a table states the whole channel, so it takes no {', '.join(fields)}")
    if not isinstance(table, str | os.PathLike):
        return _table_channel(table, max_run)
    text = read_text(arguments.path("table", table))
    with naming(table):
        return _table_channel(text, max_run)


def user_channels(channel: Any, **named: Any) -> list[Channel]:
    """As `user_channel`, for every combination of the rates, each of which may be a list."""
    rates = {name: named[name] for name in SWEPT if named.get(name) is not None}
    return [user_channel(channel, **named | point) for point in combinations(rates)]
