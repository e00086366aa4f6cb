"""Outward rounding, intervals, a logarithm and an exponential.

All that is assumed is that +, -, * and / on float64 round to nearest, as IEEE 754 says.
docs/replay.md proves the two lemmas, on `up` and `down` and on `log2`.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numba import vectorize
from numba.extending import register_jitable
from numpy.typing import NDArray

Array = NDArray[Any]

TINY = 2.0**-400  # more than all underflow can add up to
LOG_ERROR = 2.0**-40
TWO_OVER_LN_2 = 2.8853900817779268
ROOT_HALF = 0x3FE6A09E667F3BCD  # the bits of 0.70710678...


@register_jitable
def up(x: Any, roundings: int = 1) -> Any:
    """At least the exact value of the expression that gave x.

    That is one operation, or a sum of terms of one sign, made by products and quotients, of which
    none passes through more than `roundings` roundings. A dot product of length n has n.
    """
    return x + (np.abs(x) * ((roundings + 1) * 2.0**-52) + TINY)


@register_jitable
def down(x: Any, roundings: int = 1) -> Any:
    """At most the exact value of the expression that gave x; see `up`."""
    return x - (np.abs(x) * ((roundings + 1) * 2.0**-52) + TINY)


@register_jitable
def below(x: Any, roundings: int = 1) -> Any:
    """`down` for a value that cannot be negative. The result is 0 or a normal number."""
    return np.maximum(down(x, roundings), 0.0)


@vectorize
def log2(x: Any) -> Any:
    """Within LOG_ERROR of the base-2 logarithm of a positive normal x, and -1023 at 0."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - ROOT_HALF) >> 52
    m = np.int64(bits - (exponent << 52)).view(np.float64)
    z = (m - 1) / (m + 1)
    s = z * z
    t = s * s
    series = 1 + s * (1 / 3) + t * (1 / 5 + s * (1 / 7) + t * (1 / 9 + s * (1 / 11) + t * (1 / 13)))
    return exponent + TWO_OVER_LN_2 * z * series


def product(a: Array, b: Array) -> Array:
    """The matrix product by its definition, which `@` would leave to the system's library."""
    return np.einsum("ij,j...->i...", a, b)


def stationary(step: Array) -> Array:
    """At most the stationary distribution of a chain T >= step.

    π = π T^n, so π(s) is at least the least entry in column s of T^n. If one such entry is
    positive, which is Doeblin's condition, then π is unique and the chain is ergodic.
    """
    law = np.zeros(len(step))
    for _ in range(24):
        law = np.maximum(law, step.min(axis=0))
        step = below(product(step, step), len(step))
    if not law.max() > 0:
        raise ArithmeticError("the source does not meet Doeblin's condition")
    return law


@dataclass(frozen=True)
class Interval:
    """A real number, or an array of them, that lies between `lo` and `hi`."""

    lo: Any
    hi: Any

    @staticmethod
    def of(x: Any) -> Interval:
        """Intervals around exact numbers: integers, fractions, floats, or nested lists of them."""
        if isinstance(x, Interval):
            return x
        nearest = np.array(x, dtype=np.float64)
        return Interval(down(nearest), up(nearest))

    def __getitem__(self, index: Any) -> Interval:
        return Interval(self.lo[index], self.hi[index])

    def __neg__(self) -> Interval:
        return Interval(-self.hi, -self.lo)

    def __add__(self, other: Any) -> Interval:
        other = Interval.of(other)
        return Interval(down(self.lo + other.lo), up(self.hi + other.hi))

    def __sub__(self, other: Any) -> Interval:
        return self + -Interval.of(other)

    def __rsub__(self, other: Any) -> Interval:
        return -self + other

    def __mul__(self, other: Any) -> Interval:
        other = Interval.of(other)
        corners = [a * b for a in (self.lo, self.hi) for b in (other.lo, other.hi)]
        return Interval(down(np.min(corners, axis=0)), up(np.max(corners, axis=0)))

    def __truediv__(self, other: Any) -> Interval:
        other = Interval.of(other).positive()
        return self * Interval(down(1 / other.hi), up(1 / other.lo))

    @property
    def least(self) -> Any:
        """The lower bound on a quantity that cannot be negative."""
        return np.maximum(self.lo, 0.0)

    def positive(self) -> Interval:
        if not np.all((self.lo >= 2.0**-1000) & (self.hi <= 2.0**1000)):
            raise ArithmeticError("a divisor or the argument of a logarithm may be 0 or infinite")
        return self

    def log2(self) -> Interval:
        self.positive()
        return Interval(down(log2(self.lo) - LOG_ERROR), up(log2(self.hi) + LOG_ERROR))

    def sum(self, axis: int | None = None) -> Interval:
        """Add the positive and the negative parts apart, so that each sum has one sign."""
        terms = np.size(self.lo) if axis is None else np.shape(self.lo)[axis]
        lo = [down(part(self.lo, 0).sum(axis), terms) for part in (np.maximum, np.minimum)]
        hi = [up(part(self.hi, 0).sum(axis), terms) for part in (np.maximum, np.minimum)]
        return Interval(down(lo[0] + lo[1]), up(hi[0] + hi[1]))


def exp_minus(x: Fraction) -> Interval:
    """e^-x for x >= 0. Once the terms of e^x halve, the last one exceeds all that follow."""
    total, term, n = Fraction(1), Fraction(1), 0
    while n < 2 * x or term > total / 2**60:
        n += 1
        term *= x / n
        total += term
    return Interval(Interval.of(1 / (total + term)).lo, Interval.of(1 / total).hi)


LOG_E = -exp_minus(Fraction(1)).log2()


def binary_entropy(d: Fraction) -> Interval:
    chances = Interval.of([d, 1 - d])
    return -(chances * chances.log2()).sum()
