"""Follows claims through the lemmas to every number of a row, in exact arithmetic.

A row is judged by its columns alone: they say what is bounded, and from which side.
"""

from fractions import Fraction
from functools import cache
from typing import Any

from bdc_capacity.audit import any_channel
from bdc_capacity.audit import column_names as names
from bdc_capacity.audit.claims import Claims, trivial_ends
from bdc_capacity.audit.quotes import check_quotes
from bdc_capacity.audit.reading import Row
from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.rounding import Number, exact, exact_number, show_lower, show_upper
from bdc_capacity.proof.any_channel.channel import Subject
from bdc_capacity.proof.cell.limits import MAX_N
from bdc_capacity.proof.envelope import Anchor, anchor, best_upper
from bdc_capacity.proof.every_d import Envelope
from bdc_capacity.proof.lemmas import Cell, Entry, complete_table
from bdc_capacity.proof.mixture import mixture_upper
from bdc_capacity.store.tables import FORMAT

NOT_AT_D = {"k", "channel", "parameter", "rate", "ratio", "d_min", "d_max", "largest_width"}
NO_CERTIFICATE = "no certificate was given for this row"


def number(row: Row, column: str) -> Fraction:
    require(column in row, f"it has no column {column!r}, only {', '.join(map(repr, row))}")
    if (value := exact_number(row[column])) is None:
        raise BdcError(f"{column} {row[column][:40]!r} is not a number")
    return value


def whole(row: Row, column: str, least: int, most: int) -> int:
    value = number(row, column)
    require(
        value in range(least, most + 1), f"{column} is not a whole number from {least} to {most}"
    )
    return int(value)


def cell_of(row: Row) -> Cell:
    n = whole(row, "n", 1, MAX_N)
    return n, whole(row, "k", 0, n)


def channel_in(row: Row) -> Subject:
    """Every column of the channel must be there, but for a limit that it does not have."""

    def given(column: str) -> float | None:
        if not row.get(column):
            return None
        value = number(row, column)
        require(abs(value) < 1e9 and exact(float(value)) == value, NO_CERTIFICATE)
        return float(value)

    for column in ("model", *any_channel.RATES):
        require(column in row, f"a row on another channel needs the column {column!r}")
    rest: list[Any] = [given(column) for column in (*any_channel.RATES, *any_channel.LIMITS)]
    return Subject(whole(row, "alphabet", 2, 2**16), row["model"], *rest)


def _compare(row: Row, column: str, side: str, proved: Number, certified: bool) -> None:
    """Raise unless the column is no stronger than what is proved."""
    claim, lower = number(row, column), side == "lower"
    if claim > exact(proved) if lower else claim < exact(proved):
        require(certified, f"{NO_CERTIFICATE}, and its {column} follows from no other")
        if lower:
            raise BdcError(f"{column} is above the proved {show_lower(proved)}")
        raise BdcError(f"{column} is below the proved {show_upper(proved)}")


def _only(row: Row, allowed: set[str], subject: str) -> None:
    if others := sorted(row.keys() & names.CHECKED - allowed):
        raise BdcError(f"{others[0]!r} cannot be checked in a row on {subject}")


def _side(row: Row, column: str) -> str:
    if column in names.LOWER:
        return "lower"
    if column == "upper" or ("n" in row and "side" not in row):
        return "upper"
    require(row.get("side") in ("lower", "upper"), f"{column} needs a side, `lower` or `upper`")
    return row["side"]


