"""The upper bound of docs/proof-general.md: for any f,

C <= U = max over (u,w,q) of R(u,w,q) + E f(the next window and q) - f(w,q).
"""

import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.machine import memory_mb, require_memory
from bdc_capacity.numerics.rounding import UNIT_ROUNDOFF, Estimate
from bdc_capacity.proof.general import words
from bdc_capacity.proof.general.channel import Strings
from bdc_capacity.proof.general.graph import brackets, by_window, improve, require_closed, steps_of
from bdc_capacity.proof.general.rewards import FLOOR, window_rewards
from bdc_capacity.proof.general.search.windows import list_windows

MAX_WORDS, MAX_KNOWN, MAX_WINDOW_BITS, MAX_PASSES = 1 << 18, 256, 60, 10_000


class Code(NamedTuple):
    """The witness of an upper bound. It has a weight for each orbit of order + 1 outputs."""

    symmetries: Ints
    order: int
    weights: Ints
    m: int
    window: int
    r: int
    stay: float
    passes: int


def suffix_weights(strings: Strings, u: int) -> list[Floats]:
    """The probability that the string of u ends with each string that is not empty."""
    weights = [strings.by_length[-1][u]]
    for each in strings.by_length[-2:0:-1]:
        weights.append(each[u] + weights[-1].reshape(strings.outputs, -1).sum(axis=0))
    return weights


def mean_lengths(strings: Strings, lengths: Floats) -> Floats:
    """At [u, z], the mean of len(s|z), from l(y|z) on the words y z."""
    means = [words.pulled(suffix_weights(strings, u), lengths) for u in range(strings.inputs)]
    return np.stack(means)[:, :: strings.outputs]


def nominal_tails(strings: Strings, m: int, stay: float) -> Floats:
    """At [w_L, z]. Each symbol is the one before it with probability `stay`, and otherwise uniform.

    Before the first stands a symbol like those that the string of w_L ends with.
    """
    size = strings.outputs
    step = stay * np.eye(size) + (1 - stay) / size
    last = np.stack([suffix_weights(strings, u)[-1] + FLOOR for u in range(strings.inputs)])
    tails = last / last.sum(axis=1, keepdims=True) @ step
    for _ in range(m - 1):
        tails = (tails.reshape(len(tails), -1, size, 1) * step).reshape(len(tails), -1)
    return tails


def _require_sizes(strings: Strings, code: Code) -> None:
    size = strings.outputs
    sizes = 1 <= code.order <= code.m <= 18 and size**code.m <= MAX_WORDS
    require(sizes, "the order must be from 1 to m, and m must give 2^18 words at most")
    require(0 <= code.r <= code.m and size**code.r <= MAX_KNOWN, "r is out of range")
    require(1 <= code.window <= MAX_WINDOW_BITS / math.log2(strings.inputs), "no such window")
    require(0 <= code.stay <= 0.99, "stay must be from 0 to 0.99")
    require(0 <= code.passes <= MAX_PASSES, f"passes must be from 0 to {MAX_PASSES}")


def bytes_per_window(strings: Strings, window: int, r: int) -> int:
    return strings.outputs**r * (20 * strings.inputs + 24) + strings.inputs * (2 * window + 100)


def code_upper(strings: Strings, code: Code, threads: int) -> Estimate:
    """value + error is an upper bound on the capacity of the stated channel."""
    _require_sizes(strings, code)
    words.require_symmetries(strings, code.symmetries)
    size, m = strings.outputs, code.m
    weights = words.word_weights(code.weights, code.symmetries[:, strings.inputs :], code.order + 1)
    require(weights.min() >= 1, "the output distribution gives some symbol probability 0")
    require_memory("the walk over the windows", threads * 48e-6 * (code.window + 4) * size**m)
    most = memory_mb() * 1e6 / bytes_per_window(strings, code.window, code.r)
    windows = list_windows(strings, code.symmetries, code.window, most)
    require_closed(strings, windows)
    for row in windows.symmetries:
        kept = (weights[words.relabelled(row[strings.inputs :], code.order + 1)] == weights).all()
        require(kept, "a symmetry does not keep the output distribution")

    by_symbol = weights.reshape(size, -1)
    lengths = np.log2(by_symbol.sum(axis=0) / by_symbol).ravel()
    means = mean_lengths(strings, lengths).repeat(size ** (m - code.order), axis=1)
    tails = nominal_tails(strings, m, code.stay)
    seen = words.shortened(strings, m)
    rewards = window_rewards(seen, means, tails, windows.symbols, code.r, threads)
    require(np.isfinite(rewards).all(), "a reward is not a number")
    rewards, steps = by_window(windows, rewards), steps_of(seen, windows, code.r)
    improve(steps, rewards, f := np.zeros(rewards.shape[1:]), code.passes, threads)
    require(np.isfinite(f).all(), "the potential is not a number")
    upper = float(brackets(steps, rewards, f, threads).max())

    merged = sum(np.count_nonzero(each) for each in strings.by_length[m + 1 :])
    terms = size**m + 4 * size**strings.longest + (code.window + 2) * (m * size + merged + 32)
    error = UNIT_ROUNDOFF * (terms + MAX_KNOWN) * (2048 + 4 * float(np.abs(f).max())) + 2.0**-33
    return Estimate(upper + strings.charge, error)


def symbol_upper(strings: Strings) -> Estimate:
    """The bound that holds if the receiver is told where each string ends."""
    chances = np.hstack(strings.by_length)
    mean = chances.mean(axis=0)
    divergences = -chances @ np.log2(np.where(mean > 0, mean, 1)) - strings.entropies()
    return Estimate(float(divergences.max()) + strings.charge, 2.0**-28)


def general_upper(strings: Strings, code: Code, threads: int) -> Estimate:
    """The better of the two. The second wins only on a very noisy or a memoryless channel."""
    return min(code_upper(strings, code, threads), symbol_upper(strings), key=sum)
