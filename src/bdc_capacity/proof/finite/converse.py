"""The converse of docs/proof-finite-length.md: for every b > 0,

    M <= b |Q| / (F_N(b) - error),

where F_N comes from a recursion over the input, in which an adversary chooses the symbols. Every
value here is at most the exact F_n, up to the rounding that `_recursion` charges at the end.

Layout: after t symbols, values[state, r, j, i] is F for the inputs with r repeats still to come, at
the output length lowest[t] + j, and at b = 2^((i - points / 2) / points_per_bit).
"""

import logging
import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.machine import require_memory, run_all
from bdc_capacity.numerics.rounding import UNIT_ROUNDOFF
from bdc_capacity.proof.finite.limits import MAX_LENGTH, MAX_READS
from bdc_capacity.proof.finite.receivers import MAX_OUTCOMES, joined, separate
from bdc_capacity.proof.finite.transitions import Shape, Transitions, separated, windowed
from bdc_capacity.proof.general.channel import Channel

log = logging.getLogger(__name__)
MAX_POINTS, MAX_LOG = 1 << 16, 500
LOG_MARGIN = 1e-9  # far more than the rounding of any one logarithm here
NEGLIGIBLE = 1e-200  # smaller values become 0, so that no product underflows
STATES_PER_TASK = 64


class Grid(NamedTuple):
    """The grid of b, and the weight that Q gives to each length of the output.

    rho is multiplied by 2^(drift + slope |s|), which keeps b on the grid. The length shortest + j
    has the weight 2^log_weights[j], and others have none. If `log_weights` is empty, all lengths
    have the weight 1, and the recursion does not follow the length.
    """

    points: int
    points_per_bit: int
    drift: float
    slope: float
    shortest: int
    log_weights: Floats


class ConverseWitness(NamedTuple):
    """Without a shape, it is for a receiver that is told where each string ends."""

    longest: int  # longer strings are dropped
    outcomes: int  # of several reads, how many are kept as they are
    weights: Ints  # of Q
    grid: Grid
    shape: Shape | None = None
    guess: Ints = np.empty(0, np.uint8)


class Interpolation(NamedTuple):
    """W F(b_i rho) >= below F(b_(i + shift)) + above F(b_(i + shift + 1)), as F is concave in b."""

    shift: Ints
    below: Floats
    above: Floats
    target: Ints


class Curve(NamedTuple):
    """At each point of the grid: M (at_least - error) <= 2^log_mass, for every code."""

    at_least: Floats
    log_mass: Floats


def _interpolation(step: Transitions, grid: Grid) -> Interpolation:
    log_ratio = step.log_ratio + grid.drift + grid.slope * step.string_lengths - LOG_MARGIN
    position = np.clip(log_ratio * grid.points_per_bit, -grid.points, grid.points)
    shift, ratio = np.floor(position), math.log(2) / grid.points_per_bit
    share = (np.expm1((position - shift) * ratio) / math.expm1(ratio)).clip(0, 1)
    kept = step.probability * (position > -grid.points)
    return Interpolation(shift.astype(np.int64), kept * (1 - share), kept * share, step.target)


@inline
def _add_shifted(out: Floats, values: Floats, shift: int, below: float, above: float) -> None:
    """F is taken to be 0 below the grid, and its last value above it."""
    first, last = max(0, -shift), max(0, min(len(out), len(out) - 1 - shift))
    to, read = np.uint64(first), np.uint64(first + shift)  # unsigned indices let it vectorise
    for i in range(np.uint64(max(0, last - first))):
        out[to + i] += below * values[read + i] + above * values[read + i + np.uint64(1)]
    for j in range(last, len(out)):
        out[j] += (below + above) * values[-1]


@inline
def _take_least(least: Floats, mean: Floats, is_first: bool) -> None:
    """This also clears the mean."""
    for i in range(len(mean)):
        value = mean[i] if mean[i] > NEGLIGIBLE else 0.0
        least[i], mean[i] = value if is_first or value < least[i] else least[i], 0.0


@kernel
def _step(
    terms: Interpolation,
    moves: Ints,
    spent: Ints,
    later: Floats,
    first_state: int,
    out: Floats,
    mean: Floats,
) -> None:
    """out = the least over the new symbol of the mean over the terms. Term s adds moves[s] to j.

    The new symbol takes spent[state, new] from r, and is not allowed if `later` lacks that r.
    """
    for state in range(first_state, first_state + len(out)):
        for r in range(out.shape[1]):
            least, is_first = out[state - first_state, r], True
            for new in range(spent.shape[1]):
                left = r - spent[state, new]
                if not 0 <= left < later.shape[1]:
                    continue
                for j in range(len(least)):
                    for s in range(len(moves)):
                        below, above = terms.below[state, new, s], terms.above[state, new, s]
                        if below + above > 0 and 0 <= j + moves[s] < len(least):
                            values = later[terms.target[state, new, s], left, j + moves[s]]
                            _add_shifted(mean, values, terms.shift[state, new, s], below, above)
                    _take_least(least[j], mean, is_first)
                is_first = False
            if is_first:  # no input comes this way
                least[:] = 1.0


