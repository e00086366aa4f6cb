"""Sources of bits, the limits on their sizes, and the table that turns one into a bound on H(Y|X).

A source is a chain on the flips x_i xor x_(i+1). In state s it flips with probability flip[s], and
moves to successor[s, 1] if it did and to successor[s, 0] if not. A string of flips is an integer
with its first flip lowest.
"""

from collections.abc import Callable
from math import comb
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints, entropy_terms
from bdc_capacity.proof.limits import require_d

MAX_BLOCK, MAX_OUTPUTS, MAX_STATES = 30, 18, 4096
# Output lengths rarer than this get the trivial bounds 0 <= H <= k, whichever hurts.
RARE = 1e-8


class BitSource(NamedTuple):
    """The witness of the bound from a source of bits."""

    successor: Ints
    flip: Floats

    def steps(self) -> Floats:
        """T[b, s, s']: the probability of flip b and a move to s', from s."""
        states = np.arange(len(self.flip))
        steps = np.zeros((2, len(states), len(states)))
        for b, chance in enumerate((1 - self.flip, self.flip)):
            steps[b, states, self.successor[:, b]] = chance
        return steps


class BitSourceSizes(NamedTuple):
    """How hard the bound works: the block n, Birch's J, and how far likely inputs are followed."""

    block: int
    outputs: int
    effort: float


def require_block(d: float, block: int, outputs: int, states: int, effort: float) -> None:
    require_d(d)
    require(0 <= effort <= 1e15, f"effort must be from 0 to 1e15, not {effort:g}")
    require(3 <= block <= MAX_BLOCK, f"block must be from 3 to {MAX_BLOCK}, not {block}")
    require(1 <= outputs <= MAX_OUTPUTS, f"outputs must be from 1 to {MAX_OUTPUTS}, not {outputs}")
    require(1 <= states <= MAX_STATES, f"a source may have up to {MAX_STATES} states, not {states}")


def block_memory_mb(block: int, outputs: int, states: int) -> float:
    tables = 2**outputs + 2 ** (block // 2 + 1)
    return 1500 + (60 * 2**block + 250 * states**2 + 48 * states * tables) / 1e6


def entropy_increments(n: int, d: float, row_entropies: Callable[[int, int], Floats]) -> Floats:
    """An upper bound on H(Y | x_1..x_n) - H(Y | x_2..x_n), for each string of n - 1 flips.

    H(Y|x) is the entropy of the length plus the binomial mixture of the row entropies, which
    `row_entropies(n, k)` gives by flips.
    """

    def output_entropy(length: int, rare_entropy: int) -> Floats:
        chances = [comb(length, k) * (1 - d) ** k * d ** (length - k) for k in range(length + 1)]
        total = np.full(1 << (length - 1), entropy_terms(np.array(chances)).sum())
        for k in range(1, length):
            rows = row_entropies(length, k) if chances[k] > RARE else rare_entropy * k
            total += chances[k] * rows
        return total

    return output_entropy(n, 1) - output_entropy(n - 1, 0).repeat(2)
