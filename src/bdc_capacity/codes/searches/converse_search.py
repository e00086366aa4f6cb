"""Choosing the sizes of a converse for a time, finding its witness, and stating its claim."""

import math
from collections.abc import Callable
from decimal import ROUND_FLOOR
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from bdc_capacity.channels.searches.cost import Budget
from bdc_capacity.channels.searches.symmetries import find_symmetries
from bdc_capacity.codes.goal import FIRST_POWER, Goal, next_power
from bdc_capacity.codes.results import BIT_DIGITS
from bdc_capacity.codes.searches.converse_fit import SCALE, fit_converse
from bdc_capacity.codes.searches.converse_grid import best_start, choose_grid
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.rounding import round_up, significant
from bdc_capacity.proof.finite import converse, receivers, transitions
from bdc_capacity.proof.finite.converse import ConverseWitness, Grid
from bdc_capacity.proof.finite.converse_certificate import converse_fields
from bdc_capacity.proof.finite.receivers import Joined, joined, joint_states
from bdc_capacity.proof.finite.transitions import Shape, separated, windowed
from bdc_capacity.proof.general.channel import MAX_OUTPUTS, MAX_STRINGS, Channel
from bdc_capacity.proof.general.search.windows import group
from bdc_capacity.proof.general.words import MAX_WEIGHT

ITERATIONS = 60
# Seconds on one core: of the fit for each choice of the adversary and for each term, of the
# recursion for each term at one point, and for each pair of outcomes that are put together.
FIT_CHOICE_SECONDS, FIT_TERM_SECONDS, POINT_SECONDS, PAIR_SECONDS = 1.5e-4, 1e-5, 0.6e-9, 2e-6
KEPT_SHARE, KEPT_MARGIN = 0.6, 1.5  # of the terms: the most that a fit keeps, and over a trial's
MOST_GUESSES = 600_000  # which is the size of the certificate in bytes
DROPPED = 0.05  # the probability that some string of a block is too long to be kept
FINENESS = 1, 2, 3, 4, 6, 8, 12, 16, 32  # points to a bit
SEPARATED_SHARE, RUNS_SHARE = 0.05, 0.4  # of the time
ALIGNED_OUTCOMES = 2 * MAX_OUTPUTS  # with more, the aligned reads have too many output symbols
# Counting runs helps if a block has at most one error on average. Its tries use a coarser grid.
LOW_NOISE, LEAST_TRIES, MOST_TRIES, RUNS_FINENESS, TRY_SAVING = 1.0, 30, 400, 16, 4
HEADROOM = 1e-5  # in bits, for a CPU that rounds in another way
ClaimOf = Callable[[ConverseWitness], tuple[float, float]]


class ConverseSizes(NamedTuple):
    shape: Shape
    follows_length: bool
    points_per_bit: int


def _longest(channel: Channel, goal: Goal, dropped: float) -> int:
    """The least length that keeps nearly every string, or the most that can be listed."""
    if goal.reads > 1:
        return 1 + bool(channel.insertion)
    outputs, longest = max(2, len(channel.symbols()[1])), 1
    room = MAX_STRINGS / (joint_states(channel, 1) * (outputs if channel.insertion else 1)) ** 2
    while outputs ** (longest + 1) <= room:
        kept = joined(channel, 1, longest, 0).probability.sum(axis=(1, 2)).min()
        if goal.length * (1 - kept) <= dropped:
            break
        longest += 1
    return longest


def _finer(grid: Grid, points_per_bit: int) -> Grid:
    return grid._replace(points=grid.points * points_per_bit, points_per_bit=points_per_bit)


