"""Fitting the source, by the generalised Blahut-Arimoto step.

Each block of inputs earns -log of the probability that the output gives to its first symbol's
string, minus that string's entropy, plus its ambiguity. The probability of each symbol in each
context is then multiplied by 2 to the power of what it adds to the earnings of all blocks.
"""

import logging
import math

import numpy as np

from bdc_capacity.channels.searches.code_fit import best_lengths, whole_weights
from bdc_capacity.jobs.momentum import Momentum
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.proof.general.ambiguity import WalkSizes, ambiguities
from bdc_capacity.proof.general.channel import Strings
from bdc_capacity.proof.general.search.windows import group
from bdc_capacity.proof.general.source import ChannelSource, Roots, SourceChain, markov_chain
from bdc_capacity.proof.general.upper import mean_lengths, suffix_weights
from bdc_capacity.proof.general.words import (
    of_input,
    orbits,
    pulled,
    pushed,
    shortened,
    word_weights,
)

log = logging.getLogger(__name__)
PASSES, REFRESH, LONGEST_STREAK = 30, 10, 10
MOST_BLOCKS, MOST_ROOTS, MOST_HEADS = 1 << 20, 3000, 64
LEAST_CHANCE = 1e-5


def output_symbols(strings: Strings, order: int) -> int:
    """How many outputs the fit follows. A longer string is seen only by its head."""
    lengths = range(strings.longest + 1)
    return max(order, *(k for k in lengths if strings.outputs**k <= MOST_HEADS))


def block_length(strings: Strings, order: int) -> int:
    most = min(MOST_BLOCKS, 64 * strings.inputs ** (order + 2))
    return max(n for n in range(21) if strings.inputs**n <= most)


def _through(strings: Strings, symbols: np.ndarray, laws: Floats) -> Floats:
    """Each distribution with the string of its own symbol in front."""
    longer = np.empty_like(laws)
    for u in range(strings.inputs):
        longer[symbols == u] = pushed(of_input(strings, u), laws[symbols == u])
    return longer


class _Output:
    """The distributions of a source's context, and of the output after each, as it changes."""

    def __init__(self, strings: Strings, symmetries: Ints, order: int):
        self.strings, self.order, contexts = strings, order, strings.inputs**order
        symbols = output_symbols(strings, order)
        self.seen = shortened(strings, symbols)
        self.start = np.full(contexts, 1 / contexts)
        self.laws = np.full((contexts, strings.outputs**symbols), strings.outputs**-symbols)
        self.orbit = orbits(symmetries[:, strings.inputs :], symbols + 1)
        digits = strings.inputs ** np.arange(order)
        self.symbols = np.arange(contexts)[:, None] // digits % strings.inputs

    def follow(self, chain: SourceChain, passes: int) -> None:
        chances, after = chain.chances, chain.after
        for _ in range(PASSES):
            moved = np.bincount(after.ravel(), (self.start[:, None] * chances).ravel())
            self.start = 0.2 * self.start + 0.8 * moved
        for _ in range(passes):
            longer = _through(self.seen, self.symbols[:, 0], self.laws)
            self.laws = (chances[:, None] @ longer[after])[:, 0]

    def lengths(self, block: int) -> Floats:
        """The mean length of each block's first string, under this output's own distribution."""
        strings, size = self.strings, self.strings.outputs
        joint = (self.start[:, None] * self.laws).reshape(-1, strings.inputs, self.laws.shape[1])
        laws = joint.sum(axis=0).repeat(size, axis=1) / size
        words = np.sum([pushed(suffix_weights(strings, u), x) for u, x in enumerate(laws)], axis=0)
        values = mean_lengths(strings, best_lengths(words, self.orbit, size))
        for _ in range(block - self.order - 1):
            parts = [pulled(of_input(self.seen, u), values) for u in range(strings.inputs)]
            values = np.stack(parts, axis=1).reshape(-1, values.shape[1])
        laws = self.laws
        for symbols in self.symbols.T:
            laws = _through(self.seen, symbols, laws)
        return (values @ laws.T).ravel()


