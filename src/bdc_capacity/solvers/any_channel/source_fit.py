"""Fitting the source, by the generalised Blahut-Arimoto step.

Each block of inputs earns the length that the output's own code gives to its first symbol's string,
less that string's entropy, plus its ambiguity. The chance of each symbol in each context is then
multiplied by 2 to the power of what it adds to the earnings of all blocks.
"""

import logging

import numpy as np

from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.proof.any_channel.ambiguity import ambiguities
from bdc_capacity.proof.any_channel.channel import Strings
from bdc_capacity.proof.any_channel.lower import (
    ChannelSource,
    least_roots,
    next_contexts,
    word_chances,
)
from bdc_capacity.proof.any_channel.search.windows import group
from bdc_capacity.proof.any_channel.upper import mean_lengths, suffix_weights
from bdc_capacity.proof.any_channel.words import of_input, orbits, pulled, pushed
from bdc_capacity.solvers.any_channel.code_fit import best_lengths, whole_weights
from bdc_capacity.solvers.momentum import Momentum

log = logging.getLogger(__name__)
PASSES, REFRESH, LONGEST_STREAK = 30, 10, 10
MOST_BLOCKS, MOST_ROOTS = 1 << 20, 3000
LEAST_CHANCE = 1e-5


def _through(strings: Strings, symbols: np.ndarray, laws: Floats) -> Floats:
    """Each law with the string of its own symbol in front."""
    longer = np.empty_like(laws)
    for u in range(strings.inputs):
        longer[symbols == u] = pushed(of_input(strings, u), laws[symbols == u])
    return longer


class _Output:
    """The law of a source's context, and of the output after each. Both follow it as it changes."""

    def __init__(self, strings: Strings, source: ChannelSource):
        self.strings, self.order, contexts = strings, source.order, strings.inputs**source.order
        symbols = max(source.order, strings.longest)
        self.start = np.full(contexts, 1 / contexts)
        self.laws = np.full((contexts, strings.outputs**symbols), strings.outputs**-symbols)
        self.orbit = orbits(source.symmetries[:, strings.inputs :], symbols + 1)
        self.symbols = (
            np.arange(contexts)[:, None]
            // strings.inputs ** np.arange(source.order)
            % strings.inputs
        )

    def follow(self, chances: Floats, passes: int) -> None:
        after = next_contexts(chances)
        for _ in range(PASSES):
            moved = np.bincount(after.ravel(), (self.start[:, None] * chances).ravel())
            self.start = 0.2 * self.start + 0.8 * moved
        for _ in range(passes):
            longer = _through(self.strings, self.symbols[:, 0], self.laws)
            self.laws = (chances[:, None] @ longer[after])[:, 0]

    def lengths(self, block: int) -> Floats:
        """The mean length of each block's first string, under the best code for this output."""
        strings, size = self.strings, self.strings.outputs
        joint = (self.start[:, None] * self.laws).reshape(-1, strings.inputs, self.laws.shape[1])
        laws = joint.sum(axis=0).repeat(size, axis=1) / size
        words = np.sum([pushed(suffix_weights(strings, u), x) for u, x in enumerate(laws)], axis=0)
        values = mean_lengths(strings, best_lengths(words, self.orbit, size))
        for _ in range(block - self.order - 1):
            parts = [pulled(of_input(strings, u), values) for u in range(strings.inputs)]
            values = np.stack(parts, axis=1).reshape(-1, values.shape[1])
        laws = self.laws
        for symbols in self.symbols.T:
            laws = _through(strings, symbols, laws)
        return (values @ laws.T).ravel()


def _advantages(chances: Floats, blocks: Floats, earnings: Floats) -> Floats:
    """At [context, u]. The blocks that begin after the context does count through the next one."""
    masses, total, before = (
        np.stack((blocks * earnings, blocks + 1e-200)),
        np.zeros(chances.size),
        1,
    )
    while before * chances.size <= len(blocks):
        sums = np.einsum("kbwa->kw", masses.reshape(2, before, chances.size, -1))
        total, before = total + sums[0] / sums[1], before * chances.shape[1]
    first = masses.reshape(2, len(chances), -1).sum(axis=2)
    later, after = np.zeros(len(chances)), next_contexts(chances)
    for _ in range(PASSES):
        later = 0.2 * later + 0.8 * (first[0] / first[1] + (chances * later[after]).sum(axis=1))
    gains = total.reshape(chances.shape) + later[after]
    return gains - (chances * gains).sum(axis=1, keepdims=True)


def allowed_words(strings: Strings, order: int) -> np.ndarray:
    """At [context, u], whether u keeps the limit on runs."""
    inputs, seen = strings.inputs, min(strings.max_run, order) + 1
    words = np.arange(inputs ** (order + 1)).reshape(-1, inputs) % inputs**seen
    return (words % ((inputs**seen - 1) // (inputs - 1)) != 0) | (not strings.max_run)


def fit_source(
    strings: Strings, source: ChannelSource, iterations: int, threads: int
) -> ChannelSource:
    """The source with fitted weights. The ambiguity is taken at its threshold and its block."""
    inputs, relabellings = strings.inputs, source.symmetries[:, : strings.inputs]
    allowed, orbit = allowed_words(strings, source.order), orbits(relabellings, source.order + 1)
    block = max(n for n in range(21) if inputs**n <= min(MOST_BLOCKS, 64 * allowed.size * inputs))
    most = MOST_ROOTS * len(group(source.symmetries, inputs))
    length = max(
        n for n in range(source.order, block + 1) if n == source.order or inputs**n <= most
    )
    roots, root_of = least_roots(relabellings, min(length, source.block))
    output, logs = _Output(strings, source), np.zeros(allowed.shape)
    search = Momentum(logs, logs)

    def chances_at(logs: Floats) -> Floats:
        logs = np.where(allowed, logs, -np.inf)
        weights = np.exp2(logs - logs.max(axis=1, keepdims=True)).clip(LEAST_CHANCE) * allowed
        return weights / weights.sum(axis=1, keepdims=True)

    for iteration in range(iterations):
        log.debug("step %d of %d of the search for a lower bound", iteration + 1, iterations)
        output.follow(
            chances := chances_at(search.point), source.order + 2 if iteration else PASSES
        )
        blocks = word_chances(chances, output.start, block)
        if iteration % REFRESH == 0:
            weights = np.bincount(root_of, blocks.reshape(len(root_of), -1).sum(axis=1))
            thresholds = source.threshold / weights.clip(1 / len(roots))
            known = ambiguities(strings, chances, roots, thresholds, source.block, threads)[0]
            known = (known - strings.entropies()[roots[:, 0]])[root_of]
        earnings = output.lengths(block) + known.repeat(len(blocks) // len(known))
        gains = _advantages(chances, blocks, earnings - blocks @ earnings).ravel().clip(-2, 2)
        gains = (np.bincount(orbit, gains) / np.bincount(orbit))[orbit].reshape(allowed.shape)
        search.streak = min(iteration, LONGEST_STREAK)
        search.advance(gains, score=0.0, step=1.0)
    return source._replace(weights=whole_weights(chances_at(search.previous).ravel(), orbit))
