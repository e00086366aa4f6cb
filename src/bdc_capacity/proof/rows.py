"""What a kind of row declares, so that its figures can be held against the claims."""

from collections.abc import Callable, Mapping
from collections.abc import Set as AbstractSet
from fractions import Fraction
from typing import NamedTuple

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.rounding import Number, exact, exact_number
from bdc_capacity.proof.claims import Claim
from bdc_capacity.proof.consequences import Consequences

Row = dict[str, str]
NO_CERTIFICATE = "no certificate was given for this row"


class Implied(NamedTuple):
    """The strongest figure that follows from some claims, and the certificates that it needs."""

    side: str
    value: Fraction
    certificates: tuple[str, ...] = ()


class RowKind(NamedTuple):
    """The rows that bound one thing. They may be in a table of any name."""

    about: str  # as in "a row on a cell"
    # What the claims imply for each of its `bounds`. It raises if another column is wrong.
    implied: Callable[[Row, Consequences], Mapping[str, Implied]]
    # The columns that are checked. A row of another kind fails if it has one of the `bounds` or
    # `subjects`. The `details` mean nothing there.
    bounds: AbstractSet[str]
    subjects: AbstractSet[str]
    details: AbstractSet[str] = frozenset()
    labels: Mapping[str, str] = {}  # columns that say how it was found, and their expressions
    quantity: str = ""  # its value in the column `quantity`
    marker: str = ""  # the tables of format 1 have no such column, and are known by this one
    format: int = 1  # the newest that it may state
    published: tuple[str, ...] = ()  # the tables that `bdc verify --published` checks


def strongest(side: str, closed_form: Number, claims: list[Claim]) -> Implied:
    """Of a bound that needs no certificate, and the values of some claims."""
    options = [Implied(side, exact(claim.value), (claim.certificate,)) for claim in claims]
    better = {"lower": max, "upper": min}[side]
    return better([Implied(side, exact(closed_form)), *options], key=lambda each: each.value)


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
