"""Choosing the sizes of a converse for a time, finding its witness, and stating its claim."""

import math
from collections.abc import Iterator
from decimal import ROUND_FLOOR
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from bdc_capacity.channels.searches.cost import Budget
from bdc_capacity.channels.searches.symmetries import find_symmetries
from bdc_capacity.codes.goal import FIRST_POWER, Goal, next_power
from bdc_capacity.codes.results import BIT_DIGITS
from bdc_capacity.codes.searches.converse_fit import SCALE, fit_converse
from bdc_capacity.codes.searches.converse_grid import best_start, choose_grid
from bdc_capacity.numerics.arrays import Ints
from bdc_capacity.numerics.rounding import round_up, significant
from bdc_capacity.proof.finite.converse import (
    MAX_POINTS,
    ConverseWitness,
    Curve,
    Grid,
    most_bits,
    proved_curve,
)
from bdc_capacity.proof.finite.converse_certificate import converse_fields
from bdc_capacity.proof.finite.transitions import (
    BYTES_PER_TERM,
    MAX_WINDOWS,
    Shape,
    separated,
    short_strings,
    windowed,
)
from bdc_capacity.proof.general.channel import Channel, Strings, longest_string
from bdc_capacity.proof.general.search.windows import group

ITERATIONS = 60
# Seconds on one core: of the fit for each choice of the adversary and for each term, and of the
# recursion for each term at one point.
FIT_CHOICE_SECONDS, FIT_TERM_SECONDS, POINT_SECONDS = 1.5e-4, 1e-5, 0.6e-9
KEPT_SHARE = 0.6  # of the terms, once the rare ones are dropped
MOST_GUESSES = 600_000  # which is the size of the certificate in bytes
DROPPED = 0.05  # the probability that some string of a block is too long to be kept
FINENESS = 1, 2, 3, 4, 6, 8, 12, 16, 32  # points to a bit
SEPARATED_SHARE = 0.05  # of the time
HEADROOM = 1e-5  # in bits, for a CPU that rounds in another way


class ConverseSizes(NamedTuple):
    shape: Shape
    longest: int
    follows_length: bool
    points_per_bit: int


def _longest(channel: Channel, length: int, dropped: float) -> int:
    """The least length that keeps nearly every string."""
    is_endless = channel.model == "davey-mackay" and channel.insertion
    most = longest_string(channel.alphabet) - 2 if is_endless else channel.strings().longest
    for longest in range(1, most):
        kept = np.hstack(short_strings(channel, longest).by_length).sum(axis=1).min()
        if length * (1 - kept) <= dropped:
            return longest
    return most


def _finer(grid: Grid, points_per_bit: int) -> Grid:
    return grid._replace(points=grid.points * points_per_bit, points_per_bit=points_per_bit)


def separated_witness(
    channel: Channel, goal: Goal, seconds: float
) -> tuple[ConverseWitness, float]:
    """And its seconds. Q is the best output distribution for single strings (Blahut-Arimoto)."""
    strings = short_strings(channel, longest := _longest(channel, goal.length, DROPPED / 10))
    rows, inputs = np.hstack(strings.by_length), np.ones(strings.inputs) / strings.inputs
    log_w = np.log(np.where(rows > 0, rows, 1))
    for _ in range(200):
        log_ratio = np.log(inputs @ rows + 1e-300) - log_w
        inputs *= np.exp(-(rows * log_ratio).sum(axis=1))
        inputs = (inputs / inputs.sum()).clip(1e-6)
    power = FIRST_POWER
    for _ in range(12):
        tilted = rows * np.exp(power * log_ratio) + 1e-300
        flows = inputs[:, None] * tilted / tilted.sum(axis=1, keepdims=True)
        power = next_power(goal, power, flows, log_w, log_ratio)
    weights = np.ceil(SCALE * (inputs @ rows) + 1e-9 * (not rows.any())).astype(np.int64)
    grid = choose_grid(separated(strings, weights), power, goal.length, False)
    each = POINT_SECONDS * np.count_nonzero(rows) * goal.length * grid.points
    fineness = max(x for x in FINENESS if x == 1 or x * each <= seconds)
    witness = ConverseWitness(longest, None, weights, np.empty(0, np.uint8), _finer(grid, fineness))
    return witness, fineness * each


def _shapes(strings: Strings, symmetries: Ints) -> Iterator[Shape]:
    run = strings.max_run if strings.inputs**strings.max_run <= 4096 else 0
    for m, delay in product(range(strings.longest, 11), (0, 1, 2)):
        yield Shape(symmetries, m, max(m + delay, run), delay, 0)


def _loss(sizes: ConverseSizes, outputs: int, length: int) -> float:
    """About how many bits these sizes give away, as measured on deletions and on DNA."""
    shape = sizes.shape
    per_symbol = 0.02 * 0.66 ** (shape.m * math.log2(outputs) - 4)
    per_symbol += (0.03, 0.008, 0)[shape.delay] / outputs + 0.053 / sizes.points_per_bit**2
    lengths = 0 if sizes.follows_length else math.log2(sizes.longest * length + 1) / 2
    return length * per_symbol + lengths


