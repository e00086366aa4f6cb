"""The part of the reward that is linear in the lengths -log Q, if the tail is q, then nominal."""

import numpy as np

from bdc_capacity.numerics.arrays import Floats, flips
from bdc_capacity.numerics.machine import in_order, run_all
from bdc_capacity.proof.stationary.rewards import Singles
from bdc_capacity.proof.stationary.witness import OutputCode, nominal_law, prepend

LEAST_CHANCE = 1e-9
BLOCKS = 4


def _tail_laws(code: OutputCode, r: int) -> Floats:
    """[q, t]: the nominal distribution of the tail, given that it begins with q."""
    t = np.arange(1 << code.m)
    laws = nominal_law(code.m, code.nominal_flip) * (t % (1 << r) == np.arange(1 << r)[:, None])
    return laws / laws.sum(axis=1, keepdims=True) if r else laws


class CodeLengths:
    """The map from l(0|.) to (1-d) E l(u|z) at every [q, edge], and its transpose.

    The near part of a window acts on l, and the far part on the distribution of z; one matrix
    product joins them. Each table is complemented as needed, by reading it backwards, so that the
    next bit is 0.
    """

    def __init__(self, code: OutputCode, window: int, r: int, threads: int):
        self.d, self.threads, self.shape = code.d, threads, (1 << r, 1 << window)
        self.near_bits = min((window + r) // 2, window - 2)
        far = prepend(_tail_laws(code, r), 0, code.d)
        for _ in range(window - self.near_bits):
            both = np.stack((far, far[:, ::-1]), axis=1)
            far = prepend(both.reshape(2 * len(far), -1), 0, code.d)
        self._far = np.split(np.where(far > 1e-15, far, 0).astype(np.float32), BLOCKS)

    def on_edges(self, lengths: Floats) -> Singles:
        near = (1 - self.d) * np.stack((lengths, lengths[::-1]))
        for _ in range(self.near_bits - 1):
            near = self.d * near + (1 - self.d) * np.tile(near[:, ::2], 2)
            near = np.vstack((near, near[:, ::-1]))
        table = near.T.astype(np.float32)
        out = np.empty((BLOCKS, len(self._far[0]), len(near)), np.float32)
        run_all(lambda i: np.matmul(self._far[i], table, out=out[i]), range(BLOCKS), self.threads)
        return out.reshape(self.shape)

    def output_law(self, edges: Singles) -> Floats:
        """The joint distribution of a surviving 0 and the next m output bits, up to a factor."""
        blocks = edges.reshape(BLOCKS, len(self._far[0]), -1)
        near = sum(in_order(lambda i: blocks[i].T @ self._far[i], range(BLOCKS), self.threads))
        law = np.asarray(near, np.float64)
        while True:
            law = law[: len(law) // 2] + law[len(law) // 2 :, ::-1]
            if len(law) == 1:
                return law[0]
            law = prepend(law, 0, self.d)

    def best_lengths(self, edges: Singles) -> Floats:
        """l(0|.) of the output distribution that best fits this distribution on edges."""
        joint = self.output_law(edges) + 1e-30
        return -np.log2(np.clip(joint / (joint + joint[::-1]), LEAST_CHANCE, 1))


def with_lengths(code: OutputCode, lengths: Floats) -> OutputCode:
    """The output distribution whose odds of 0 against 1 are those of l(0|.) = lengths."""
    z, repeat = np.arange(0, len(lengths), 2), np.empty(len(lengths) // 2)
    repeat[flips(z, code.m)] = 1 / (1 + np.exp2(np.clip(lengths - lengths[::-1], -30, 30)[z]))
    return code._replace(repeat=repeat)
