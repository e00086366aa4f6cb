"""The table `finite`: bounds on the rate of the best error-correcting code of a given length."""

from pathlib import Path

from bdc_capacity.results import FINITE_FORMAT, FiniteBounds
from bdc_capacity.store.tables import COLUMNS, Row, read_table, write_table

FINITE_COLUMNS = {
    "quantity": str,
    **{name: kind for name, kind in COLUMNS["channels"].items() if name not in ("lower", "upper")},
    "length": int,
    "reads": int,
    "source": str,
    **dict.fromkeys(("error", "lower", "upper", "lower_bits", "upper_bits"), float),
    **dict.fromkeys(("information", "standard_error", "information_lower"), float),
    "sampled": str,
    "risk": float,
    "format": int,
}


def write_finite(path: Path, bounds: list[FiniteBounds]) -> None:
    rows = ([row[name] for name in FINITE_COLUMNS] for row in map(FiniteBounds.row, bounds))
    write_table(path, rows, FINITE_COLUMNS, FINITE_FORMAT)


def read_finite(path: Path) -> list[Row]:
    return read_table(path, columns=FINITE_COLUMNS, format=FINITE_FORMAT)
