"""The source of the random codewords, and the draws.

Every draw compares 53 random bits with whole numbers, so every CPU draws the same.
"""

import hashlib
from itertools import product
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline
from bdc_capacity.proof.general.channel import Channel

BITS, MAX_STATES, NO_LIMIT = 53, 4096, 2**62
LONGEST_RUN = 40  # of a uniform source under a looser limit, which loses under 1e-12 bits a symbol


class CodeSource(NamedTuple):
    """The source of the random codewords. It starts in state 0. The axes are [state, symbol]."""

    successor: Ints
    weights: Ints

    def probabilities(self) -> Floats:
        return self.weights / self.weights.sum(axis=1, keepdims=True)

    def starting_in(self, start: int) -> "CodeSource":
        """With that state as state 0, and without the states that it cannot reach."""
        index = {start: 0}
        for state in (states := [start]):
            for after in self.successor[state][self.weights[state] > 0].tolist():
                if after not in index:
                    index[after] = len(states)
                    states.append(after)
        numbers = np.array([index.get(state, 0) for state in range(len(self.weights))])
        return CodeSource(numbers[self.successor[states]], self.weights[states])


def thresholds(probabilities: Floats) -> Ints:
    """Of each row, scaled to sum to 1. An outcome of probability 0 is never drawn."""
    sums = probabilities.cumsum(axis=-1)
    return (sums / sums[..., -1:] * 2**BITS).astype(np.int64, order="C")


def require_source(source: CodeSource, channel: Channel) -> None:
    successor, weights = source
    fits = successor.shape == weights.shape == (len(weights), channel.alphabet)
    require(fits and 1 <= len(weights) <= MAX_STATES, "the source is misshapen")
    require(0 <= successor.min() <= successor.max() < len(weights), "a successor is no state")
    require(0 <= weights.min() <= weights.max() <= 2**31, "a weight of the source is out of range")
    require(weights.any(axis=1).all(), "some state of the source is followed by no symbol")
    for symbol in range(channel.alphabet) if channel.max_run else ():
        states = np.arange(len(weights))
        for _ in range(min(channel.max_run or 0, len(weights)) + 1):
            states = np.unique(successor[states[weights[states, symbol] > 0], symbol])
        require(not len(states), "the source can make too long a run")


def uniform_code_source(channel: Channel) -> CodeSource:
    """Under a run limit, the Markov source of the largest entropy that keeps it.

    State 0 is the start, and the others are the last symbol and the length of its run. A symbol's
    weight is the number of ways to go on, in whole numbers, so it is the same on every CPU.
    """
    q, limit = channel.alphabet, min(channel.max_run or 0, LONGEST_RUN)
    if not limit:
        return CodeSource(np.zeros((1, q), np.int64), np.ones((1, q), np.int64))
    ways = [1] * limit  # to go on, after a run of 1, 2, ... symbols
    for _ in range(4 * LONGEST_RUN):
        ways = [(q - 1) * ways[0] + longer for longer in [*ways[1:], 0]]
    weight = [(each << 30) // ways[0] for each in ways]
    successor = np.tile(1 + limit * np.arange(q), (1 + q * limit, 1))
    weights = np.full(successor.shape, weight[0])
    for symbol, run in product(range(q), range(1, limit + 1)):
        state = symbol * limit + run
        successor[state, symbol], weights[state, symbol] = (
            (state + 1, weight[run]) if run < limit else (0, 0)
        )
    return CodeSource(successor, weights)


def insertion_of(channel: Channel) -> float:
    """The probability of an insertion that comes before the string of a symbol."""
    inserts = channel.model != "gallager" and channel.max_insertions != 0
    return channel.rates.insertion if inserts else 0.0


def generator(seed: bytes) -> np.ndarray:
    """The state for `random_bits`."""
    return np.frombuffer(hashlib.sha256(seed).digest(), "<u8").astype(np.uint64)


@inline
def _rotated(word: np.uint64, places: int) -> np.uint64:
    return word << np.uint64(places) | word >> np.uint64(64 - places)


@inline
def random_bits(state: np.ndarray) -> int:
    """BITS of them, by Blackman and Vigna's xoshiro256++."""
    result, shifted = _rotated(state[0] + state[3], 23) + state[0], state[1] << np.uint64(17)
    state[2] ^= state[0]
    state[3] ^= state[1]
    state[1] ^= state[2]
    state[0] ^= state[3]
    state[2] ^= shifted
    state[3] = _rotated(state[3], 45)
    return np.int64(result >> np.uint64(64 - BITS))  # type: ignore[return-value]


@inline
def random_share(state: np.ndarray) -> float:
    """Uniform on [0, 1)."""
    return random_bits(state) * 2.0**-BITS


@inline
def draw(state: np.ndarray, row: Ints) -> int:
    bits, outcome = random_bits(state), 0
    while row[outcome] <= bits:
        outcome += 1
    return outcome


@inline
def draw_codeword(state: np.ndarray, successor: Ints, rows: Ints, codeword: Ints) -> None:
    at = 0
    for place in range(len(codeword)):
        codeword[place] = draw(state, rows[at])
        at = successor[at, codeword[place]]