def separated_witnesses(
    channel: Channel, goal: Goal, seconds: float
) -> tuple[list[ConverseWitness], float]:
    """And their seconds. Q is Arimoto's for the goal's tilt, or the output of its best input."""
    longest, pairs = _longest(channel, goal, DROPPED / 10), max(seconds, 1) / PAIR_SECONDS
    products = joint_states(channel, goal.reads) * goal.reads
    outcomes = min(math.isqrt(int(pairs / products)), receivers.MAX_OUTCOMES)
    rows, _, first = told = receivers.separate(channel, goal.reads, longest, outcomes)
    inputs, power = np.ones((*rows.shape[:2], 1)) / channel.alphabet, FIRST_POWER
    log_w, witnesses = np.log(np.where(rows > 0, rows, 1)), []
    for _ in range(ITERATIONS):
        output = (inputs * rows ** (1 - power)).sum(axis=1, keepdims=True) ** (1 / (1 - power))
        log_ratio = np.log((output + 1e-300) / output.sum(axis=2, keepdims=True).clip(1e-9)) - log_w
        moments = (tilted := rows * np.exp(power * log_ratio) + 1e-300).sum(axis=2, keepdims=True)
        inputs *= (moments.min(axis=1, keepdims=True) / moments) ** (1 / power)
        inputs = (inputs / inputs.sum(axis=1, keepdims=True)).clip(1e-6)
        flows = first[:, None, None] * inputs * tilted / moments
        power = next_power(goal, power, flows, log_w, log_ratio)
    for each in (output[:, 0] + 1e-300, (inputs * rows).sum(axis=1) + 1e-300):
        weights = np.ceil(each / each.max(axis=1, keepdims=True) * MAX_WEIGHT).astype(int).ravel()
        grid = choose_grid(separated(told, weights), power, goal.length, False)
        least = 2 * POINT_SECONDS * np.count_nonzero(rows) * goal.length * grid.points
        fineness = max(x for x in FINENESS if x == 1 or x * least <= seconds)
        witnesses.append(ConverseWitness(longest, outcomes, weights, _finer(grid, fineness)))
    return witnesses, fineness * least


def least_converse_seconds(channel: Channel, goal: Goal) -> float:
    """Infinite if the reads can be in too many states."""
    fits = joint_states(channel, goal.reads) <= receivers.MAX_JOINT_STATES
    return separated_witnesses(channel, goal, 0)[1] if fits else math.inf


def _shapes(channel: Joined) -> list[Shape]:
    """The adversary sees the channel's states. If they recall the input, it must choose early."""
    strings, symmetries = channel.strings, find_symmetries(channel.strings)
    run = strings.max_run if strings.inputs**strings.max_run <= 4096 else 0
    is_steered = len(channel.first) > 1 and np.ptp(channel.probability.sum(axis=1), 0).max() > 0.5
    sizes = product(range(strings.longest, 11), (3,) if is_steered else (0, 1, 2))
    return [Shape(symmetries, m, max(m + delay, run), delay, 0) for m, delay in sizes]


def _loss(sizes: ConverseSizes, channel: Joined, length: int) -> float:
    """About how many bits these sizes give away, as measured on deletions and on DNA."""
    shape, outputs = sizes.shape, channel.strings.outputs
    per_symbol = 0.02 * 0.66 ** (shape.m * math.log2(outputs) - 4)
    per_symbol += (0.03, 0.008, 0, 0)[shape.delay] / outputs + 0.053 / sizes.points_per_bit**2
    lengths = 0 if sizes.follows_length else math.log2(channel.strings.longest * length + 1) / 2
    return length * per_symbol + lengths


@cache
def _windows(symmetries: tuple[int, ...], inputs: int, outputs: int, window: int) -> float:
    """How many are listed, by Burnside's lemma."""
    every = group(np.reshape(symmetries, (-1, inputs + outputs)), inputs)[:, :inputs]
    return float(((every == np.arange(inputs)).sum(axis=1).astype(float) ** window).mean())


