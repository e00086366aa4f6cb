"""What Blahut-Arimoto asks of a channel."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Floats


class Response(NamedTuple):
    """What the input distribution p(x) = 2^(backward(phi) - beta H)(x) / total does."""

    output: Floats
    mean_entropy: float
    log_total: float


class CellChannel(ABC):
    """A discrete memoryless channel, perhaps folded by its symmetries. It serves only a search.

    A solver supplies `forward`, `backward` and `entropies`. An input may stand for
    `multiplicity` inputs, and an output for `output_sizes` outputs: distributions hold the mass of
    the whole class, and functions the value at any one member.
    """

    multiplicity: Floats | float = 1.0
    output_sizes: Floats
    entropies: Floats

    @abstractmethod
    def forward(self, p: Floats) -> Floats:
        """sum_x p(x) P(y|x)."""

    @abstractmethod
    def backward(self, f: Floats) -> Floats:
        """sum_y P(y|x) f(y)."""

    def respond(self, beta: float, phi: Floats) -> Response:
        """One pass through the channel with the input distribution that (beta, phi) names."""
        score = self.backward(phi) - beta * self.entropies
        peak = score.max()
        # Far lighter weights would be slow in float32, and add nothing.
        p = self.multiplicity * np.exp2(np.maximum(score - peak, -100.0))
        total = p.sum()
        mean_entropy = (p * self.entropies).sum() / total
        return Response(self.forward(p) / total, mean_entropy, peak + np.log2(total))

    def max_divergence(self, cost: Floats) -> float:
        """max_x D(P_x || q), where cost = -log q."""
        return float((self.backward(cost) - self.entropies).max())
