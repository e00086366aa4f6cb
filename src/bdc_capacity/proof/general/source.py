"""The source of a lower bound, as a finite-state machine. docs/proof-general.md.

Layout: the first Q^k states are the contexts. If runs are counted, the state Q^k + j Q + u follows
a run of k + 1 + j symbols u. So a state's last symbol is always its number modulo Q.
"""

from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.proof.general.channel import Strings
from bdc_capacity.proof.general.words import orbits, require_symmetries, word_weights

MAX_STATES = 1 << 10
LONGEST_COUNTED_RUN = 32  # a source keeps a looser limit by keeping this one


class ChannelSource(NamedTuple):
    """The witness of a lower bound. It has a weight for each orbit of order + 1 inputs."""

    symmetries: Ints
    order: int
    weights: Ints
    outputs: int
    block: int
    threshold: float


class SourceChain(NamedTuple):
    chances: Floats  # [state, u]: the probability of the symbol u
    after: Ints  # [state, u]: the next state
    contexts: Ints  # [state]: the number of the last `order` symbols
    order: int


class Roots(NamedTuple):
    """Words that an input may begin with, each with the state that it leaves the source in."""

    symbols: Ints
    states: Ints
    chances: Floats  # of the whole orbit


def markov_chain(chances: Floats, order: int) -> SourceChain:
    """The source whose states are just its contexts."""
    after = np.arange(chances.size).reshape(chances.shape) % len(chances)
    return SourceChain(chances, after, np.arange(len(chances)), order)


def _runs(inputs: int, length: int) -> Ints:
    """The numbers of the words that repeat one symbol."""
    return (inputs**length - 1) // (inputs - 1) * np.arange(inputs)


def _counting_runs(chain: SourceChain, limit: int) -> SourceChain:
    """With a state for each longer run than the order. A run of `limit` symbols has to end."""
    (count, inputs), longer = chain.chances.shape, limit - chain.order
    symbols = np.arange(inputs)
    states = _runs(inputs, chain.order)
    contexts = np.concatenate((chain.contexts, np.tile(states, longer)))
    chances, after = chain.chances[contexts], chain.after[contexts]
    for j in range(longer):
        after[states, symbols] = count + j * inputs + symbols
        states = count + j * inputs + symbols
    chances[states, symbols] = 0
    return SourceChain(chances, after, contexts, chain.order)


def source_chain(strings: Strings, source: ChannelSource) -> SourceChain:
    """The source that a witness describes. It keeps the limit on runs."""
    inputs, order, run = strings.inputs, source.order, strings.max_run
    require(1 <= order <= 10 and inputs**order <= MAX_STATES, "no such order")
    require_symmetries(strings, source.symmetries)
    weights = word_weights(source.weights, source.symmetries[:, :inputs], order + 1)
    chain = markov_chain(weights.reshape(-1, inputs), order)
    if 0 < run <= order:
        too_long = weights.reshape(-1, inputs ** (run + 1))[:, _runs(inputs, run + 1)]
        require(not too_long.any(), "a run can be too long")
    elif run and weights[_runs(inputs, order + 1)].any():
        chain = _counting_runs(chain, min(run, LONGEST_COUNTED_RUN))
    require(len(chain.chances) <= MAX_STATES, "the order is too large for this limit on runs")
    require(chain.chances.any(axis=1).all(), "some context is followed by no symbol")
    return chain._replace(chances=chain.chances / chain.chances.sum(axis=1, keepdims=True))


def last_symbols(chain: SourceChain, state: int) -> list[int]:
    """Those that a state remembers: its context, or all of a longer run."""
    inputs, order = chain.chances.shape[1], chain.order
    if state >= inputs**order:
        return [state % inputs] * (order + 1 + (state - inputs**order) // inputs)
    return [state // inputs**j % inputs for j in reversed(range(order))]


def roots_of(chain: SourceChain, start: Floats, relabellings: Ints, length: int) -> Roots:
    """The least word of each orbit, once for each count of its last run that can occur.

    `start` is the distribution of the state, and the length is at least the order.
    """
    inputs, count = relabellings.shape[1], relabellings.shape[1] ** chain.order
    words, chances = chain.contexts, start
    states: Ints = np.arange(len(start))
    for _ in range(length - chain.order):
        words = (words[:, None] * inputs + np.arange(inputs)).ravel()
        chances = (chances[:, None] * chain.chances[states]).ravel()
        states = chain.after[states].ravel()
    orbit = orbits(relabellings, length)
    least = np.unique(orbit, return_index=True)[1]
    beyond = np.maximum((states - count) // inputs + 1, 0)  # how far a run is past the order
    totals = np.bincount(beyond * len(least) + orbit[words], chances).astype(np.float64)
    beyond, kinds = np.divmod(np.flatnonzero(totals), len(least))
    words = least[kinds]
    states = np.where(beyond, count + (beyond - 1) * inputs + words % inputs, words % count)
    symbols = words[:, None] // inputs ** np.arange(length)[::-1] % inputs
    return Roots(symbols, states, totals[totals > 0])
