"""The lower bound of docs/proof-any-channel.md: the rate of a Markov source is

    E|S| (the entropy rate of the output) - E H(W(.|u)) + H(S_1 | Y, X).

The first and the last term are sums of φ(p) = sum_k p_k log(sum(p) / p_k), which grows with each
p_k. So lower bounds on all chances are enough.
"""

import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints, entropy_terms
from bdc_capacity.numerics.rounding import Estimate
from bdc_capacity.proof.any_channel.ambiguity import MAX_BLOCK, ambiguities
from bdc_capacity.proof.any_channel.channel import Strings
from bdc_capacity.proof.any_channel.words import orbits, require_symmetries, word_weights

MAX_CONTEXTS, MAX_CHANCES, MAX_ROOTS = 1 << 10, 1 << 24, 1 << 12
DOUBLINGS, LEAST_THRESHOLD = 10, 1e-16
NEGLIGIBLE = 1e-60  # smaller chances are dropped, so that no product underflows
ERROR = 2.0**-25


class ChannelSource(NamedTuple):
    """The witness of a lower bound. It has a weight for each orbit of order + 1 inputs."""

    symmetries: Ints
    order: int
    weights: Ints
    outputs: int
    block: int
    threshold: float


def _product(left: Floats, right: Floats) -> Floats:
    product = left @ right
    product[product < NEGLIGIBLE] = 0
    return product


def next_contexts(chances: Floats) -> Ints:
    """At [context, u], like the chances."""
    return np.arange(chances.size).reshape(chances.shape) % len(chances)


def _matrix(chances: Floats) -> Floats:
    """From one context to the next, given the chances at [context, u]."""
    matrix = np.zeros((len(chances), len(chances)))
    np.put_along_axis(matrix, next_contexts(chances), chances, axis=1)
    return matrix


def stationary(chances: Floats) -> Floats:
    """At most the chance of each context: π = π T^n is at least the least of each column."""
    power = _matrix(chances)
    for _ in range(DOUBLINGS):
        power = _product(power, power)
    return power.min(axis=0)


def output_laws(strings: Strings, chances: Floats, symbols: int) -> list[Floats]:
    """laws[n][context, z] is at most the chance that the output begins with the n symbols z."""
    (contexts, inputs), after = chances.shape, next_contexts(chances)
    power, silent = _matrix(chances * strings.by_length[0].T), np.eye(contexts)
    for _ in range(DOUBLINGS):  # the sum of the powers: any number of symbols give nothing
        silent, power = silent + _product(silent, power), _product(power, power)
    laws = [np.ones((contexts, 1))]
    for n in range(1, symbols + 1):
        law = np.zeros((contexts, strings.outputs**n))
        for k in range(1, strings.longest + 1):
            heads = (
                strings.by_length[k].reshape(inputs, strings.outputs ** min(k, n), -1).sum(axis=2)
            )
            first = (chances[:, :, None] * heads).transpose(0, 2, 1)
            law += (first @ laws[max(n - k, 0)][after]).reshape(law.shape)
        laws.append(_product(silent, law))
    return laws


def output_entropy(strings: Strings, chances: Floats, start: Floats, outputs: int) -> float:
    """At most E|S| times the output's entropy rate, by Birch's bound over `outputs` symbols."""
    laws, total = output_laws(strings, chances, outputs + 1), 0.0
    lengths = np.stack([each.sum(axis=1) for each in strings.by_length])
    for pending in range(min(strings.longest, outputs + 1)):
        law = laws[outputs + 1 - pending].reshape(len(start), -1, strings.outputs)
        entropies = (entropy_terms(law).sum(axis=2) - entropy_terms(law.sum(axis=2))).sum(axis=1)
        longer = np.resize(lengths[pending + 1 :].sum(axis=0), len(start))  # by the last symbol
        total += float(start * longer @ entropies)
    return total


def word_chances(chances: Floats, start: Floats, length: int) -> Floats:
    """Of each input of this length, which is at least the order."""
    law = start
    while len(law) < chances.shape[1] ** length:
        law = (law.reshape(-1, len(chances), 1) * chances).ravel()
    return law


def least_roots(relabellings: Ints, length: int) -> tuple[Ints, Ints]:
    """The symbols of the least word of each orbit, and the orbit of each word."""
    orbit, inputs = orbits(relabellings, length), relabellings.shape[1]
    least = np.unique(orbit, return_index=True)[1]
    return least[:, None] // inputs ** np.arange(length)[::-1] % inputs, orbit


def source_chances(strings: Strings, source: ChannelSource) -> Floats:
    """At [context, u]. The source must keep the limit on runs."""
    inputs, run = strings.inputs, strings.max_run
    require(1 <= source.order <= 10 and inputs**source.order <= MAX_CONTEXTS, "no such order")
    require_symmetries(strings, source.symmetries)
    weights = word_weights(source.weights, source.symmetries[:, :inputs], source.order + 1)
    if run:
        # A run of one more symbol than the order cannot go on, and nor can a longer one.
        seen = min(run, source.order) + 1
        runs = (inputs**seen - 1) // (inputs - 1) * np.arange(inputs)
        require(not weights.reshape(-1, inputs**seen)[:, runs].any(), "a run can be too long")
    weights = weights.reshape(-1, inputs)
    require(weights.any(axis=1).all(), "some context is followed by no symbol")
    return weights / weights.sum(axis=1, keepdims=True)


def root_length(inputs: int, source: ChannelSource) -> int:
    longest = max(n for n in range(1, source.block + 1) if inputs**n <= MAX_ROOTS)
    return max(longest, source.order)


def mean_ambiguity(
    strings: Strings, source: ChannelSource, chances: Floats, start: Floats, threads: int
) -> tuple[float, int]:
    """At most H(S_1 | Y, X), and the work that it took. One root stands for each orbit."""
    length = root_length(strings.inputs, source)
    roots, orbit = least_roots(source.symmetries[:, : strings.inputs], length)
    weights = np.bincount(orbit, word_chances(chances, start, length))
    roots, weights = roots[weights > 0], weights[weights > 0]
    thresholds = source.threshold / weights
    values, work = ambiguities(strings, chances, roots, thresholds, source.block, threads)
    return float(weights @ values), work


def source_lower(strings: Strings, source: ChannelSource, threads: int) -> Estimate:
    """value - error is a lower bound on the capacity of the stated channel."""
    chances = source_chances(strings, source)
    require(max(2, source.order) <= source.block <= MAX_BLOCK, "the block is out of range")
    require(LEAST_THRESHOLD <= source.threshold <= 1, "the threshold is out of range")
    most = math.log(MAX_CHANCES / len(chances) + 0.5, strings.outputs)
    require(0 < source.outputs + 1 <= most, "the number of outputs is out of range")
    start, entropies = stationary(chances), strings.entropies()
    noise = entropies.max() - start @ np.resize(entropies.max() - entropies, len(start))
    rate = output_entropy(strings, chances, start, source.outputs) - float(noise)
    rate += mean_ambiguity(strings, source, chances, start, threads)[0]
    return Estimate(rate - strings.charge, ERROR * strings.longest)