def _advantages(chain: SourceChain, blocks: Floats, earnings: Floats) -> Floats:
    """At [context, u]. The blocks that begin after the context does count through the next one."""
    chances, after = chain.chances, chain.after
    masses = np.stack((blocks * earnings, blocks + 1e-200))
    total, before = np.zeros(chances.size), 1
    while before * chances.size <= len(blocks):
        sums = np.einsum("kbwa->kw", masses.reshape(2, before, chances.size, -1))
        total, before = total + sums[0] / sums[1], before * chances.shape[1]
    first = masses.reshape(2, len(chances), -1).sum(axis=2)
    later = np.zeros(len(chances))
    for _ in range(PASSES):
        later = 0.2 * later + 0.8 * (first[0] / first[1] + (chances * later[after]).sum(axis=1))
    gains = total.reshape(chances.shape) + later[after]
    return gains - (chances * gains).sum(axis=1, keepdims=True)


def _allowed_words(strings: Strings, order: int) -> np.ndarray:
    """At [context, u], whether u keeps the limit on runs.

    A limit above the order is left to the proof, which counts the runs.
    """
    inputs, run = strings.inputs, strings.max_run
    words = np.arange(inputs ** (order + 1)).reshape(-1, inputs)
    if not 0 < run <= order:
        return np.ones(words.shape, bool)
    return words % inputs ** (run + 1) % ((inputs ** (run + 1) - 1) // (inputs - 1)) != 0


def uniform_source(
    strings: Strings, symmetries: Ints, outputs: int, block: int, threshold: float
) -> ChannelSource:
    orbit = orbits(symmetries[:, : strings.inputs], 2)
    weights = whole_weights(_allowed_words(strings, 1).ravel() / strings.inputs, orbit)
    return ChannelSource(symmetries, 1, weights, outputs, block, threshold)


def _word_chances(chances: Floats, start: Floats, length: int) -> Floats:
    """Of each input of this length, which is at least the order."""
    law = start
    while len(law) < chances.shape[1] ** length:
        law = (law.reshape(-1, len(chances), 1) * chances).ravel()
    return law


def fit_source(
    strings: Strings,
    source: ChannelSource,
    order: int,
    iterations: int,
    threads: int,
    most_work: float = math.inf,
) -> tuple[Ints, int]:
    """The weights of a source of this order, and the work of the walks. It stops past `most_work`.

    It starts from a source of no higher order, and takes its threshold and its block.
    """
    inputs, relabellings = strings.inputs, source.symmetries[:, : strings.inputs]
    allowed, orbit = _allowed_words(strings, order), orbits(relabellings, order + 1)
    block, most = block_length(strings, order), MOST_ROOTS * len(group(source.symmetries, inputs))
    length = max(order, *(n for n in range(min(block, source.block) + 1) if inputs**n <= most))
    root_of = orbits(relabellings, length)
    least = np.unique(root_of, return_index=True)[1]
    symbols = least[:, None] // inputs ** np.arange(length)[::-1] % inputs
    earlier = word_weights(source.weights, relabellings, source.order + 1)
    logs = np.resize(np.log2(earlier + 1), allowed.shape)
    output, search = _Output(strings, source.symmetries, order), Momentum(logs, logs)
    entropies, total_work = strings.entropies(), 0

    def chances_at(logs: Floats) -> Floats:
        logs = np.where(allowed, logs, -np.inf)
        weights = np.exp2(logs - logs.max(axis=1, keepdims=True)).clip(LEAST_CHANCE) * allowed
        return weights / weights.sum(axis=1, keepdims=True)

    for iteration in range(iterations):
        chain = markov_chain(chances_at(search.point), order)
        output.follow(chain, order + 2 if iteration else PASSES)
        blocks = _word_chances(chain.chances, output.start, block)
        if iteration % REFRESH == 0:
            weights = np.bincount(root_of, blocks.reshape(len(root_of), -1).sum(axis=1))
            roots = Roots(symbols, least % len(allowed), weights.clip(1 / len(least)))
            walk = WalkSizes(source.threshold / roots.chances, source.block, most_work - total_work)
            known, work = ambiguities(strings, chain, roots, walk, threads)
            if (total_work := total_work + work) > most_work:
                break
            known = (known - entropies[symbols[:, 0]])[root_of]
        earnings = output.lengths(block) + known.repeat(len(blocks) // len(known))
        rate = blocks @ earnings
        log.debug("step %d of %d for a lower bound: about %.5f", iteration + 1, iterations, rate)
        gains = _advantages(chain, blocks, earnings - rate).ravel().clip(-2, 2)
        gains = (np.bincount(orbit, gains) / np.bincount(orbit))[orbit].reshape(allowed.shape)
        search.streak = min(iteration, LONGEST_STREAK)
        search.advance(gains, score=0.0, step=1.0)
    return whole_weights(chances_at(search.previous).ravel(), orbit), total_work
