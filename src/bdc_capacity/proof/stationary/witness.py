"""An output distribution, the limits on its sizes, and its rewards in plain numpy.

These are the definitions of docs/proof-stationary.md, which `rewards` must match. An output string
is an integer with its first bit lowest. An edge u w of L + 1 bits is named by its L flips, first
flip lowest: complementing it, and q with it, changes nothing.
"""

from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, entropy_terms, flips
from bdc_capacity.proof.limits import require_d

MIN_WINDOW, MAX_WINDOW, MAX_M = 5, 34, 16


class OutputCode(NamedTuple):
    """The witness of the upper bound from an output distribution.

    repeat[flips of z] is the probability that the distribution gives to the bit before z being z's
    first bit.
    The guess V is the posterior if, past the window, the output were to flip with probability
    `nominal_flip` at each step, starting from the window's last bit.
    """

    d: float
    m: int
    nominal_flip: float
    repeat: Floats

    def lengths(self) -> Floats:
        """l[u, z], in bits."""
        z = np.arange(1 << self.m)
        repeat = self.repeat[flips(z, self.m)]
        return -np.log2(np.where(z & 1 == [[0], [1]], repeat, 1 - repeat))


def require_window(d: float, m: int, nominal_flip: float, window: int, r: int = 0) -> None:
    require_d(d)
    require(1 <= m <= MAX_M, f"m must be from 1 to {MAX_M}, not {m}")
    require(0 <= r <= m, f"r must be from 0 to m = {m}, not {r}")
    require(0.01 <= nominal_flip <= 0.99, f"flip must be in [0.01, 0.99], not {nominal_flip:g}")
    fits = MIN_WINDOW <= window <= MAX_WINDOW
    require(fits, f"a window must have {MIN_WINDOW} to {MAX_WINDOW} bits, not {window}")


def potential_mb(window: int, r: int) -> float:
    """One function f: float64 for r = 0, and float32 otherwise."""
    return (4 if r else 8) * 2 ** (window - 1 + r) / 1e6


def window_memory_mb(m: int, window: int, threads: int, r: int = 0) -> float:
    """Rewards in float32, two potentials, and each thread's distributions and block of rewards."""
    thread = 200 * window * 2**m + 24 * 2 ** min(window + r, 20)
    return 500 + 2 * potential_mb(window, r) + (4 * 2 ** (window + r) + threads * thread) / 1e6


def binary_entropy(d: float) -> float:
    return float(entropy_terms(np.array([d, 1 - d])).sum())


def nominal_law(m: int, flip: float) -> Floats:
    """The distribution of m output bits of the nominal continuation after a 0."""
    changes = np.array([int(word).bit_count() for word in flips(np.arange(1 << m) << 1, m + 1)])
    return flip**changes * (1 - flip) ** (m - changes)


def prepend(law: Floats, bit: int, d: float) -> Floats:
    """The distribution of the first m output bits (last axis), with one more input bit in front."""
    half = law.shape[-1] // 2
    longer = d * law
    longer[..., bit::2] += (1 - d) * (law[..., :half] + law[..., half:])
    return longer


def window_laws(code: OutputCode, window: list[int]) -> tuple[Floats, Floats]:
    """(a, nominal mu). a[2^j + s] is the probability of just s if j < m, of s first if j = m."""
    size, d = 1 << code.m, code.d
    a = np.zeros(2 * size)
    a[1] = 1.0
    mu = nominal_law(code.m, code.nominal_flip)[:: -1 if window[-1] else 1]
    for bit in reversed(window):
        longer = np.concatenate((d * a[:size], prepend(a[size:], bit, d)))
        longer[2 + bit :: 2] += (1 - d) * a[1:size]
        a, mu = longer, prepend(mu, bit, d)
    return a, mu


def window_bits(edge: int, length: int) -> list[int]:
    """The `length` bits that begin with 0 and have these flips."""
    return [(edge & ((1 << i) - 1)).bit_count() & 1 for i in range(length)]


def edge_reward(code: OutputCode, edge: int, window: int, r: int) -> Floats:
    """R(u,w,q) for each q, on the input u w that has these flips and ends in 0.

    It bounds what u adds to the divergence, whatever follows w, if that output begins with q.
    """
    size, d, bits = 1 << code.m, code.d, window_bits(edge, window + 1)
    u, *w = (bit ^ bits[-1] for bit in bits)
    a, mu = window_laws(code, w)
    z, after = np.arange(size), prepend(mu, u, d)
    kept = (1 - d) * np.tile(mu[: size // 2] + mu[size // 2 :], 2) / after[(2 * z + u) % size]
    c = (1 - d) * (code.lengths()[u] - np.log2(kept)) - d * np.log2(d * mu / after)
    by_tail = np.zeros(size)
    for j in range(code.m + 1):
        by_tail += np.tile(c.reshape(-1, 1 << j) @ a[1 << j : 2 << j], 1 << j)
    return by_tail.reshape(-1, 1 << r).max(axis=0) - binary_entropy(d)