def planned_cost(
    channel: Joined, sizes: ConverseSizes, grid: Grid, length: int, kept: float
) -> Budget:
    """For a grid with one point to a bit, if this share of the terms is kept."""
    strings, shape, count = channel.strings, sizes.shape, len(channel.first)
    windows = _windows(tuple(shape.symmetries.flat), strings.inputs, strings.outputs, shape.window)
    states = windows * strings.outputs**shape.m * count
    choices = states * strings.inputs
    terms = choices * len(transitions.used_terms(channel)[0])
    points = grid.points * sizes.points_per_bit * max(1, len(grid.log_weights))
    points *= 1 + shape.counts_runs * length // 2
    seconds = FIT_CHOICE_SECONDS * choices + FIT_TERM_SECONDS * terms
    work = kept * states / count * np.count_nonzero(channel.probability) + choices
    seconds += POINT_SECONDS * work * points * length
    guesses = choices * (strings.longest + 1) * count
    memory = 3 * transitions.BYTES_PER_TERM * terms
    too_large = windows > transitions.MAX_WINDOWS or guesses > MOST_GUESSES
    if too_large or grid.points * sizes.points_per_bit > converse.MAX_POINTS:
        return Budget(math.inf, math.inf)
    return Budget(seconds, 300 + (16 * states * points * (1 + shape.counts_runs) + memory) / 1e6)


def fitted_witness(
    channel: Joined, shape: Shape, goal: Goal, threads: int
) -> tuple[ConverseWitness, dict[bool, Grid], float]:
    """Also the grids by whether they follow the length, and the share of terms to plan for."""
    weights, guess, power = fit_converse(channel, shape, goal, ITERATIONS, threads)
    start = best_start(windowed(channel, shape, weights, guess), power, shape.delay)
    step = windowed(channel, shape := shape._replace(start=start), weights, guess)
    grids = {follows: choose_grid(step, power, goal.length, follows) for follows in (False, True)}
    kept = np.isfinite(step.log_ratio).sum() / (1 + np.count_nonzero(step.probability))
    found = channel.strings.longest, ALIGNED_OUTCOMES, weights, grids[True], shape, guess
    return ConverseWitness(*found), grids, min(KEPT_SHARE, KEPT_MARGIN * kept)


def windowed_witnesses(
    channel: Joined, goal: Goal, budget: Budget, threads: int
) -> list[ConverseWitness]:
    """None if the budget allows no size. The smallest size is fitted first, to learn the grid."""

    def fits(sizes: ConverseSizes, grid: Grid, kept: float) -> bool:
        cost = planned_cost(channel, sizes, grid, goal.length, kept)
        return cost.seconds <= max(budget.seconds, 0.5) and cost.memory_mb <= budget.memory_mb

    shapes, least_grid = _shapes(channel), Grid(2, 1, 0.0, 0.0, 0, np.empty(0))
    small = [x for x in shapes if x.m <= max(shapes[0].m, 2) and x.delay <= max(shapes[0].delay, 1)]
    if not (small := [x for x in small if fits(ConverseSizes(x, False, 1), least_grid, 1)]):
        return []
    witness, grids, kept = fitted_witness(channel, small[-1], goal, threads)
    options = (ConverseSizes(*each) for each in product(shapes, grids, FINENESS))
    if not (affordable := [x for x in options if fits(x, grids[x.follows_length], kept)]):
        return []
    best = min(affordable, key=lambda sizes: _loss(sizes, channel, goal.length))
    if best.shape is not small[-1]:
        witness, grids, _ = fitted_witness(channel, best.shape, goal, threads)
    # If the input decides how long the output is, no band of lengths holds it: try without too.
    fineness = {False: min(2, best.points_per_bit), best.follows_length: best.points_per_bit}
    return [witness._replace(grid=_finer(grids[follows], x)) for follows, x in fineness.items()]


