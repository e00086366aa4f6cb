"""Result tables. CSV is what the workflow reads; Parquet holds the same rows for exploring."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from bdc_capacity.errors import BdcError, require
from bdc_capacity.store.delimited import as_csv, split_line
from bdc_capacity.store.files import atomic, read_text, write_text
from bdc_capacity.version import __version__

FORMAT = 1
# The tables whose columns are younger than that.
FORMATS = {"finite": 4, "frontier": 5, "frontier_constants": 5}
Row = dict[str, Any]


def optional(text: str) -> float | None:
    """A number that may be left blank."""
    return None if text == "" else float(text)


def optional_whole(text: str) -> int | None:
    return None if text == "" else int(text)


_ENCLOSURE = {"n": int, "k": int, "lower": float, "upper": float}
_CELL = _ENCLOSURE | {"solver": str, "iterations": int, "tolerance": float, "seconds": float}
_PROVENANCE = {"version": str, "code": str, "format": int}
_SEARCH = {"penalty": optional, "information_loss": optional, "mean_length": float}
_CHANNEL = {"method": str, "channel": str, "parameter": float}
_ANY_CHANNEL = {
    "alphabet": int,
    "model": str,
    **dict.fromkeys(("deletion", "insertion", "substitution"), optional),
    **dict.fromkeys(("max_insertions", "max_run"), optional_whole),
}
# What is read for the columns that the frontier's tables of format 1 do not have.
_ABSENT = {"lower_certificate": "", "upper_certificate": "", "certificate": "", "format": "1"}

COLUMNS: dict[str, Mapping[str, Any]] = {
    "cell_summary": _CELL | _PROVENANCE,
    "capacity_table": _ENCLOSURE | {"source": str},
    "upper_bound": {"d": float, "bound": float, "n": int},
    "upper_constant": {"d": float, "constant": float, "n": int},
    "lower_bound": {"d": float, "direct": float, "prc": float},
    "search": _CHANNEL | _SEARCH,
    "law_summary": _CHANNEL | {"rate": float, "ratio": float} | _SEARCH,
    "frontier": {
        **dict.fromkeys(("d", "lower", "upper"), float),
        **dict.fromkeys(("lower_method", "upper_method"), str),
        **dict.fromkeys(("lower_certificate", "upper_certificate"), str),
        "format": int,
    },
    "frontier_width": {"d_min": float, "d_max": float, "largest_width": float},
    "frontier_constants": {"side": str, "d": float, "constant": float, "method": str}
    | {"certificate": str, "format": int},
    "channels": _ANY_CHANNEL | {"lower": float, "upper": float},
    "finite": {
        "quantity": str,
        **_ANY_CHANNEL,
        **{"length": int, "reads": int, "source": str},
        **dict.fromkeys(("error", "lower", "upper", "lower_bits", "upper_bits"), float),
        **dict.fromkeys(("information", "standard_error", "information_lower"), optional),
        **{"sampled": str, "risk": float, "format": int},
    },
}


def write_csv(path: Path, rows: list[Row]) -> None:
    write_text(path, as_csv(rows[0], ([row.get(column) for column in rows[0]] for row in rows)))


def write_table(path: Path, rows: Iterable[Iterable[Any]]) -> None:
    """Write a CSV file, and a Parquet file beside it. The file's name gives the rows' columns."""
    import pandas as pd

    columns = COLUMNS[path.stem]
    records = [dict(zip(columns, row, strict=True)) for row in rows]
    write_csv(path, records)
    wholes = [column for column, kind in columns.items() if kind is optional_whole]
    frame = pd.DataFrame(records).astype(dict.fromkeys(wholes, "Int64"))
    frame.attrs = {"format": FORMATS.get(path.stem, FORMAT), "version": __version__}
    with atomic(path.with_suffix(".parquet")) as file:
        frame.to_parquet(file, index=False)


def read_table(path: Path, name: str | None = None) -> list[Row]:
    """The typed rows of a CSV table. Its columns follow from `name`, or else from its own."""
    text, name, rows = read_text(path), name or path.stem, list[Row]()
    damaged, columns = f"{path} is damaged or cut off", COLUMNS[name]
    require(text.endswith("\n"), f"{damaged}: it does not end in a newline")
    try:
        header, *lines = (split_line(line, ",") for line in text.split("\n") if line)
        require(len(set(header)) == len(header), "a column is repeated")
        for line in lines:
            require(len(line) == len(header), "wrong number of fields")
            fields = _ABSENT | dict(zip(header, line, strict=True))
            row = {column: kind(fields[column]) for column, kind in columns.items()}
            numbers = [value for value in row.values() if isinstance(value, float)]
            require(all(map(math.isfinite, numbers)), "a number is not finite")
            rows.append(row)
    except KeyError as error:
        raise BdcError(f"{damaged}: it has no column {error}") from None
    except ValueError as error:
        raise BdcError(f"{damaged}: row {len(rows) + 1}: {error}") from None
    require(rows, f"{damaged}: it has no rows")
    newest = max(row.get("format", FORMAT) for row in rows)
    require(newest <= FORMATS.get(name, FORMAT), f"{path} is from a later release")
    return rows


def row_nearest(path: Path, d: float) -> Row:
    return min(read_table(path), key=lambda row: abs(row["d"] - d))
