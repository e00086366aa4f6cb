"""`bdc capacity`: find and prove both bounds on any channel, with sizes that fit a time."""

import logging
import math
import os
from dataclasses import astuple
from pathlib import Path
from typing import Any

from bdc_capacity.api import arguments
from bdc_capacity.errors import naming, require
from bdc_capacity.numerics.machine import memory_mb
from bdc_capacity.plan.any_channel import SIDES, channel_name
from bdc_capacity.proof.any_channel.channel import MODELS, Channel
from bdc_capacity.results import ChannelBounds
from bdc_capacity.solvers.any_channel.cost import budget
from bdc_capacity.store.channel_file import table_entries
from bdc_capacity.store.files import read_text, require_writable
from bdc_capacity.store.tables import write_csv

log = logging.getLogger(__name__)
# Bounds are of little use if they are further apart than both of these: in bits, and in shares.
WIDE_BITS, WIDE_SHARE = 0.002, 0.1


def _table_channel(table: Any, max_run: int | None) -> Channel:
    entries = table_entries(table)
    return Channel(len({entry[0] for entry in entries}), "table", max_run=max_run, table=entries)


def user_channel(named: dict[str, Any], table: Any, max_run: Any) -> Channel:
    """`named` has the arguments of a named model. None is an argument that was not given."""
    given = {name: value for name, value in named.items() if value is not None}
    max_run = None if max_run is None else arguments.whole("max_run", max_run)
    if table is not None:
        require(not given, f"a table states the whole channel, so it takes no {', '.join(given)}")
        if not isinstance(table, str | os.PathLike):
            return _table_channel(table, max_run)
        text = read_text(arguments.path("table", table))
        with naming(table):
            return _table_channel(text, max_run)
    fields: dict[str, Any] = {"alphabet": 2}
    for name, value in given.items():
        if name == "model":
            fields[name] = arguments.choice(name, value, MODELS)
        else:
            is_whole = name in ("alphabet", "max_insertions")
            fields[name] = (arguments.whole if is_whole else arguments.number)(name, value)
    return Channel(**fields, max_run=max_run)


def capacity_of(
    channel: Channel, minutes: float, folder: Path, threads: int, kept: bool
) -> ChannelBounds:
    """Write the certificates under the folder, and their bounds to capacity_{name}.csv.

    `kept` says that the folder is the user's.
    """
    require(0 < minutes < math.inf, f"minutes must be a positive number, not {minutes:g}")
    name = channel_name(channel)
    require_writable(table := folder / f"capacity_{name}.csv")
    from bdc_capacity.api.earlier_calls import is_done  # slow to import, so bad input goes first
    from bdc_capacity.stages.any_channel import certify_side
    from bdc_capacity.stages.channel_table import channel_bounds

    paths = [
        folder / "certificates" / "capacity" / f"{side}_{name}_{minutes:g}min.json"
        for side in SIDES
    ]
    for side, path in zip(SIDES, paths, strict=True):
        if not is_done(path, threads):
            log.debug("searching for the %s bound", side)
            certify_side(
                side, channel, budget(side, minutes, threads, memory_mb() / 2), threads, path
            )
        if kept and path != paths[-1]:
            log.info("the %s bound is done, and stays in %s if you stop now", side, folder)
    found = channel_bounds(paths)
    require(
        [astuple(each)[:-2] for each in found] == [channel.subject()],
        f"{paths[0]} is of another channel",
    )
    write_csv(table, [vars(found[0])])
    if found[0].upper - found[0].lower > max(WIDE_BITS, WIDE_SHARE * found[0].upper):
        log.warning(
            "these bounds are true but far apart: the channel is too noisy or large for this time"
        )
    return found[0]
