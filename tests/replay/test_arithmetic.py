"""The arithmetic of replay/, against exact fractions and ball arithmetic."""

import operator
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from flint import arb, ctx

sys.path.append(str(Path(__file__).parents[2] / "replay"))
import arithmetic
from arithmetic import LOG_ERROR, Interval, below, down, exp_minus, log2, up


def ball(x):
    return arb(x.numerator) / x.denominator


def test_the_logarithm_keeps_to_its_error():
    rng = np.random.default_rng(1)
    seams = np.array([2**-0.5, 1.0, 2**0.5])  # where the series is worst, and where it vanishes
    mantissas = np.concatenate(
        [seams, np.nextafter(seams, 0), np.nextafter(seams, 2), rng.uniform(0.5, 2, 1000)]
    )
    points = np.outer(2.0 ** np.array([-1021, -400, -1, 0, 1, 53, 1022]), mantissas).ravel()
    with ctx.workprec(120):
        for x, value in zip(points, log2(points), strict=True):
            assert abs(arb(x).log() / arb(2).log() - value) < LOG_ERROR
    assert log2(0.0) == -1023


def test_the_figures_in_the_proof_of_the_logarithm():
    with ctx.workprec(120):
        assert abs(2 / arb(2).log() / arithmetic.TWO_OVER_LN_2 - 1) < 2.0**-53
        least = arb(float(np.int64(arithmetic.ROOT_HALF).view(np.float64)))
        z = arb("0.1716")
        assert (1 - least) / (1 + least) < z
        assert (2 * least - 1) / (2 * least + 1) < z
        assert 2 / arb(2).log() * z**15 / (15 * (1 - z * z)) < arb("6.6e-13")
        assert arb("6.6e-13") + 2.0**-47 + 2.0**-43 < LOG_ERROR


@pytest.mark.parametrize("x", ["0", "1e-9", "0.19", "1", "36.49", "250", "900"])
def test_the_exponential_encloses(x):
    value = exp_minus(Fraction(x))
    with ctx.workprec(200):
        assert float(value.lo) < (-ball(Fraction(x))).exp() < float(value.hi)
    assert value.hi - value.lo < 2e-15 * value.hi + 1e-119


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_interval_operations_enclose_every_corner(operation):
    rng = np.random.default_rng(2)
    a, b = np.sort(rng.normal(size=(2, 2, 200)) * 10.0 ** rng.integers(-150, 150, (2, 1, 200)), 1)
    if operation is operator.truediv:
        b = np.sort(np.abs(b), axis=0)
    result = operation(Interval(*a), Interval(*b))
    for i in range(200):
        corners = [operation(Fraction(x), Fraction(y)) for x in a[:, i] for y in b[:, i]]
        assert Fraction(result.lo[i]) <= min(corners) <= max(corners) <= Fraction(result.hi[i])


def test_sums_enclose_through_cancellation_and_one_sided_rounding():
    for terms in ([1e16, 1.0, -1e16, 1e-3], [1.0] + [2.0**-53] * 999, [-0.1] * 1000):
        total = Interval(np.array(terms), np.array(terms)).sum()
        assert Fraction(total.lo) <= sum(map(Fraction, terms)) <= Fraction(total.hi)
    for small in (2.0**-53, 2.0**-53 + 2.0**-90):  # every addition rounds down, or every one up
        total = np.cumsum([1.0] + [small] * 999)[-1]
        assert Fraction(down(total, 999)) <= 1 + 999 * Fraction(small) <= Fraction(up(total, 999))


def test_underflow_is_covered():
    assert up(1e-200 * 1e-200) > 0
    assert below(1e-160 * 1e-160) == 0


def test_an_interval_that_holds_zero_has_no_reciprocal_or_logarithm():
    with pytest.raises(ArithmeticError):
        Interval.of(1) / Interval.of(0)
    with pytest.raises(ArithmeticError):
        Interval(-1.0, 1.0).log2()
