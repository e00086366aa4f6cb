"""The bits that a pool of unordered strands can hold. docs/proof-pool.md.

Logarithms are natural, until a bound is returned.
"""

import math
from collections.abc import Sequence
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import Number, exact
from bdc_capacity.proof.finite.limits import MAX_READS
from bdc_capacity.proof.reads.shares import LOG_PRIOR_SHARE

MAX_STRANDS = 10**12
ARITHMETIC = Context(prec=60)
MARGIN, FLOAT_MARGIN = Decimal("1e-30"), Decimal("1e-12")  # more than any rounding
POWERS = [Decimal(f"{2 ** (-step / 4):.2g}") for step in range(4 * 32 + 1)]  # the values of rho
BLOCKS = 20  # of binomial terms, in one standard deviation
# Where the error analysis holds.
RANGES = {"depth": (1e-3, 1000), "dispersion": (1e-9, 100), "error": (1e-30, 0.999)}


class Pool(NamedTuple):
    """A strand's number of reads has the mean D = depth and the variance D + dispersion D^2."""

    strands: int
    depth: Number
    dispersion: Number
    error: Number


class Density(NamedTuple):
    """With so many reads, E min(i, cap) is at least `mean` bits, and 0 < mean < cap."""

    reads: int
    mean: Number
    cap: Number


def require_range(name: str, value: Number) -> None:
    (least, most), zero = RANGES[name], "0, or " * (name == "dispersion")
    fits = (zero and value == 0) or (
        -math.inf < value < math.inf and exact(least) <= exact(value) <= exact(most)
    )
    require(fits, f"{name} must be {zero}from {least:g} to {most:g}")


def require_pool(pool: Pool) -> None:
    require(2 <= pool.strands <= MAX_STRANDS, "strands must be from 2 to 10^12")
    for name in RANGES:
        require_range(name, getattr(pool, name))


def _decimal(value: Number) -> Decimal:
    return Decimal(exact(value).numerator) / exact(value).denominator


def read_probabilities(pool: Pool) -> list[Decimal]:
    """Of each number of reads from 0. The last is that of MAX_READS or more."""
    require_pool(pool)
    with localcontext(ARITHMETIC):
        depth, dispersion = _decimal(pool.depth), _decimal(pool.dispersion)
        spread = 1 + dispersion * depth
        found = [(-spread.ln() / dispersion if dispersion else -depth).exp()]
        for k in range(MAX_READS - 1):
            found.append(found[k] * depth * (1 + k * dispersion) / ((k + 1) * spread))
        return [*found, 1 - sum(found, Decimal(0))]


def _log_factorial(n: int) -> tuple[Decimal, Decimal]:
    """A lower and an upper bound, by Robbins's inequalities."""
    if n < 2:
        return -FLOAT_MARGIN, FLOAT_MARGIN
    stirling = (n + Decimal("0.5")) * Decimal(n).ln() - n + Decimal(math.log(2 * math.pi) / 2)
    least, most = 1 / Decimal(12 * n + 1), 1 / Decimal(12 * n)
    return stirling + least - FLOAT_MARGIN, stirling + most + FLOAT_MARGIN


def _log_multisets(inputs: int, size: int) -> Decimal:
    """At least that of binom(inputs + size, size)."""
    few, many = sorted((inputs, size))
    return few * (many + Decimal(few + 1) / 2).ln() - _log_factorial(few)[0]


def most_bits(pool: Pool, inputs: int) -> Fraction:
    """The converse, if a strand is one of so many inputs. It errs upwards."""
    strands, lost = pool.strands, read_probabilities(pool)[0]
    with localcontext(ARITHMETIC):
        error, log_lost, log_read = _decimal(pool.error), lost.ln(), (1 - lost).ln()
        log_orders = _log_factorial(strands)[0]

        def term(read: int) -> Decimal:
            """At most the probability that so many strands are read."""
            log_ways = log_orders - _log_factorial(read)[1] - _log_factorial(strands - read)[1]
            return (log_ways + read * log_read + (strands - read) * log_lost).exp() * (1 - MARGIN)

        # Any start and any width are sound. Below this start lies under 1e-4 of the error.
        deviation, tail = (strands * lost * (1 - lost)).sqrt(), 10 - error.ln()
        start = max(int(strands * (1 - lost) - deviation * (2 * tail).sqrt() - tail), 0)
        width, mass = max(int(deviation / BLOCKS), 1), Decimal(0)
        stop = min(int(strands * (1 - lost) + 4 * deviation) + 10, strands)
        bounds = [_log_multisets(inputs, strands) - (1 - error).ln()]
        for last in range(start + width - 1, stop, width):
            mass += width * min(map(term, {last - width + 1, last}))
            if mass > error:
                bounds.append(_log_multisets(inputs, last) - (mass - error).ln())
        return Fraction((min(bounds) + MARGIN) / Decimal(2).ln())


def least_bits(pool: Pool, densities: Sequence[Density]) -> Fraction:
    """The achievability bound, from densities of one source. It errs downwards."""
    strands, (lost, *by_reads) = pool.strands, read_probabilities(pool)
    with localcontext(ARITHMETIC):
        bit, floor, t = Decimal(2).ln(), _decimal(LOG_PRIOR_SHARE), 1 + strands * lost
        log_error, log_t = _decimal(pool.error).ln(), t.ln()

        def chord(density: Density, rho: Decimal) -> Decimal:
            """At least E 2^(-rho i)."""
            mean, cap = _decimal(density.mean), _decimal(density.cap)
            share = (cap - mean) / (cap - floor)
            return share * (-rho * floor * bit).exp() + (1 - share) * (-rho * cap * bit).exp()

        def bound(rho: Decimal) -> Decimal:
            factor, least = lost * (-rho * log_t).exp() + MARGIN, Decimal(1)
            for reads, probability in enumerate(by_reads, 1):
                least = min([least, *(chord(x, rho) for x in densities if x.reads == reads)])
                factor += probability * least
            return (log_error - strands * factor.ln()) / rho - _log_factorial(strands)[1] - t

        return max(Fraction((max(map(bound, POWERS)) - MARGIN) / bit), Fraction(0))
