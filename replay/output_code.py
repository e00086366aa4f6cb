"""Replay an `output_code` certificate: docs/proof-stationary.md.

    C(d) <= max over (u,w,q) of [ R(u,w,q) + d f(w',q) + (1-d) f(w',q') - f(w,q) ].

A string is a number whose highest bit is its first. A distribution on strings of up to m bits keeps
a string y of j bits in row 2^j + y; its columns are windows that differ only in their last few
bits. By complement, a window's last bit is taken to be 0. The tables R[q, u w] and f[q, w] number u
w and w by their flips.
"""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np
from arithmetic import LOG_ERROR, Array, Interval, binary_entropy, log2, up
from certificate import Fields, Proved, main, require
from numba import config, njit

COLUMN_BITS = 5
CHUNK = 2**13  # windows that a pass takes together, so that they stay in the cache
PATIENCE = 200  # passes without progress after which the search for f gives up


class Setting(NamedTuple):
    lose: float  # d and 1 - d, each rounded once
    keep: float
    m: int
    r: int
    window: int
    lengths: Array  # at least l(u|z), at [u, z]
    entropy: float  # at most h(d)


@njit
def prepend(s: Setting, law: Array, bit: int) -> Array:
    """The distribution of the first m output bits, with `bit` before the input. Five roundings."""
    out = s.lose * law
    for j in range(s.m):
        for y in range(2**j, 2 ** (j + 1)):
            longer = y + ((1 + bit) << j)
            for i in range(law.shape[1]):
                cut = law[2 * y, i] + law[2 * y + 1, i] if j == s.m - 1 else 0.0
                out[longer, i] += s.keep * (law[y, i] + cut)
    return out


@njit(error_model="numpy")
def costs(s: Setting, nominal: Array, u: int) -> Array:
    """At least c(z), but for four roundings. `nominal` has the strings of m bits alone.

    V is defined by the odds as computed: V(1 | u y) = 1/(1 + odds), V(0 | u y) = odds/(1 + odds).
    """
    half, columns = len(nominal) // 2, range(nominal.shape[1])
    c, kept, lost = np.zeros(nominal.shape), np.empty(len(columns)), np.empty(len(columns))
    for y in range(half):
        for i in columns:
            survived = s.keep * (nominal[2 * y, i] + nominal[2 * y + 1, i])
            odds = (s.lose * nominal[u * half + y, i] + 1e-100) / (survived + 1e-100)
            kept[i] = log2(1 + odds) + 3 * LOG_ERROR  # the third covers the roundings here
            lost[i] = kept[i] - log2(odds)
        for z in range(2 * y, 2 * y + 2):
            length = s.lengths[u, z]
            for i in columns:
                c[z, i] += s.keep * (length + kept[i])
        for i in columns:
            c[u * half + y, i] += s.lose * lost[i]
    return c


@njit
def worst_cost(s: Setting, a: Array, c: Array) -> Array:
    """The mean of c under the worst t that begins with q, for each q: a pass up the tree of t."""
    value, columns = np.zeros(c.shape), range(c.shape[1])
    for k in range(s.m, -1, -1):
        term = value if k >= s.r else np.zeros((2**k, c.shape[1]))  # G_k is added to this
        for z in range(2**s.m):
            output, t = (len(c) + z) >> k, z & ((1 << k) - 1)
            for i in columns:
                term[t, i] += a[output, i] * c[z, i]
        if k > s.r:
            for t in range(2 ** (k - 1)):
                for i in columns:
                    value[t, i] = max(value[2 * t, i], value[2 * t + 1, i])
        elif k < s.r:
            for q in range(2**s.r):
                for i in columns:
                    value[q, i] += term[q >> (s.r - k), i]
    return value[: 2**s.r]


@njit(nogil=True)
def fill_rewards(s: Setting, rewards: Array, a: Array, nominal: Array, w: int, bits: int) -> None:
    """Store at least R for all windows whose last `bits` bits are w, w + 2, w + 4 and so on."""
    if bits < s.window:
        for bit in range(2):
            longer = w + (bit << bits)
            fill_rewards(s, rewards, prepend(s, a, bit), prepend(s, nominal, bit), longer, bits + 1)
        return
    roundings = 5 * s.window + 4 + 2 ** (s.m + 1)  # in a, in c, and in the sum of their products
    for u in range(2):
        value = worst_cost(s, a, costs(s, nominal[2**s.m :], u))
        for q in range(2**s.r):
            for i in range(a.shape[1]):
                uw = (u << bits) + w + 2 * i
                reward = up(up(value[q, i], roundings) - s.entropy)
                room = abs(reward) * 2.0**-23 + 2.0**-100  # for the rounding to float32
                rewards[q, (uw ^ (uw >> 1)) & (2**bits - 1)] = reward + room


