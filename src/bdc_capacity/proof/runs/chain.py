"""The source as a chain on pairs of runs, and means per input run.

A state is the pair (a, b) of runs before a run, numbered n a + b.
"""

from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.proof.runs.witness import RunSource
from bdc_capacity.proof.theorem4.channel import RepeatChannel

MIXING_STEPS = 2**16


class Chain(NamedTuple):
    """`cube` is T[a,b,c], and `lost[c]` the probability that run c leaves no copy.

    `move` is F, `vanish` its part F0 in which the run leaves no copy, and `live` the probability
    that it leaves one. `mixed` is a power of (I + F)/2, so every stationary distribution is a
    mixture of its rows.
    """

    channel: RepeatChannel
    lengths: Ints
    cube: Floats
    lost: Floats
    move: Floats
    vanish: Floats
    live: Floats
    mixed: Floats


def chain_of(source: RunSource, channel: RepeatChannel) -> Chain:
    n, cube = len(source.lengths), source.cube()
    lost = np.exp(channel.log_loss * source.lengths)
    move = np.einsum("abc,bB->abBc", cube, np.eye(n)).reshape(n * n, n * n)
    vanish, live = move * np.tile(lost, n), (cube @ (1 - lost)).ravel()
    mixed = np.linalg.matrix_power((np.eye(n * n) + move) / 2, MIXING_STEPS)
    return Chain(channel, source.lengths, cube, lost, move, vanish, live, mixed)


def open_law(chain: Chain) -> Floats:
    """nu = pi (I + F0)^-1, with no bound on its error: it only chooses the steps to keep."""
    return np.linalg.solve(np.eye(len(chain.move)) + chain.vanish.T, chain.mixed.mean(axis=0))


def open_mean_lower(chain: Chain, values: Floats) -> tuple[float, float]:
    """A lower bound on nu . values for every stationary pi, and the size of the numbers in it.

    For any v, nu . values = pi . v + nu . (values - v - F0 v), and nu has a mass of at most 1.
    """
    v = np.linalg.solve(np.eye(len(values)) + chain.vanish, values)
    residual = np.abs(values - v - chain.vanish @ v).max()
    return float((chain.mixed @ v).min() - residual), float(np.abs([v, values]).max())


def mean_length_upper(chain: Chain) -> float:
    """An upper bound on the mean length of a run, for every stationary pi."""
    return float((chain.mixed @ np.tile(chain.lengths, len(chain.lengths))).max())
