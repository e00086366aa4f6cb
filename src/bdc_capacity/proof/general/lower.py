"""The lower bound of docs/proof-general.md: the rate of a Markov source is

    E|S| (the entropy rate of the output) - E H(W(.|u)) + H(S_1 | Y, X).

The first and the last term are sums of φ(p) = sum_k p_k log(sum(p) / p_k), which grows with each
p_k. So lower bounds on all probabilities are enough.
"""

import math

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints, entropy_terms
from bdc_capacity.numerics.rounding import Estimate
from bdc_capacity.proof.general.ambiguity import MAX_BLOCK, WalkSizes, ambiguities
from bdc_capacity.proof.general.channel import Strings
from bdc_capacity.proof.general.source import ChannelSource, SourceChain, roots_of, source_chain
from bdc_capacity.proof.general.words import shortened

MAX_CHANCES, MAX_ROOTS = 1 << 24, 1 << 12
DOUBLINGS, LEAST_THRESHOLD = 10, 1e-16
NEGLIGIBLE = 1e-60  # smaller probabilities are dropped, so that no product underflows
ERROR = 2.0**-25


def _product(left: Floats, right: Floats) -> Floats:
    product = left @ right
    product[product < NEGLIGIBLE] = 0
    return product


def _matrix(chances: Floats, after: Ints) -> Floats:
    """From one state to the next, given the probabilities at [state, u]."""
    matrix = np.zeros((len(chances), len(chances)))
    np.put_along_axis(matrix, after, chances, axis=1)
    return matrix


def stationary(chain: SourceChain) -> Floats:
    """At most the probability of each state: π = π T^n is at least the least of each column."""
    power = _matrix(chain.chances, chain.after)
    for _ in range(DOUBLINGS):
        power = _product(power, power)
    return power.min(axis=0)


def output_laws(strings: Strings, chain: SourceChain, symbols: int) -> list[Floats]:
    """laws[n][state, z] is at most the probability that the output begins with the n symbols z."""
    states, chances, after = len(chain.chances), chain.chances, chain.after
    power, silent = _matrix(chances * strings.by_length[0].T, after), np.eye(states)
    for _ in range(DOUBLINGS):  # the sum of the powers: any number of symbols give nothing
        silent, power = silent + _product(silent, power), _product(power, power)
    laws = [np.ones((states, 1))]
    for n in range(1, symbols + 1):
        law = np.zeros((states, strings.outputs**n))
        for k, each in enumerate(shortened(strings, n).by_length):
            if k and each.any():
                first = (chances[:, :, None] * each).transpose(0, 2, 1)
                law += (first @ laws[n - k][after]).reshape(law.shape)
        laws.append(_product(silent, law))
    return laws


def output_entropy(strings: Strings, chain: SourceChain, start: Floats, outputs: int) -> float:
    """At most E|S| times the output's entropy rate, by Birch's bound over `outputs` symbols."""
    laws, total = output_laws(strings, chain, outputs + 1), 0.0
    lengths = np.stack([each.sum(axis=1) for each in strings.by_length])
    for pending in range(min(strings.longest, outputs + 1)):
        law = laws[outputs + 1 - pending].reshape(len(start), -1, strings.outputs)
        entropies = (entropy_terms(law).sum(axis=2) - entropy_terms(law.sum(axis=2))).sum(axis=1)
        longer = np.resize(lengths[pending + 1 :].sum(axis=0), len(start))  # by the last symbol
        total += float(start * longer @ entropies)
    return total


def root_length(inputs: int, order: int, block: int) -> int:
    return max(order, *(n for n in range(1, block + 1) if inputs**n <= MAX_ROOTS))


class SourceBound:
    """The terms of a source's bound that need no walk, for walks of any size to be added to."""

    def __init__(self, strings: Strings, source: ChannelSource):
        self.strings, self.relabellings = strings, source.symmetries[:, : strings.inputs]
        self.chain = source_chain(strings, source)
        most = math.log(MAX_CHANCES / len(self.chain.chances) + 0.5, strings.outputs)
        require(0 < source.outputs + 1 <= most, "the number of outputs is out of range")
        self.start, entropies = stationary(self.chain), strings.entropies()
        savings = np.resize(entropies.max() - entropies, len(self.start))
        noise = float(entropies.max() - self.start @ savings)
        self.rate = output_entropy(strings, self.chain, self.start, source.outputs) - noise

    def walked(
        self, block: int, threshold: float, threads: int, most_work: float = math.inf
    ) -> tuple[Estimate, int]:
        """The bound and the work that it took. Past `most_work` the walk gives up, at a loss."""
        strings, order = self.strings, self.chain.order
        require(max(2, order) <= block <= MAX_BLOCK, "the block is out of range")
        require(LEAST_THRESHOLD <= threshold <= 1, "the threshold is out of range")
        length = root_length(strings.inputs, order, block)
        roots = roots_of(self.chain, self.start, self.relabellings, length)
        sizes = WalkSizes(threshold / roots.chances, block, most_work)
        values, work = ambiguities(strings, self.chain, roots, sizes, threads)
        rate = self.rate + float(roots.chances @ values)
        return Estimate(rate - strings.charge, ERROR * strings.longest), work


def general_lower(strings: Strings, source: ChannelSource, threads: int) -> Estimate:
    """value - error is a lower bound on the capacity of the stated channel."""
    return SourceBound(strings, source).walked(source.block, source.threshold, threads)[0]
