"""Sources of bits, and the table that turns one into a bound on H(Y|X).

A source is a chain on the flips x_i xor x_(i+1). In state s it flips with probability flip[s], and
moves to successor[s, 1] if it did and to successor[s, 0] if not. A string of flips is an integer
with its first flip lowest.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import comb

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints, entropy_terms

# Output lengths rarer than this get the trivial bounds 0 <= H <= k, whichever hurts.
RARE = 1e-8


@dataclass(frozen=True)
class BitSource:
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


def entropy_increments(n: int, d: float, row_entropies: Callable[[int, int], Floats]) -> Floats:
    """An upper bound on H(Y | x_1..x_n) - H(Y | x_2..x_n), for each string of n - 1 flips.

    H(Y|x) is the entropy of the length plus the binomial mixture of the row entropies, which
    `row_entropies(n, k)` gives by flips.
    """

    def output_entropy(length: int, rare_entropy: int) -> Floats:
        chances = [comb(length, k) * (1 - d) ** k * d ** (length - k) for k in range(length + 1)]
        total = np.full(1 << (length - 1), entropy_terms(np.array(chances)).sum())
        for k in range(1, length):
            total += chances[k] * (
                row_entropies(length, k) if chances[k] > RARE else rare_entropy * k
            )
        return total

    return output_entropy(n, 1) - output_entropy(n - 1, 0).repeat(2)
