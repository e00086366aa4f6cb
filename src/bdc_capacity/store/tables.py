"""Result tables. CSV is what the workflow reads; Parquet holds the same rows for exploring."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from bdc_capacity.errors import BdcError, naming, require
from bdc_capacity.store.delimited import as_csv, split_line
from bdc_capacity.store.files import atomic, read_text, write_text
from bdc_capacity.version import __version__

FORMAT = 1
# The tables whose columns are younger than that.
FORMATS = {"finite": 5, "pool": 5, "frontier": 5, "frontier_constants": 5}
Row = dict[str, Any]

_CHANNEL = "alphabet model deletion insertion substitution max_insertions max_run"
_HEADINGS = {
    "cell_summary": "n k lower upper solver iterations tolerance seconds version code format",
    "capacity_table": "n k lower upper source parents split",
    "upper_bound": "d bound n extended_from",
    "upper_constant": "d constant n extended_from",
    "lower_bound": "d direct prc",
    "search": "method channel parameter penalty information_loss mean_length",
    "law_summary": "method channel parameter rate ratio penalty information_loss mean_length",
    "frontier": "d lower upper lower_method upper_method lower_certificate upper_certificate"
    " format",
    "frontier_width": "d_min d_max largest_width",
    "frontier_constants": "side d constant method certificate format",
    "channels": f"{_CHANNEL} lower upper",
    "finite": f"quantity {_CHANNEL} length reads source error lower upper lower_bits upper_bits"
    " construction information standard_error information_lower sampled risk format",
    "pool": f"quantity {_CHANNEL} length shared_bases source strands depth dispersion error lower"
    " upper lower_bits upper_bits information standard_error max_reads sampled risk format",
}
COLUMNS = {name: headings.split() for name, headings in _HEADINGS.items()}
# A column has one type in every table. Those that are not listed hold floats.
_TEXT = {"quantity", "model", "channel", "side", "source", "sampled", "solver", "version", "code"}
_TEXT |= {f"{side}{x}" for side in ("", "lower_", "upper_") for x in ("method", "certificate")}
_TEXT |= {"construction", "parents"}
_WHOLE_OR_BLANK = {"max_insertions", "max_run", "split", "max_reads"}
_WHOLE = {"n", "k", "iterations", "alphabet", "length", "reads", "format", *_WHOLE_OR_BLANK}
_WHOLE |= {"strands", "shared_bases"}
_MAY_BE_BLANK = {"deletion", "insertion", "substitution", "penalty", "information_loss"}
_MAY_BE_BLANK |= {"information", "standard_error", "information_lower", "extended_from"}
_MAY_BE_BLANK |= _WHOLE_OR_BLANK
# What is read for the columns that the tables of earlier releases do not have.
_ABSENT = dict.fromkeys(("lower_certificate", "upper_certificate", "certificate"), "")
_ABSENT |= dict.fromkeys(("construction", "parents", "split", "extended_from"), "")
_ABSENT |= {"format": "1"}


def write_csv(path: Path, rows: list[Row]) -> None:
    text = as_csv(rows[0], ([row.get(column) for column in rows[0]] for row in rows))
    write_text(path, text, **rows[0] if len(rows) == 1 else {"rows": len(rows)})


def write_table(path: Path, rows: Iterable[Iterable[Any]]) -> None:
    """Write a CSV file, and a Parquet file beside it. The file's name gives the rows' columns."""
    import pandas as pd

    columns = COLUMNS[path.stem]
    records = [dict(zip(columns, row, strict=True)) for row in rows]
    write_csv(path, records)
    types = dict.fromkeys(_WHOLE_OR_BLANK.intersection(columns), "Int64")
    frame = pd.DataFrame(records).astype(types)
    frame.attrs = {"format": FORMATS.get(path.stem, FORMAT), "version": __version__}
    with atomic(path.with_suffix(".parquet")) as file:
        frame.to_parquet(file, index=False)


def _value(column: str, fields: dict[str, str]) -> Any:
    require(column in fields, f"it has no column {column!r}")
    if column in _TEXT:
        return fields[column]
    if column in _MAY_BE_BLANK and not fields[column]:
        return None
    require(math.isfinite(float(fields[column])), "a number is not finite")
    return (int if column in _WHOLE else float)(fields[column])


def read_table(path: Path, name: str | None = None) -> list[Row]:
    """The typed rows of a CSV table. Its columns follow from `name`, or else from its own."""
    text, name, rows = read_text(path), name or path.stem, list[Row]()
    with naming(f"{path} is damaged or cut off"):
        lines = [split_line(line, ",") for line in text.split("\n") if line]
        require(text.endswith("\n") and len(lines) > 1, "it does not end in a row and a newline")
        require(len({*lines[0]}) == len(lines[0]), "a column is repeated")
        for number, line in enumerate(lines[1:], 1):
            try:
                require(len(line) == len(lines[0]), "wrong number of fields")
                fields = _ABSENT | dict(zip(lines[0], line, strict=True))
                rows.append({column: _value(column, fields) for column in COLUMNS[name]})
            except ValueError as error:
                raise BdcError(f"row {number}: {error}") from None
    newest = max(row.get("format", FORMAT) for row in rows)
    require(newest <= FORMATS.get(name, FORMAT), f"{path} is from a later release")
    return rows


def row_nearest(path: Path, d: float) -> Row:
    return min(read_table(path), key=lambda row: abs(row["d"] - d))
