"""Result tables. CSV is what the workflow reads; Parquet holds the same rows for exploring."""

import csv
import io
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from bdc_capacity.errors import BdcError, require
from bdc_capacity.store.files import atomic, read_text, write_text
from bdc_capacity.version import __version__

FORMAT = 1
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

COLUMNS: dict[str, Mapping[str, Any]] = {
    "cell_summary": _CELL | _PROVENANCE,
    "capacity_table": _ENCLOSURE | {"source": str},
    "upper_bound": {"d": float, "bound": float, "n": int},
    "upper_constant": {"d": float, "constant": float, "n": int},
    "lower_bound": {"d": float, "direct": float, "prc": float},
    "search": _CHANNEL | _SEARCH,
    "law_summary": _CHANNEL | {"rate": float, "ratio": float} | _SEARCH,
    "frontier": {
        "d": float,
        "lower": float,
        "upper": float,
        "lower_method": str,
        "upper_method": str,
    },
    "channels": {
        "alphabet": int,
        "model": str,
        **dict.fromkeys(("deletion", "insertion", "substitution"), optional),
        **dict.fromkeys(("max_insertions", "max_run"), optional_whole),
        "lower": float,
        "upper": float,
    },
    "frontier_width": {"d_min": float, "d_max": float, "largest_width": float},
    "frontier_constants": {"side": str, "d": float, "constant": float, "method": str},
}


def write_csv(path: Path, rows: list[Row]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    write_text(path, text.getvalue())


def write_table(
    path: Path,
    rows: Iterable[Iterable[Any]],
    columns: Mapping[str, Any] | None = None,
    format: int = FORMAT,
) -> None:
    """Write a CSV file, and a Parquet file beside it.

    The rows are in the order of the columns, which by default follow from the file's name.
    """
    import pandas as pd

    columns = columns or COLUMNS[path.stem]
    records = [dict(zip(columns, row, strict=True)) for row in rows]
    write_csv(path, records)
    wholes = [column for column, kind in columns.items() if kind is optional_whole]
    frame = pd.DataFrame(records).astype(dict.fromkeys(wholes, "Int64"))
    frame.attrs = {"format": format, "version": __version__}
    with atomic(path.with_suffix(".parquet")) as file:
        frame.to_parquet(file, index=False)


def read_table(
    path: Path,
    name: str | None = None,
    columns: Mapping[str, Any] | None = None,
    format: int = FORMAT,
) -> list[Row]:
    """The typed rows of a CSV table. By default its columns follow from `name`, or from its own."""
    text = read_text(path)
    damaged, columns = f"{path} is damaged or cut off", columns or COLUMNS[name or path.stem]
    require(text.endswith("\n"), f"{damaged}: it does not end in a newline")
    rows = []
    try:
        reader = csv.DictReader(io.StringIO(text))
        header = reader.fieldnames or []
        require(len(set(header)) == len(header), "a column is repeated")
        for fields in reader:
            require(None not in fields and None not in fields.values(), "wrong number of fields")
            rows.append({column: kind(fields[column]) for column, kind in columns.items()})
            numbers = [value for value in rows[-1].values() if isinstance(value, float)]
            require(all(map(math.isfinite, numbers)), "a number is not finite")
    except KeyError as error:
        raise BdcError(f"{damaged}: it has no column {error}") from None
    except (ValueError, csv.Error) as error:
        raise BdcError(f"{damaged}: row {len(rows) + 1}: {error}") from None
    require(rows, f"{damaged}: it has no rows")
    require(
        all(row.get("format", format) == format for row in rows), f"{path} is from a later release"
    )
    return rows


def row_nearest(path: Path, d: float) -> Row:
    return min(read_table(path), key=lambda row: abs(row["d"] - d))
