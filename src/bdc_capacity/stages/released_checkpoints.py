"""Reading a checkpoint, and bringing those of earlier releases into today's form."""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

from bdc_capacity.errors import BdcError, require
from bdc_capacity.store.archive import Record, zip_fields

KIND = "saved_arrays"
# The hashes of source code in released checkpoints whose arrays mean what they mean today.
RELEASED_CODE = {
    "1bc3513516c0a936",  # 1.0: row entropies
    "0e93a4a767a970c5",  # 1.1: row entropies
    "680dc68563626fec",  # 1.1: an output distribution
    "de119d0bc8599ac9",  # 1.1: the search for a source of runs
    "f2b341480f89f1f3",  # 1.2: row entropies, and the tables and lists of a sieve
    "ab9671b4ed655212",  # 1.2: an output distribution
    "59779e279f70a1e2",  # 1.2: the search for a source of runs
}


def _as_today(fields: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The fields that a file would now have in addition, and its settings with its `code`."""
    record = Record(fields)
    if (kind := record.text("kind")) == KIND:
        return {}, dict(json.loads(record.text("settings")))
    if kind == "runs_search":
        keys = "channel", "parameter", "symbols", "steps", "seed", "code"
        settings = dict(zip(keys, json.loads(record.text("job")), strict=True))
        return {"name": "search", "done": np.array(record.whole("done"))}, settings
    cell = {"n": record.whole("n"), "k": record.whole("k")}
    if kind == "row_entropies":
        return {"name": f"entropies_{record.whole('task')}"}, cell | {"code": record.text("code")}
    require(kind == "cell_state", "it is no checkpoint")
    drafted = "draft_rate" in record
    scalars = {
        **{key: record.whole(key) for key in ("iterations", "streak")},
        "draft_rate": record.number("draft_rate") if drafted else 0.0,
        "divergence": record.number("draft_divergence") if drafted else 0.0,
        "score": record.number("score"),
        "drafted": drafted,
    }
    return {"name": "state"} | {key: np.array(x) for key, x in scalars.items()}, cell


def _reached(state: Record) -> float:
    """A cell's state did not say which tolerance it had met. Twice its gap covers the margins."""
    gap = state.stored("divergence") - state.stored("draft_rate")
    return sys.float_info.max if state.stored("drafted") or not gap > 0 else 2 * float(gap)


def read_checkpoint(path: Path) -> tuple[Record, dict[str, Any], str]:
    """Its name and arrays, the settings of its job, and the hash of that job's source code."""
    fields = zip_fields(path) or {}
    try:
        added, settings = _as_today(fields)
        fields |= added
        if Record(fields).text("name") == "state" and "reached" not in fields:
            fields["reached"] = np.array(_reached(Record(fields)))
    except BdcError:
        raise
    except (ValueError, TypeError):
        raise BdcError("its settings are damaged") from None
    code = str(settings.pop("code", ""))
    return Record(fields), settings, code
