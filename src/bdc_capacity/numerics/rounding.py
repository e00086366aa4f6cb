"""Directed decimal rounding.

A stored bound is a float whose shortest decimal spelling is the bound: 0.1 means 1/10.
"""

import math
import re
from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple

DIGITS = 9
UNIT_ROUNDOFF = 2.0**-53
Number = float | Fraction


def exact(value: Number) -> Fraction:
    """The decimal number that a float prints as."""
    return value if isinstance(value, Fraction) else Fraction(repr(float(value)))


def exact_number(text: str) -> Fraction | None:
    """The decimal number that the text spells, to its last digit, or None if it spells none."""
    spelled = len(text) < 100 and re.fullmatch(
        r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", text, re.A
    )
    return Fraction(text) if spelled else None


def round_up(value: Number, digits: int = DIGITS) -> float:
    """The least number with this many decimals that is at least the value, or the next float."""
    rounded = math.ceil(exact(value) * 10**digits) / 10**digits
    return rounded if exact(rounded) >= exact(value) else math.nextafter(rounded, math.inf)


def round_down(value: Number, digits: int = DIGITS) -> float:
    """The greatest number with this many decimals that is at most the value, or the next float."""
    return 0 - round_up(-value, digits)


def significant(value: float, rounding: str, digits: int = 4) -> float:
    """To so many significant digits, by ROUND_FLOOR or ROUND_CEILING of the module decimal."""
    return float(Context(digits, rounding).create_decimal(repr(float(value))))


def show_upper(value: Number, digits: int = DIGITS) -> str:
    """An upper bound as text."""
    return f"{Decimal(f'{math.ceil(exact(value) * 10**digits)}e-{digits}'):f}"


def show_lower(value: Number, digits: int = DIGITS) -> str:
    """A lower bound as text."""
    return f"{Decimal(f'{math.floor(exact(value) * 10**digits)}e-{digits}'):f}"


class Estimate(NamedTuple):
    """A computed value, and a bound on its distance from the value in exact arithmetic.

    A claim gives away three errors. Then any other computation of the same quantity, charged with
    its own error, still proves the claim.
    """

    value: float
    error: float

    def claim_lower(self, digits: int = DIGITS) -> float:
        return round_down(self.value - 3 * self.error, digits)

    def claim_upper(self, digits: int = DIGITS) -> float:
        return round_up(self.value + 3 * self.error, digits)
