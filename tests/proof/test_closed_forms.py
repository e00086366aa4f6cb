"""Closed forms and directed rounding never err in our favour, by exact or ball arithmetic."""

import random
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction

import pytest
from flint import arb, ctx, fmpq

from bdc_capacity import Channel
from bdc_capacity.numerics.rounding import (
    exact,
    round_down,
    round_up,
    show_lower,
    show_upper,
    significant,
)
from bdc_capacity.proof.envelope import gallager_anchors, step_loss
from bdc_capacity.proof.finite.counting import counted_bits, counted_error, input_count


@pytest.fixture(autouse=True)
def precise(monkeypatch):
    monkeypatch.setattr(ctx, "prec", 300)


def ball(value):
    return arb(fmpq(*exact(value).as_integer_ratio()))


def entropy(p):
    return -(ball(p) * ball(p).log() + ball(1 - p) * ball(1 - p).log()) / arb(2).log()


def probabilities(count):
    """Many of them are near 0, 1/2 or 1."""
    rng = random.Random(0)
    for _ in range(count):
        small = exact(rng.random() * 10 ** -rng.uniform(0, 20)) / 2
        yield from (small, Fraction(1, 2) - small, 1 - small)


@pytest.mark.parametrize(("limit", "length"), [(1, 64), (1, 3000), (2, 400), (None, 9)])
def test_counting_the_inputs(limit, length):
    channel = Channel(max_run=limit)
    inputs = input_count(channel, length)
    for bits in range(1, length + 1, 1 + length // 200):
        truth = max(0, 1 - Fraction(inputs, 2**bits))
        assert truth - Fraction(1, 10**8) <= exact(counted_error(channel, length, bits)) <= truth
    for error in probabilities(20):
        truth = (inputs / ball(1 - error)).log() / arb(2).log()
        assert truth < ball(counted_bits(channel, length, error)) < truth + 1e-8


def test_gallagers_bound_and_the_small_step():
    for d in probabilities(100):
        assert all(ball(each.bound_at(d)) < 1 - entropy(d) for each in gallager_anchors(d))
        assert ball(step_loss(Fraction(0), d)) > entropy(d) + ball(d)


def test_directed_rounding_holds_past_the_digits_of_a_float():
    rng = random.Random(0)
    for _ in range(500):
        value = Fraction(rng.randint(-(10**30), 10**30), 10 ** rng.randint(15, 40))
        digits = rng.randint(0, 20)
        assert exact(round_down(value, digits)) <= value <= exact(round_up(value, digits))
        below, above = Fraction(show_lower(value, digits)), Fraction(show_upper(value, digits))
        assert below <= value <= above <= below + Fraction(1, 10**digits)
        ways = ROUND_FLOOR, ROUND_CEILING
        below, above = (significant(float(value), way, digits + 1) for way in ways)
        assert below <= float(value) <= above
    assert (str(round_down(0.0)), show_lower(0), show_upper(-1e-12, 2)) == (
        "0.0",
        "0.000000000",
        "0.00",
    )
