"""A Parquet file as a table, with all that pandas would show of it."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from bdc_capacity.audit.sheets import Sheet
from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.machine import require_memory

# About what one value takes in Arrow, in pandas and as text together.
BYTES_PER_VALUE = 200


class ParquetSheet(NamedTuple):
    """The columns and the index, the frame's `attrs`, and where any other text stands."""

    sheet: Sheet
    attributes: dict[Any, Any]
    other_text: list[str]


def _both_readings(path: Path) -> tuple[Any, Any]:
    """The table that is stored, and the frame that pandas makes of it and of its metadata."""
    import pandas as pd
    import pyarrow as pa
    from pyarrow import parquet

    try:
        # Arrow's threads may outlive the read. If they hold a Python file at exit, Python aborts.
        with pa.OSFile(bytes(path)) as file:
            stored = parquet.ParquetFile(file)
            values = stored.metadata.num_rows * (stored.metadata.num_columns + 1)
            require_memory("reading it", values * BYTES_PER_VALUE / 1e6)
            table = stored.read()
            # pandas cannot read repeated names, which the caller refuses with that cause.
            if len(set(table.column_names)) < table.num_columns:
                return table, table.to_pandas()
            return table, pd.read_parquet(file, engine="pyarrow")
    except BdcError:
        raise
    except (
        *(OSError, ValueError, LookupError, TypeError, AttributeError, AssertionError),
        *(SyntaxError, OverflowError, pa.ArrowException),
    ):
        raise BdcError("damaged or cut off") from None


def _is_same(stored: list[Any], shown: Any) -> bool:
    """Only numbers and texts can be part of a claim."""
    triples = zip(stored, shown.tolist(), shown.isna(), strict=True)
    return all(
        x != x if is_blank else x == y for x, y, is_blank in triples if type(x) in (int, float, str)
    )


def parquet_sheet(path: Path) -> ParquetSheet:
    """Refuses a file of which pandas and other programs would show different things."""
    import pandas as pd

    table, frame = _both_readings(path)
    require(len(frame) == table.num_rows, "pandas shows another number of rows than it has")
    stored = list(zip(table.column_names, (x.to_pylist() for x in table.columns), strict=True))
    indexes = (table.schema.pandas_metadata or {}).get("index_columns", [])
    in_index = {name for name in indexes if isinstance(name, str)} & {*table.column_names}
    data = [pair for pair in stored if pair[0] not in in_index]
    require([*map(str, frame.columns)] == [name for name, _ in data], "pandas renames its columns")
    columns = [(*pair, frame.iloc[:, at]) for at, pair in enumerate(data)]
    if not in_index:
        indexes = [None] * frame.index.nlevels
    require(len(indexes) == frame.index.nlevels, "pandas shows only a part of its index")
    for level, name in enumerate(frame.index.names):
        heading, shown = "" if name is None else str(name), frame.index.get_level_values(level)
        if isinstance(indexes[level], str):
            is_unnamed = re.fullmatch(r"__index_level_\d+__", indexes[level])
            require(is_unnamed or indexes[level] == heading, "pandas renames its index")
            columns.append((heading, table[indexes[level]].to_pylist(), shown))
        elif heading or not shown.equals(pd.RangeIndex(len(frame))):
            columns.append((heading, shown.tolist(), shown))  # a range, which is only in metadata

    other_text = ["the name over its columns"] * any(x is not None for x in frame.columns.names)
    for heading, values, shown in columns:
        require(_is_same(values, shown), f"pandas shows other values of {heading!r} than it has")
        if isinstance(shown.dtype, pd.CategoricalDtype):
            unused = set(shown.dtype.categories) - set(shown)
            other_text += [f"the unused category {x!r}" for x in sorted(unused, key=str)]
    texts = (["" if x is None else str(x) for x in values] for _, values, _ in columns)
    sheet = Sheet([heading for heading, _, _ in columns], [*map(list, zip(*texts, strict=True))])
    return ParquetSheet(sheet, frame.attrs, other_text)
