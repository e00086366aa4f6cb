"""Stochastic ascent on the simulated rate, in the lengths and the transition probabilities.

A run's advantage is the information of the next few steps, minus the rate times their input. The
probabilities take Blahut-Arimoto steps along the mean advantages, and each length follows the
covariance of the advantage with the score of its copies.
"""

import logging
import math

import numpy as np
from scipy.special import softmax

from bdc_capacity.frontier.searches.runs.sample import Sample, draw
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.checkpoint import Checkpoint
from bdc_capacity.proof.runs.chain import chain_of
from bdc_capacity.proof.runs.witness import RunSource, longest_run
from bdc_capacity.proof.theorem4.channel import RepeatChannel

log = logging.getLogger(__name__)
SAMPLE = 200_000
HORIZON = 6
STEP = 0.3
MOMENTUM = 0.7
# A mean of fewer advantages than this is drawn toward the mean in the shorter context.
TRUST = 100


def _first_point(symbols: int) -> Floats:
    """Mean outputs 1 + t^2 with probability 2^-t, for t = 1, 2, ..: two standard deviations apart.

    Runs past t = 7 are too rare to matter, so further lengths go between the others.
    """
    ranks = np.concatenate(([1.0], np.linspace(2, min(symbols, 7), symbols - 1)))
    return np.concatenate((np.sqrt(1 + ranks**2), np.tile(-math.log(2) * ranks, symbols**2)))


def whole_lengths(outputs: np.ndarray, channel: RepeatChannel) -> Ints:
    """The whole and distinct lengths whose mean outputs are nearest to these."""
    ranks = np.arange(len(outputs))
    gaps = np.rint(outputs / channel.copies).astype(np.int64) - ranks
    return np.maximum.accumulate(gaps).clip(1, longest_run(channel) - len(ranks) + 1) + ranks


def _source_at(point: Floats, symbols: int, channel: RepeatChannel) -> RunSource:
    """A point has the square roots of the runs' mean outputs, and then the logs of T[a,b,c]."""
    lengths = whole_lengths(point[:symbols] ** 2, channel)
    return RunSource(lengths, softmax(point[symbols:].reshape(-1, symbols), axis=1))


def _advantages(sample: Sample, bits: Ints) -> tuple[Floats, float]:
    rate = sample.information.sum() / bits.sum()
    total = np.concatenate(([0.0], (sample.information - rate * bits).cumsum()))
    return total[np.minimum(np.arange(len(bits)) + HORIZON, len(bits))] - total[:-1], rate


def _scores(channel: RepeatChannel, bits: Ints, copies: Ints) -> Floats:
    """The derivative of ln rho(bits, copies) in the mean output; for deletions, a central one."""
    if channel.kind == "poisson":
        return copies / (channel.copies * bits) - 1
    d, gone = channel.parameter, bits - copies
    return (d * (bits + 1) / (gone + 1) - gone / (bits * d)) / (2 * channel.copies)


def _transition_step(runs: Ints, advantages: Floats, cube: Floats) -> Floats:
    n = len(cube)
    triples = (runs[:-2] * n + runs[1:-1]) * n + runs[2:]
    counts = np.bincount(triples, minlength=n**3).reshape(cube.shape)
    sums = np.bincount(triples, advantages[2:], n**3).reshape(cube.shape)
    sums -= counts * (sums.sum(axis=2) / np.maximum(counts.sum(axis=2), 1))[..., None]
    step = np.zeros(cube.shape)
    for pooled in ((0, 1), (0,), (1,), ()):
        left = (sums - counts * step).sum(axis=pooled, keepdims=True)
        step += left / (counts.sum(axis=pooled, keepdims=True) + TRUST)
    return step


def direction(source: RunSource, channel: RepeatChannel, random: np.random.Generator) -> Floats:
    """The natural gradient, from one sample."""
    chain, n = chain_of(source, channel), len(source.lengths)
    sample = draw(chain, SAMPLE, random)
    runs, bits = sample.runs, source.lengths[sample.runs]
    advantages, rate = _advantages(sample, bits)
    log.debug("a source of runs with a rate near %.6f", rate / math.log(2))
    counts = np.bincount(runs, minlength=n)
    centred = advantages - (np.bincount(runs, advantages, n) / np.maximum(counts, 1))[runs]
    slopes = _scores(channel, bits, sample.copies) * centred - rate / channel.copies
    roots = np.sqrt(channel.copies * source.lengths) * np.bincount(runs, slopes, n) / 2
    steps = roots / (counts + TRUST), _transition_step(runs, advantages, chain.cube).ravel()
    return np.concatenate(steps)


def ascend(
    channel: RepeatChannel, symbols: int, steps: int, seed: int, checkpoint: Checkpoint
) -> RunSource:
    """The source at the mean of the points after the first quarter of the steps.

    A step's sample depends only on the seed and its number, so a search can resume.
    """
    point, done = _first_point(symbols), np.array(0)
    velocity, mean = np.zeros_like(point), point.copy()
    state = {"done": done, "point": point, "velocity": velocity, "mean": mean}
    checkpoint.restore("search", **state)
    for step in range(max(int(done), 0), steps):
        log.debug("step %d of %d of the search for a lower bound", step + 1, steps)
        source, random = _source_at(point, symbols, channel), np.random.default_rng([seed, step])
        velocity[:] = MOMENTUM * velocity + direction(source, channel, random)
        point += STEP * velocity
        mean += (point - mean) / max(step + 1 - steps // 4, 1)
        done[...] = step + 1
        (checkpoint.offer if done < steps else checkpoint.keep)("search", **state)
    return _source_at(mean, symbols, channel)
