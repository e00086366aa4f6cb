"""The results of the public functions as tables of text, in any of `FORMATS`."""

from decimal import Decimal
from typing import Any

from bdc_capacity.numerics.rounding import DIGITS, show_lower, show_upper
from bdc_capacity.results import CHANNEL_DIGITS, SIDES, Bounds, ChannelBounds, FiniteBounds
from bdc_capacity.store.delimited import as_csv
from bdc_capacity.store.printing import FORMATS


def _plain(d: float) -> str:
    """Every digit, and no exponent unless it is tiny."""
    return repr(d) if 0 < d < 1e-20 else f"{Decimal(repr(d)).normalize():f}"


def bounds_table(bounds: list[Bounds], form: str, digits: int | None) -> str:
    """Rounded outwards. Only CSV has the methods."""
    places = digits or DIGITS
    rows = [[_plain(x.d), show_lower(x.lower, places), show_upper(x.upper, places)] for x in bounds]
    if form != "csv":
        return FORMATS[form](["$d$", "Lower bound", "Upper bound"], rows)
    rows = [[*row, x.lower_method, x.upper_method] for row, x in zip(rows, bounds, strict=True)]
    return as_csv(list(Bounds.__annotations__), rows)


def _text(value: Any) -> str:
    return "" if value is None else _plain(value) if isinstance(value, float) else str(value)


def _heading(column: str) -> str:
    return (f"{column} bound" if column in SIDES else column).replace("_", " ").capitalize()


def _records_table(records: list[dict[str, Any]], form: str) -> str:
    """Only CSV has the mean rates, the certificates, and a limit or a burst that no row has."""
    names = dict.fromkeys(name for record in records for name in record)
    columns = [name for name in names if not name.endswith("_symbols")]
    if form != "csv":
        unused = (x for x in columns if all(record.get(x) is None for record in records))
        optional = {name for name in unused if name in ("max_insertions", "max_run", "burst")}
        extras = {x for x in columns if x.startswith("mean_") or x.endswith("_certificate")}
        columns = [name for name in columns if name not in optional | extras]
    rows = [[_text(record.get(name)) for name in columns] for record in records]
    return FORMATS[form](columns if form == "csv" else [*map(_heading, columns)], rows)


def finite_table(bounds: list[FiniteBounds], form: str) -> str:
    """The bounds are already rounded outwards."""
    return _records_table([each.row() | each.certificate_columns() for each in bounds], form)


def channels_table(bounds: list[ChannelBounds], form: str, digits: int | None) -> str:
    """Rounded outwards."""
    places, records = digits or CHANNEL_DIGITS, []
    for each in bounds:
        shown = {"lower": show_lower(each.lower, places), "upper": show_upper(each.upper, places)}
        records.append(each.row() | shown | each.certificate_columns())
    return _records_table(records, form)
