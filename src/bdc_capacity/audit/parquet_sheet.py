"""A Parquet file as a table, with all that pandas would show of it."""

from pathlib import Path
from typing import Any

from bdc_capacity.audit.sheets import Sheet
from bdc_capacity.errors import once_each, require
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.store.archive import damage_reported

# About what one value takes in Arrow, in pandas and as text together.
BYTES_PER_VALUE = 200


def parquet_sheet(path: Path) -> tuple[Sheet, dict[Any, Any], list[str]]:
    """The columns and the index, the frame's `attrs`, and where any other text stands.

    Metadata can make pandas show something else than other programs do. So what pandas shows is
    turned back into columns, among which must be all that are stored.
    """
    import pandas as pd
    import pyarrow as pa
    from pyarrow import parquet

    # Arrow's threads may outlive the read. If they hold a Python file at exit, Python aborts.
    with damage_reported(), pa.OSFile(bytes(path)) as file:
        reader = parquet.ParquetFile(file)
        size = reader.metadata.num_rows * (reader.metadata.num_columns + 1)
        require_memory("reading it", size * BYTES_PER_VALUE / 1e6)
        table = reader.read()
        stored = once_each((x, table[i].to_pylist()) for i, x in enumerate(table.column_names))
        frame = pd.read_parquet(file, engine="pyarrow")
        require(len(frame) == table.num_rows, "pandas shows another number of rows than it has")
        shown = (table := pa.Table.from_pandas(frame, preserve_index=True)).to_pydict()
    for name, values in stored.items():
        is_same = shown.get(name) == [None if x != x else x for x in values]  # NaN is a blank
        require(is_same, f"pandas shows another name or other values for {name!r}")
    other_text = ["the name over its columns"] * any(x is not None for x in frame.columns.names)
    for column in (x.combine_chunks() for x in table.columns if pa.types.is_dictionary(x.type)):
        unused = {*column.dictionary.to_pylist()} - {*column.to_pylist()}
        other_text += [f"the unused category {x!r}" for x in sorted(unused)]
    lines = [*frame.columns, *frame.index.names], *zip(*(shown | stored).values(), strict=True)
    headings, *rows = (["" if x is None else str(x) for x in line] for line in lines)
    return Sheet(headings, rows), frame.attrs, other_text