def planned_cost(strings: Strings, sizes: ConverseSizes, grid: Grid, length: int) -> Budget:
    """For a grid with one point to a bit."""
    shape, rows = sizes.shape, np.hstack(strings.by_length)
    every = group(shape.symmetries, strings.inputs)[:, : strings.inputs]
    fixed = (every == np.arange(strings.inputs)).sum(axis=1).astype(float)
    windows = float((fixed**shape.window).mean())  # by Burnside's lemma
    states = windows * strings.outputs**shape.m
    choices, terms = states * strings.inputs, states * rows.size
    points = grid.points * sizes.points_per_bit * max(1, len(grid.log_weights))
    seconds = FIT_CHOICE_SECONDS * choices + FIT_TERM_SECONDS * terms
    work = KEPT_SHARE * states * np.count_nonzero(rows) + choices
    seconds += POINT_SECONDS * work * points * length
    too_large = windows > MAX_WINDOWS or choices * (strings.longest + 1) > MOST_GUESSES
    if too_large or grid.points * sizes.points_per_bit > MAX_POINTS:
        return Budget(math.inf, math.inf)
    return Budget(seconds, 300 + (16 * states * points + 3 * BYTES_PER_TERM * terms) / 1e6)


def fitted_witness(
    strings: Strings, sizes: ConverseSizes, goal: Goal, threads: int
) -> tuple[ConverseWitness, dict[bool, Grid]]:
    """Also the grids with one point to a bit, by whether they follow the length."""
    weights, guess, power = fit_converse(strings, sizes.shape, goal, ITERATIONS, threads)
    start = best_start(windowed(strings, sizes.shape, weights, guess), power, sizes.shape.delay)
    step = windowed(strings, shape := sizes.shape._replace(start=start), weights, guess)
    grids = {follows: choose_grid(step, power, goal.length, follows) for follows in (False, True)}
    grid = _finer(grids[sizes.follows_length], sizes.points_per_bit)
    return ConverseWitness(sizes.longest, shape, weights, guess, grid), grids


def windowed_witness(
    channel: Channel, goal: Goal, budget: Budget, threads: int
) -> ConverseWitness | None:
    """None if the budget allows no size. The smallest size is fitted first, to learn the grid."""
    strings = short_strings(channel, longest := _longest(channel, goal.length, DROPPED))
    shapes = list(_shapes(strings, find_symmetries(strings)))

    def fits(sizes: ConverseSizes, grid: Grid) -> bool:
        cost = planned_cost(strings, sizes, grid, goal.length)
        return cost.seconds <= max(budget.seconds, 0.5) and cost.memory_mb <= budget.memory_mb

    least_grid = Grid(2, 1, 0.0, 0.0, 0, np.empty(0))
    trials = [
        ConverseSizes(x, longest, False, 1)
        for x in shapes
        if x.m <= max(longest, 2) and x.delay <= 1
    ]
    if not (trials := [sizes for sizes in trials if fits(sizes, least_grid)]):
        return None
    grids = fitted_witness(strings, trials[-1], goal, threads)[1]
    options = (ConverseSizes(x, longest, *y) for x in shapes for y in product(grids, FINENESS))
    if not (affordable := [sizes for sizes in options if fits(sizes, grids[sizes.follows_length])]):
        return None
    best = min(affordable, key=lambda sizes: _loss(sizes, strings.outputs, goal.length))
    return fitted_witness(strings, best, goal, threads)[0]


def _claim(curve: Curve, goal: Goal) -> dict[str, Any]:
    """For a number of bits, the claim is just below it."""
    error = goal.error
    if error is None:
        excess = curve.log_mass - ((goal.bits or 0) - 2 * 10.0**-BIT_DIGITS)
        best = float((curve.at_least - np.exp2(excess.clip(max=1))).max())
        error = significant(best * (1 - 1e-6), ROUND_FLOOR) if best > 1e-100 else 0.0
    return {"error": error, "upper_bits": round_up(most_bits(curve, error) + HEADROOM, BIT_DIGITS)}


def best_converse(channel: Channel, goal: Goal, budget: Budget, threads: int) -> dict[str, Any]:
    """The claim and the witness, as fields of a certificate."""
    lengths = sum(each.any() for each in channel.strings().by_length)
    if lengths == 1 and not (channel.insertion or channel.max_run):  # the strings are separate
        witnesses = [separated_witness(channel, goal, budget.seconds)[0], None]
    else:
        simple, spent = separated_witness(channel, goal, SEPARATED_SHARE * budget.seconds)
        rest = budget._replace(seconds=min(budget.seconds, 1.1 * budget.seconds - spent))
        witnesses = [simple, windowed_witness(channel, goal, rest, threads)]
    found = (
        _claim(proved_curve(channel, each, goal.length, threads), goal) | converse_fields(each)
        for each in filter(None, witnesses)
    )
    return min(found, key=lambda fields: (-fields["error"], fields["upper_bits"]))