def all_rewards(s: Setting, flip: float, pool: ThreadPoolExecutor) -> Array:
    a, nominal = np.zeros((2, 2 ** (s.m + 1), 1))
    a[1] = 1
    for z in range(2**s.m):
        flips = (z ^ (z >> 1)).bit_count()
        nominal[2**s.m + z] = np.prod([flip] * flips + [1 - flip] * (s.m - flips))
    a, nominal, bits = prepend(s, a, 0), prepend(s, nominal, 0), min(1 + COLUMN_BITS, s.window)
    for _ in range(bits - 1):
        a, nominal = (np.hstack([prepend(s, law, 0), prepend(s, law, 1)]) for law in (a, nominal))
    parts = [(a, nominal, 0, bits)]
    for _ in range(min(4, s.window - bits)):  # enough subtrees to share among threads
        parts = [
            (prepend(s, a, bit), prepend(s, nominal, bit), w + (bit << bits), bits + 1)
            for a, nominal, w, bits in parts
            for bit in (0, 1)
        ]
    rewards = np.full((2**s.r, 2**s.window), np.inf, dtype=np.float32)
    list(pool.map(lambda part: fill_rewards(s, rewards, *part), parts))
    return rewards


@njit(nogil=True)
def largest_bracket(s: Setting, rewards: Array, f: Array, q: int) -> float:
    """At least the theorem's maximum over u and w, for this q."""
    largest, windows = -np.inf, f.shape[1]
    for uw in range(rewards.shape[1]):
        w, next_w = uw & (windows - 1), uw >> 1
        complement = (uw & 1) * (2**s.r - 1)  # if the next window ends in 1
        lost = up(s.lose * np.float64(f[q ^ complement, next_w]), 2)
        kept = up(s.keep * np.float64(f[(q >> 1) ^ complement, next_w]), 2)
        largest = max(largest, up(up(np.float64(rewards[q, uw]) - f[q, w]) + up(lost + kept)))
    return largest


@njit(nogil=True)
def improve(rewards: Array, f: Array, rule: Array, start: int) -> float:
    """Not trusted. Move CHUNK windows of f towards Tf - level, in place; return the largest gap."""
    lose, keep, level, damping, least = rule
    mask, windows = len(f) - 1, f.shape[1]
    size = min(CHUNK, windows)
    best, gaps = np.empty(size, f.dtype), np.full(size, -np.inf, f.dtype)
    for q in range(len(f)):
        best[:] = -np.inf
        for uw in (start, windows + start):
            reward, ahead = rewards[q, uw : uw + size], slice(uw // 2, (uw + size) // 2)
            lost, kept = f[q, ahead], f[q >> 1, ahead]
            lost_1, kept_1 = f[q ^ mask, ahead], f[(q >> 1) ^ mask, ahead]
            for j in range(size // 2):
                even = reward[2 * j] + lose * lost[j] + keep * kept[j]
                odd = reward[2 * j + 1] + lose * lost_1[j] + keep * kept_1[j]
                best[2 * j], best[2 * j + 1] = max(best[2 * j], even), max(best[2 * j + 1], odd)
        here = f[q, start : start + size]
        for j in range(size):
            gap = best[j] - here[j] - level
            here[j] += damping * max(gap, least)
            gaps[j] = max(gaps[j], gap)
    return gaps.max()


def prove(fields: Fields) -> Proved:
    d: Fraction = fields.chance("d")
    m, window = fields.integer("m", 1, 16), fields.integer("window", 2, 34)
    r = fields.integer("r", 0, m) if "r" in fields else 0
    repeat = fields.chance("repeat", depth=1)
    require(len(repeat) == 2 ** (m - 1), "repeat must have 2^(m-1) entries")
    chances = np.empty((2, 2**m), dtype=object)
    for z in range(2**m):
        bits = [(z >> j) & 1 for j in reversed(range(m))]
        chance = repeat[sum((bits[j] ^ bits[j + 1]) << j for j in range(m - 1))]
        chances[bits[0], z], chances[1 - bits[0], z] = chance, 1 - chance
    lengths = (-Interval.of(chances).log2()).hi
    s = Setting(float(d), float(1 - d), m, r, window, lengths, float(binary_entropy(d).lo))

    # The claim only steers the search. With r > 0 that is damped value iteration. With r = 0 it is
    # Bellman and Ford's, in which f only rises, and there is less to spare for rounding.
    claim = float(fields.number("upper", -64, 64))
    f = np.zeros((2**r, 2 ** (window - 1)), np.float32 if r else np.float64)
    spare, damping, least = (1e-6, 0.9, -np.inf) if r else (5e-8, 1, 0)
    rule = np.array([s.lose, s.keep, claim - spare, damping, least], f.dtype)
    with ThreadPoolExecutor(config.NUMBA_NUM_THREADS) as pool:
        rewards = all_rewards(s, float(fields.chance("nominal_flip")), pool)
        smallest, idle = np.inf, 0
        while True:
            gap = max(pool.map(partial(improve, rewards, f, rule), range(0, f.shape[1], CHUNK)))
            smallest, idle = (gap, 0) if gap < smallest - 1e-9 else (smallest, idle + 1)
            if gap < spare / 2 or idle > PATIENCE:
                require(np.isfinite(f.min()) and np.isfinite(f.max()), "f is not finite")
                upper = max(pool.map(partial(largest_bracket, s, rewards, f), range(2**r)))
                if upper < claim or idle > PATIENCE:
                    return Proved(f"C({fields['d']})", upper=upper, ratio=("from there on", 1 - d))


if __name__ == "__main__":
    main("output_code", prove)
