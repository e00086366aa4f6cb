"""The mean length that a code gives to a symbol's string, on each edge, and its transpose.

An edge is cut into a near part, which begins with u, and a far part. The lengths are pulled through
each near part, the tail's law is pushed through each far part, and one matrix product joins them.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.proof.any_channel.channel import Strings
from bdc_capacity.proof.any_channel.upper import mean_lengths, suffix_weights
from bdc_capacity.proof.any_channel.words import of_input, pulled, pushed

Singles = NDArray[np.float32]
PARTS = 4
# A near part is redone at each step and a far part is not, so there are fewer of them.
FAR_PER_NEAR = 30


def _singles(values: np.ndarray) -> Singles:
    """Without the tiny values that would slow a product down."""
    return np.where(np.abs(values) > 1e-13, values, 0).astype(np.float32)


class Linear:
    """For windows in order of their far ends, and tails[w_L, q, z]."""

    def __init__(self, strings: Strings, windows: Ints, tails: Floats, threads: int):
        self.strings, self.threads, inputs = strings, threads, strings.inputs
        self.weights = [[*map(_singles, of_input(strings, u))] for u in range(inputs)]
        is_new = np.arange(len(windows)) == 0
        laws, far, depth = _singles(tails), windows[:, 0].astype(np.int64), 0
        while depth < windows.shape[1] and (
            not depth or len(laws) < FAR_PER_NEAR * inputs ** (windows.shape[1] - depth)
        ):
            is_new[1:] |= windows[1:, depth] != windows[:-1, depth]
            parents, symbols = far[is_new], windows[is_new, depth]
            before, laws = laws, np.empty((len(parents), *laws.shape[1:]), np.float32)
            for u in range(inputs):
                laws[symbols == u] = _singles(
                    pushed(self.weights[u], before[parents[symbols == u]])
                )
            far, depth = is_new.cumsum() - 1, depth + 1
        self.laws, self.near = laws.reshape(-1, laws.shape[2]), windows.shape[1] - depth
        self.places = far, windows[:, depth:] @ inputs ** np.arange(self.near)[::-1]
        self.shape = len(laws), laws.shape[1], inputs**self.near, inputs

    def on_edges(self, lengths: Floats) -> Floats:
        """At [window, u, q]."""
        values = _singles(mean_lengths(self.strings, lengths))
        for _ in range(self.near):
            parts = in_order(partial(pulled, values=values), self.weights, self.threads)
            values = np.concatenate([*parts])
        rows = np.array_split(self.laws, PARTS)
        table = np.concatenate([*in_order(lambda part: part @ values.T, rows, self.threads)])
        edges = table.reshape(self.shape)[self.places[0], :, self.places[1]]
        return edges.transpose(0, 2, 1).astype(np.float64, order="C")

    def words(self, edges: Floats) -> Floats:
        """The mass of each word y z under this law of the edges."""
        table = np.zeros(self.shape, np.float32)
        table[self.places[0], :, self.places[1]] = _singles(edges).transpose(0, 2, 1)
        columns, flat = (
            np.array_split(self.laws, PARTS, axis=1),
            table.reshape(len(self.laws), -1).T,
        )
        laws = np.hstack([*in_order(lambda part: flat @ part, columns, self.threads)])
        for _ in range(self.near):
            pairs = zip(self.weights, np.split(_singles(laws), self.strings.inputs), strict=True)
            laws = np.sum([*in_order(lambda pair: pushed(*pair), pairs, self.threads)], axis=0)
        longer = laws.astype(np.float64).repeat(self.strings.outputs, axis=1) / self.strings.outputs
        return np.sum(
            [pushed(suffix_weights(self.strings, u), x) for u, x in enumerate(longer)], axis=0
        )