def _require_grid(grid: Grid, length: int) -> None:
    require(1 <= length <= MAX_LENGTH, f"the length must be from 1 to {MAX_LENGTH}")
    require(2 <= grid.points <= MAX_POINTS and 1 <= grid.points_per_bit <= 256, "no such grid")
    require(grid.points <= 2 * MAX_LOG * grid.points_per_bit, "the grid is too wide")
    require(max(abs(grid.drift), abs(grid.slope)) <= 64, "the drift or the slope is too large")
    require(np.abs(grid.log_weights).max(initial=0) <= MAX_LOG, "a length's weight is out of range")
    require(abs(grid.shortest) <= 16 * MAX_LENGTH, "the shortest length is out of range")
    require(len(grid.log_weights) or not grid.slope, "a slope needs the weights of the lengths")


def _log_mass(step: Transitions, grid: Grid, length: int) -> float:
    """Of Q, with the factors that rho was multiplied by."""
    if not len(grid.log_weights):
        return length * grid.drift + math.log2(length * step.string_lengths.max() + 1)
    lengths = grid.shortest + np.arange(len(grid.log_weights))
    return length * grid.drift + np.logaddexp2.reduce(grid.log_weights + grid.slope * lengths)


def _recursion(step: Transitions, grid: Grid, length: int, threads: int) -> Curve:
    """With a row of `at_least` for each number of repeats, or one row if those do not count."""
    _require_grid(grid, length)
    is_followed, states, per_step = len(grid.log_weights) > 0, len(step.target), step.repeats.max()
    log_weights = grid.log_weights if is_followed else np.zeros(1)
    row = len(log_weights), grid.points
    size = states * (1 + int(per_step) * length) * math.prod(row)
    require_memory("the converse", 16e-6 * size)
    # The band of lengths runs straight from around 0 to those that have a weight.
    half = len(log_weights) // 2
    lowest = np.arange(length + 1) * (grid.shortest + half) // length - half
    log_b = (np.arange(grid.points) - grid.points / 2) / grid.points_per_bit
    terms, buffers = _interpolation(step, grid), np.empty((2, size))

    def values_after(done: int) -> Floats:
        shape = states, 1 + per_step * (length - done), *row
        return buffers[done % 2, : math.prod(shape)].reshape(shape)

    def run(first: int) -> None:
        out = values_after(done)[first : first + STATES_PER_TASK]
        _step(terms, moves, spent, values_after(done + 1), first, out, np.zeros(grid.points))

    last = np.minimum(1, np.exp2(log_weights[:, None] + log_b))
    np.multiply.outer(step.last_shares, last[None], out=values_after(length))
    tasks = range(0, states, STATES_PER_TASK)
    for done in reversed(range(length)):
        log.debug("symbol %d of %d of the converse", length - done, length)
        moves = (step.string_lengths + lowest[done] - lowest[done + 1]) * is_followed
        spent = np.where(step.too_long_a_run & (done >= step.free_steps), length + 1, step.repeats)
        run_all(run, tasks, min(threads, len(tasks)))
    roundings = length * (2 * len(step.string_lengths) + 16) + 2**12
    firsts = values_after(0)[step.first_states, :, half] * step.first_shares[:, None, None]
    at_least = firsts.sum(axis=1).min(axis=0).clip(max=1) * (1 - 2 * roundings * UNIT_ROUNDOFF)
    return Curve(at_least, log_b + _log_mass(step, grid, length) + 100 * LOG_MARGIN)


def _with_counted_inputs(by_repeats: Curve, inputs: int) -> Curve:
    """For each level that some number of repeats reaches, Q grows until the others reach it too."""
    levels, log_mass = by_repeats
    length = len(levels) - 1
    counts = (math.comb(length, r) * (inputs - 1) ** (length - r) for r in range(length + 1))
    log_counts, log_masses = np.array([*map(math.log2, counts)])[:, None] + 100 * LOG_MARGIN, []
    for level in levels:
        with np.errstate(divide="ignore"):
            added = np.log2((level - levels).clip(0) / (1 - levels)) + log_counts
        log_masses.append(np.logaddexp2(log_mass, np.logaddexp2.reduce(added)))
    return Curve(levels.ravel(), np.concatenate(log_masses))


def transitions_of(channel: Channel, reads: int, witness: ConverseWitness) -> Transitions:
    require(1 <= reads <= MAX_READS, f"reads must be from 1 to {MAX_READS}")
    require(0 <= witness.outcomes <= MAX_OUTCOMES, "the number of outcomes is out of range")
    told = channel, reads, witness.longest, witness.outcomes
    if not witness.shape:
        return separated(separate(*told), witness.weights)
    return windowed(joined(*told), witness.shape, witness.weights, witness.guess)


def proved_curve(
    channel: Channel, witness: ConverseWitness, length: int, threads: int, reads: int = 1
) -> Curve:
    """Its last point is by counting the inputs: M (1 - error) <= alphabet^length."""
    by_repeats = _recursion(transitions_of(channel, reads, witness), witness.grid, length, threads)
    curve = _with_counted_inputs(by_repeats, channel.alphabet)
    counted = length * math.log2(channel.alphabet) + LOG_MARGIN
    return Curve(np.append(curve.at_least, 1.0), np.append(curve.log_mass, counted))


def most_bits(curve: Curve, error: float) -> float:
    """At least log M, for every code whose average error probability is at most `error`."""
    require(0 <= error <= 1 - 1e-9, "the error probability must be at least 0 and below 1")
    room = curve.at_least - error * (1 + 4 * UNIT_ROUNDOFF)  # the float may be below its decimal
    return float((curve.log_mass[room > 0] - np.log2(room[room > 0])).min()) + LOG_MARGIN