class RowChecker:
    """Checks rows against claims. Whether the claims hold is for the caller to prove."""

    def __init__(self, claims: Claims, rows: list[Row]):
        """A block bound may be carried from any d that `rows` mention, or any multiple of 0.01."""
        self.claims, self._envelope = claims, Envelope(claims.lower, claims.upper)
        ds = {exact_number(row.get("d", "")) for row in rows}
        self._grid = {d for d in ds if d and 0 < d < 1} | {Fraction(i, 100) for i in range(100)}
        sizes = {exact_number(row.get("n", "")) for row in rows} | {n for n, _ in claims.cells}
        self._n_max = max(n for n in range(1, MAX_N + 1) if n == 1 or n in sizes)
        self._table, self._blocks = cache(self._complete), cache(self._block_anchor)

    def _complete(self) -> dict[Cell, Entry]:
        return complete_table(self.claims.cells, self._n_max)

    def _block_anchor(self, n: int, d: Fraction) -> Anchor:
        upper = {(n, k): self._table()[n, k].upper for k in range(n + 1)}
        return anchor(d, mixture_upper(upper, n, d), "blocks")

    def _cell(self, row: Row) -> None:
        _only(row, {"n", "k", "lower", "upper"}, "a cell")
        cell = cell_of(row)
        derived = row.get("source", "computed") != "computed" and bool(self.claims.cells)
        for side in sorted(row.keys() & names.BOUNDS):
            proved = getattr(self._table()[cell], side)
            _compare(row, side, side, proved, derived or cell in self.claims.cells)

    def _law(self, row: Row) -> None:
        _only(row, {"channel", "parameter", "rate", "ratio", "lower"}, "a channel")
        parameter = number(row, "parameter")
        rates = [
            rate
            for (method, channel, given), rate in self.claims.rates.items()
            if (method, channel, exact(given))
            == (row.get("method", method), row["channel"], parameter)
        ]
        require(rates, NO_CERTIFICATE)
        copies = parameter if row["channel"] == "poisson" else 1 - parameter
        for column in sorted(row.keys() & names.BOUNDS):
            proved = exact(max(rates)) / (copies if column == "ratio" else 1)
            _compare(row, column, "lower", proved, True)

    def _channel(self, row: Row) -> None:
        _only(row, {"alphabet", "lower", "upper"}, "another channel")
        require((subject := channel_in(row)) in self.claims.channels, NO_CERTIFICATE)
        for side in sorted(row.keys() & names.BOUNDS):
            proved = self.claims.channels[subject][side]
            _compare(row, side, side, proved, proved != trivial_ends(subject)[side])

    def _width(self, row: Row) -> None:
        _only(row, {"d_min", "d_max", "largest_width"}, "a range of d")
        least, most = number(row, "d_min"), number(row, "d_max")
        require(0 <= least < most <= 1, "d_min to d_max is not a range in [0, 1]")
        proved = self._envelope.largest_width(least, most)
        _compare(row, "largest_width", "upper", proved, bool(self.claims.lower + self.claims.upper))

    def _lower_at(self, d: Fraction) -> tuple[Fraction, Fraction, bool]:
        """The best bound on C(d), that on C(d)/(1-d), and whether a certificate reaches d."""
        certified = any(each.d >= d for each in self.claims.lower)
        return self._envelope.lower(d).value, self._envelope.carried_lower(d).ratio, certified

    def _upper_at(self, row: Row, d: Fraction) -> tuple[Fraction, Fraction, bool]:
        """Likewise from above, and by blocks of just n bits if the row has an n."""
        if "n" in row:
            n = whole(row, "n", 1, MAX_N)
            best = best_upper([self._blocks(n, each) for each in self._grid if each <= d], d)
            return best.bound_at(d), best.ratio, bool(self.claims.cells)
        lengths = range(1, self._n_max + 1) if d < 1 and self.claims.cells else ()
        blocks = [self._blocks(n, d) for n in lengths]
        best = best_upper([self._envelope.carried_upper(d), *blocks], d)
        certified = any(each.d <= d for each in self.claims.upper)
        return min(best.bound_at(d), self._envelope.upper(d).value), best.ratio, certified

    def _at_d(self, row: Row) -> None:
        _only(row, names.CHECKED - NOT_AT_D, "C(d)")
        d = number(row, "d")
        require(0 <= d <= 1, "d is not in [0, 1]")
        sides = {column: _side(row, column) for column in sorted(row.keys() & names.BOUNDS)}
        require(
            "side" not in row or {*sides.values()} == {row["side"]}, "its side is not its bound's"
        )
        require("n" not in row or "upper" in sides.values(), "its n goes with no upper bound")
        for column, side in sides.items():
            bound, ratio, certified = (
                self._upper_at(row, d) if side == "upper" else self._lower_at(d)
            )
            _compare(row, column, side, ratio if column == "constant" else bound, certified)
        check_quotes(row, d, sides)

    def failures(self, rows: list[Row]) -> list[str]:
        """One line for each row that does not follow."""
        failures = []
        for index, row in enumerate(rows, 1):
            try:
                require(row.get("format", str(FORMAT)) == str(FORMAT), "it is from a later release")
                checks = {
                    "alphabet": self._channel,
                    "k": self._cell,
                    "channel": self._law,
                    "largest_width": self._width,
                }
                next((checks[column] for column in checks if column in row), self._at_d)(row)
            except BdcError as error:
                failures.append(f"row {index}: {error}")
        return failures
