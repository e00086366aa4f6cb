"""Theorem 4 and its gradient, for searching. Its sums are cut off, so it bounds nothing."""

import logging
import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.proof.theorem4.channel import RepeatChannel

log = logging.getLogger(__name__)
MAX_SEARCH_LENGTH = 4096
MAX_SEARCH_COPIES = 5.0
NODE_RATIO = 1.04


def longest_run(channel: RepeatChannel, span: float) -> int:
    """The longest run to search: one that leaves `span` copies on average."""
    longest = math.ceil(span / channel.copies - 1e-9)
    require(
        longest <= MAX_SEARCH_LENGTH,
        f"a search at {channel} needs runs of up to {longest:,} bits, and the limit is"
        f" {MAX_SEARCH_LENGTH:,}; the Poisson bound at a larger lambda covers every d",
    )
    require(
        channel.copies <= MAX_SEARCH_COPIES,
        f"a search needs lambda <= {MAX_SEARCH_COPIES:g}, not {channel.parameter:g}",
    )
    return longest


def _nodes(longest: int) -> tuple[Ints, Floats]:
    """Some lengths, and the matrix that interpolates from those to all. G is smooth in both."""
    from scipy.interpolate import make_interp_spline

    steps = math.ceil(math.log(longest + 1, NODE_RATIO))
    nodes = np.unique(np.geomspace(1, longest + 1, steps + 1).round().astype(int)) - 1
    spline = make_interp_spline(nodes, np.eye(len(nodes)), min(5, len(nodes) - 1))
    return nodes, spline(np.arange(longest + 1))


class _Terms(NamedTuple):
    """Theorem 4 for a distribution P, as in `theorem4`. A `hat` is a Fourier transform."""

    mean: float
    deleted: float  # D
    law_hat: np.ndarray
    renewal_hat: np.ndarray  # 1 / (1 - D P), the transform of w before it is cut off
    w: Floats
    w_hat: np.ndarray
    surprise: Floats  # -log K_k
    type_entropy: Floats  # sum_r w_r G_zr, for each z
    lost_bits: Floats  # log(d) z d^z / (1-D), for each z
    bits: float  # input bits for each output run
    rate: float


class RateModel:
    """The tables of one channel, for distributions on lengths up to `longest`. See `theorem4`."""

    def __init__(self, channel: RepeatChannel, longest: int):
        from bdc_capacity.proof.theorem4.types_entropy import type_entropies

        self.channel, self.lengths = channel, np.arange(longest + 1)
        self.lost, self.rho = channel.lost(longest), channel.run_table(3 * longest)
        (zs, self._by_z), (rs, self._by_r) = _nodes(longest), _nodes(2 * longest)
        self._types = type_entropies(self.rho, self.lost, zs, rs)
        self._size = 1 << (4 * longest).bit_length()

    def _spectrum(self, values: Floats) -> np.ndarray:
        return np.fft.rfft(values, self._size)

    def _terms(self, law: Floats) -> _Terms:
        reach = len(self._by_r)
        mean, deleted = float(law @ self.lengths), float(law @ self.lost)
        law_hat = self._spectrum(law)
        renewal_hat = 1 / (1 - deleted * law_hat)
        w = np.fft.irfft(renewal_hat)[:reach]
        w_hat = self._spectrum(w)
        # K is the mixture of the rows of rho with the weights P * w - D w.
        mixture = np.fft.irfft(law_hat * w_hat)[: len(self.rho)]
        mixture[:reach] -= deleted * w
        outputs = np.maximum(mixture @ self.rho[:, 1:], 1e-30)
        surprise, type_entropy = -np.log2(outputs), self._by_z @ (self._types @ (w @ self._by_r))
        lost_bits = self.channel.log_loss / math.log(2) * self.lengths * self.lost / (1 - deleted)
        bits = (1 + deleted) / (1 - deleted) * mean
        rate = (outputs @ surprise - law @ type_entropy + law @ lost_bits) / bits
        log.debug("a distribution with a rate near %.6f", rate)
        transforms = law_hat, renewal_hat, w, w_hat
        return _Terms(
            mean, deleted, *transforms, surprise, type_entropy, lost_bits, bits, float(rate)
        )

    def _gradient(self, law: Floats, at: _Terms) -> Floats:
        """The chain rule, from the last step of `_terms` to the first.

        `by_x` is the slope in x of the numerator minus rate times the denominator. The slope of a
        convolution is a correlation, which is a product with the conjugate transform.
        """
        count, reach = len(self._by_z), len(self._by_r)
        by_mixture = self.rho[:, 1:] @ (at.surprise - math.log2(math.e))
        by_mixture_hat = self._spectrum(by_mixture)

        # w enters the mixture twice, and the entropy of the types once.
        by_w = np.fft.irfft(by_mixture_hat * at.law_hat.conj())[:reach]
        by_w -= at.deleted * by_mixture[:reach] + self._by_r @ (law @ self._by_z @ self._types)

        # w = 1 / (1 - step) with step = D P, so dw = w * w * d(step).
        by_step = np.fft.irfft(self._spectrum(by_w) * (at.renewal_hat**2).conj())[:count]

        # D enters the step, the mixture, the lost bits and the denominator.
        by_deleted = law @ by_step - at.w @ by_mixture[:reach]
        by_deleted += law @ at.lost_bits / (1 - at.deleted)
        by_deleted -= at.rate * 2 * at.mean / (1 - at.deleted) ** 2

        # P enters the numerator itself, and through the step, D and the mean.
        by_law = np.fft.irfft(by_mixture_hat * at.w_hat.conj())[:count] - at.type_entropy
        by_law += at.lost_bits
        through_mean = at.rate * at.bits / at.mean * self.lengths
        by_law += at.deleted * by_step + by_deleted * self.lost - through_mean
        return by_law / at.bits

    def rate(self, law: Floats) -> float:
        return self._terms(law).rate

    def rate_and_gradient(self, law: Floats) -> tuple[float, Floats]:
        """The rate, and its gradient in P up to a constant."""
        terms = self._terms(law)
        return terms.rate, self._gradient(law, terms)