def runs_witnesses(
    channel: Joined, goal: Goal, budget: Budget, claim: ClaimOf
) -> tuple[list[ConverseWitness], float]:
    """One that counts runs, if the noise is low and there is time; and its seconds.

    The tilt is a poor guide when errors are few. So the bound itself tunes the powers to which Q
    and V are raised, from a uniform Q and a sharp V, and the weights of the lengths.
    """
    if goal.length * (1 - channel.probability.max(axis=(1, 2, 3)).min()) > LOW_NOISE:
        return [], 0
    least, usual = _shapes(channel)[0], Grid(30, 1, 0.0, 0.0, 0, np.zeros(7))
    shape = least._replace(window=least.window + 1, delay=max(least.delay, 1), counts_runs=1)
    cost = planned_cost(channel, ConverseSizes(shape, True, RUNS_FINENESS), usual, goal.length, 1)
    tries = min(TRY_SAVING * budget.seconds / cost.seconds, MOST_TRIES)
    if tries < LEAST_TRIES or cost.memory_mb > budget.memory_mb:
        return [], 0
    fit = fitted_witness(channel, shape, goal, 1)[0]
    step = windowed(channel, fit.shape or shape, np.ones_like(fit.weights), fit.guess)
    grid = choose_grid(step, FIRST_POWER, goal.length, True)

    def tuned(point: Floats, points_per_bit: int = RUNS_FINENESS // TRY_SAVING) -> ConverseWitness:
        weights = np.ceil(SCALE * (fit.weights / SCALE) ** abs(point[0] / 8)).clip(1).astype(int)
        guess = (255 - (255 - fit.guess) * 2 ** (2 + point[1] / 2)).clip(1) * (fit.guess > 0)
        lengths = (grid.log_weights + point[2:]).clip(-converse.MAX_LOG, converse.MAX_LOG)
        finer = _finer(grid._replace(log_weights=lengths.round(2)), points_per_bit)
        return fit._replace(weights=weights, guess=guess.astype(np.uint8), grid=finer)

    def loss(point: Floats) -> float:
        error, bits = claim(tuned(point))
        return max(bits, goal.bits or 0) - error

    simplex = 4 * np.eye(len(grid.log_weights) + 3, len(grid.log_weights) + 2)
    options = {"maxfev": tries, "initial_simplex": simplex, "xatol": 0.1}
    best = minimize(loss, simplex[-1], method="Nelder-Mead", options=options)
    return [tuned(best.x, RUNS_FINENESS)], (1 + best.nfev / TRY_SAVING) * cost.seconds


def _claim(
    channel: Channel, goal: Goal, threads: int, witness: ConverseWitness
) -> tuple[float, float]:
    """The error probability and the bits. For a number of bits, the claim is just below it."""
    curve = converse.proved_curve(channel, witness, goal.length, threads, goal.reads)
    if (error := goal.error) is None:
        excess = curve.log_mass - ((goal.bits or 0) - 2 * 10.0**-BIT_DIGITS)
        best = float((curve.at_least - np.exp2(excess.clip(max=1))).max())
        error = significant(best * (1 - 1e-6), ROUND_FLOOR) if best > 1e-100 else 0.0
    return error, round_up(converse.most_bits(curve, error) + HEADROOM, BIT_DIGITS)


def _joined(channel: Channel, goal: Goal) -> Joined | None:
    """None if that receiver is beyond us, or can tell where the strings end anyway."""
    if channel.has_memory and goal.reads > 1:
        return None
    found = joined(channel, goal.reads, _longest(channel, goal, DROPPED), ALIGNED_OUTCOMES)
    lengths = sum(each.any() for each in found.strings.by_length)
    is_hidden = lengths > 1 or channel.max_run or channel.has_memory
    return found if lengths and is_hidden and found.strings.outputs <= MAX_OUTPUTS else None


def best_converse(channel: Channel, goal: Goal, budget: Budget, threads: int) -> dict[str, Any]:
    """The claim and the witness, as fields of a certificate."""
    seen, claim = _joined(channel, goal), partial(_claim, channel, goal, threads)
    seconds, share = budget.seconds, SEPARATED_SHARE if seen else 1
    witnesses, spent = separated_witnesses(channel, goal, share * seconds)
    if seen:
        for_runs = budget._replace(seconds=RUNS_SHARE * seconds)
        more, tuning = runs_witnesses(seen, goal, for_runs, claim)
        rest = budget._replace(seconds=min(seconds, 1.1 * seconds - spent) - tuning)
        witnesses += more + windowed_witnesses(seen, goal, rest, threads)
    error, bits, witness = min(((*claim(x), x) for x in witnesses), key=lambda x: (-x[0], x[1]))
    return {"error": error, "upper_bits": bits} | converse_fields(witness, goal.reads)
