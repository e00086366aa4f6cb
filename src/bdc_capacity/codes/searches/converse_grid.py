"""Choosing the converse's start, its grid and the weights of the lengths, from random paths."""

import math

import numpy as np

from bdc_capacity.codes.searches.moment_game import Play, play
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import kernel
from bdc_capacity.proof.finite.converse import MAX_LOG, Grid
from bdc_capacity.proof.finite.transitions import Transitions

HORIZON, TEMPERATURE, MOST_PATHS, MOST_STEPS = 30, 0.05, 1000, 1_500_000
# Half of the grid, and half of the band of lengths, in standard deviations of the tilted paths.
DEVIATIONS, SPARE_BITS, LENGTH_DEVIATIONS = 2.3, 8, 2.7
# Q's lengths are normal, a little narrower than the tilted paths', and nearer to the channel's own.
NARROWING, TOWARDS_THE_CHANNEL, UNTILTED = 0.85, 0.3, 1e-3


def _game(step: Transitions, power: float) -> tuple[Play, Floats]:
    weights = step.probability * np.exp2(power * step.log_ratio)
    return play(weights, step, HORIZON, 1 / (power * TEMPERATURE)), weights


def best_start(step: Transitions, power: float, delay: int) -> int:
    """The paddings from which the adversary's first choices do the least harm."""
    shares = step.first_shares
    values = np.exp((logs := _game(step, power)[0].log_values) - logs.max())
    values, moved = values.reshape(-1, len(shares)) @ shares, step.target[:: len(shares), :, 0]
    for _ in range(delay):
        values = values[moved // len(shares)].min(axis=1)  # the empty string leaves z as it is
    return int(values.argmax())


@kernel
def _walk(
    cumulative: Floats, target: Ints, terms: Floats, draws: Floats, state: int, out: Floats
) -> None:
    for draw in draws:
        term = np.searchsorted(cumulative[state], draw * cumulative[state, -1])
        for i in range(len(out)):
            out[i] += terms[state, term, i]
        state = target[state, term]


def _paths(step: Transitions, power: float, length: int) -> Floats:
    """The output lengths of random paths of the tilted channel, and their sums of log rho.

    The adversary plays as in the first step of the game.
    """
    (game, weights), states = _game(step, power), len(step.target)
    given = weights * game.values[-2][step.target] / game.means[-1][:, :, None]
    cumulative = (given * game.policy[-1][:, :, None]).reshape(states, -1).cumsum(axis=1)
    terms = np.stack(np.broadcast_arrays(step.string_lengths, step.log_ratio.clip(-MAX_LOG)), 3)
    flat = step.target.reshape(states, -1), terms.reshape(states, -1, 2)
    firsts = game.values[-1][step.first_states] * step.first_shares
    first = int(step.first_states[worst := firsts.sum(axis=1).argmin(), firsts[worst].argmax()])
    sums, random = np.zeros((min(MOST_PATHS, MOST_STEPS // length), 2)), np.random.default_rng(0)
    for out in sums:
        _walk(cumulative, *flat, 1 - random.random(length), first, out)
    return sums.T


def choose_grid(step: Transitions, power: float, length: int, follows_length: bool) -> Grid:
    """With one point to a bit. Its middle is where the paths of the tilted channel end."""
    lengths, log_ratio = _paths(step, power, length)
    centred, slope = lengths - lengths.mean(), 0.0
    if follows_length and centred.any():
        slope = round(float(np.clip(-(centred @ log_ratio) / (centred @ centred), -16, 16)), 4)
    level = log_ratio + slope * lengths
    drift = round(float(np.clip(-level.mean() / length, -64, 64)), 6)
    points = 2 * min(math.ceil(DEVIATIONS * level.std() + SPARE_BITS), MAX_LOG)
    if not follows_length:
        return Grid(points, 1, drift, 0.0, 0, np.empty(0))
    usual = _paths(step, UNTILTED, length)[0].mean()
    middle = lengths.mean() + TOWARDS_THE_CHANNEL * (usual - lengths.mean())
    half = math.ceil(LENGTH_DEVIATIONS * lengths.std()) + bool(step.string_lengths.any())
    kept = round(middle) + np.arange(-half, half + 1)
    normal = -(((kept - middle) / max(NARROWING * lengths.std(), 0.4)) ** 2) / (2 * math.log(2))
    log_weights = (normal - slope * (kept - lengths.mean())).clip(-MAX_LOG, MAX_LOG)
    return Grid(points, 1, drift, slope, int(kept[0]), log_weights.round(2))
