"""Holding a certificate's claim, or a row's number, against what is proved. Both are exact."""

from fractions import Fraction

import numpy as np

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.rounding import (
    Estimate,
    Number,
    exact,
    exact_number,
    show_lower,
    show_upper,
)
from bdc_capacity.store.archive import Record

Row = dict[str, str]
NO_CERTIFICATE = "no certificate was given for this row"


def require_lower(record: Record, proved: Estimate) -> None:
    claim = record.number("lower")
    require(np.isfinite(proved).all(), "the witness gives no lower bound")
    bound = exact(proved.value) - exact(proved.error)
    require(
        exact(claim) <= bound, f"claims lower {claim}, but its witness gives {show_lower(bound)}"
    )


def require_upper(record: Record, proved: Estimate) -> None:
    claim = record.number("upper")
    require(np.isfinite(proved).all(), "the witness gives no upper bound")
    bound = exact(proved.value) + exact(proved.error)
    require(
        exact(claim) >= bound, f"claims upper {claim}, but its witness gives {show_upper(bound)}"
    )


def or_zero(proved: Estimate) -> Estimate:
    """No capacity is below 0."""
    return max(proved, Estimate(0.0, 0.0), key=lambda each: each.value - each.error)


def number(row: Row, column: str) -> Fraction:
    require(column in row, f"it has no column {column!r}, only {', '.join(map(repr, row))}")
    if (value := exact_number(row[column])) is None:
        raise BdcError(f"{column} {row[column][:40]!r} is not a number")
    return value


def whole(row: Row, column: str, least: int, most: int) -> int:
    value = number(row, column)
    fits = value.denominator == 1 and least <= value <= most
    require(fits, f"{column} is not a whole number from {least} to {most}")
    return int(value)


def compare(row: Row, column: str, side: str, proved: Number, certified: bool) -> None:
    """Raise unless the column is no stronger than what is proved."""
    claim, lower = number(row, column), side == "lower"
    if claim > exact(proved) if lower else claim < exact(proved):
        require(certified, f"{NO_CERTIFICATE}, and its {column} follows from no other")
        if lower:
            raise BdcError(f"{column} is above the proved {show_lower(proved)}")
        raise BdcError(f"{column} is below the proved {show_upper(proved)}")
