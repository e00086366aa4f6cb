"""Not trusted: find a potential for a certificate, by value iteration in floating point.

The rewards are those of the guess in Guess.v, with its rounding, since a potential must fit the
checker's rewards on every edge. A string is a number with its first bit lowest. A law keeps the
string s of j bits in row 2^j + s, and its columns are windows that differ in their far bits.

The file holds -f(w,q) >= 0 in units of 2^-21, as 32-bit integers, for the windows that end in 0.
The entry of (w,q) has the number of the string q w.
"""

import argparse
import json
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numba import config, njit, prange

Array = np.ndarray

ENTRIES = 2048  # of the guess's table
COLUMN_BITS, TASK_BITS = 5, 4
DAMPING = np.float32(0.9)
MAX_PASSES = 600


class Setting(NamedTuple):
    m: int
    r: int
    d: np.float32
    odds: float  # (1-d)/d, as the guess rounds it
    lengths: Array  # (1-d) l(u|z) - h(d), at [u, z]
    lost: Array  # -d log V(0|z) for each entry of the table
    kept: Array  # -(1-d) log V(1|z), likewise


class Laws(NamedTuple):
    a: Array
    mu: Array  # in the guess's units, and for the strings of m bits alone


@njit(fastmath=True)
def prepend(s: Setting, old: Laws, u: int) -> Laws:
    a, mu, size, keep = np.empty_like(old.a), old.mu.copy(), len(old.mu), np.float32(1) - s.d
    columns = range(a.shape[1])
    for y in range(2 * size):
        for i in columns:
            a[y, i] = s.d * old.a[y, i]
    for y in range(1, size):
        for i in columns:
            a[2 * y + u, i] += keep * old.a[y, i]
    for y in range(size // 2):
        for i in columns:
            a[size + 2 * y + u, i] += keep * (old.a[size + y, i] + old.a[size + size // 2 + y, i])
        for i in columns:
            mu[2 * y + u, i] += np.floor(s.odds * (old.mu[y, i] + old.mu[size // 2 + y, i]))
    return Laws(a, mu)


@njit(error_model="numpy")
def costs(s: Setting, mu: Array, u: int) -> Array:
    """c(z) - h(d)."""
    half, columns = len(mu) // 2, range(mu.shape[1])
    c, entry = np.zeros(mu.shape, np.float32), np.empty(len(columns), np.uint32)
    kept = np.empty(len(columns), np.float32)
    for y in range(half):
        for i in columns:
            lost, survived = mu[2 * y + u, i], np.floor(s.odds * (mu[y, i] + mu[half + y, i]))
            entry[i] = np.int32(min(ENTRIES * lost / (lost + survived), ENTRIES - 1))
        for i in columns:
            kept[i] = s.kept[entry[i]]
            c[2 * y + u, i] += s.lost[entry[i]]
        for z in (y, half + y):
            length = s.lengths[u, z]
            for i in columns:
                c[z, i] += length + kept[i]
    return c


@njit(fastmath=True)
def worst_rewards(s: Setting, a: Array, c: Array) -> Array:
    """R for each q, by a pass up the tree of tails."""
    value, columns = np.zeros_like(c), range(c.shape[1])
    for k in range(s.m, -1, -1):
        j, term = s.m - k, value if k >= s.r else np.zeros((1 << k, len(columns)), np.float32)
        for z in range(len(c)):
            t, output = np.uint64(z >> j), np.uint64((1 << j) + (z & ((1 << j) - 1)))
            for i in columns:
                term[t, i] += a[output, i] * c[z, i]
        if k > s.r:
            half = 1 << (k - 1)
            for stem in range(half):
                first, second = value[stem], value[half + stem]
                for i in columns:
                    first[i] = max(first[i], second[i])
        elif k < s.r:
            for q in range(1 << s.r):
                for i in columns:
                    value[q, i] += term[q % len(term), i]
    return value


@njit(nogil=True)
def walk(s: Setting, laws: Laws, rewards: Array) -> None:
    """Fill in R at [column, near bits, u, q]."""
    count = rewards.shape[1]
    for u in range(2):
        if count > 1:
            walk(s, prepend(s, laws, u), rewards[:, u * count // 2 : (u + 1) * count // 2])
        else:
            value = worst_rewards(s, laws.a, costs(s, laws.mu, u))
            for i in range(len(rewards)):
                for q in range(1 << s.r):
                    rewards[i, 0, u, q] = value[q, i]


@njit(parallel=True, fastmath=True)
def improve(rewards: Array, f: Array, d: np.float32, goal: np.float32) -> float:
    """Move f towards Tf - goal, in place. If the result is at most 0, then U <= goal."""
    windows, known = f.shape
    rise, keep, top = -1e9, np.float32(1) - d, np.uint64(known - 1)
    for w in prange(windows):
        # If the next window ends in 1, it is complemented, and q with it.
        far = 2 * w >= windows
        mask = top if far else np.uint64(0)
        next0 = 2 * (windows - np.int64(w)) - 1 if far else 2 * np.int64(w)
        zero, one, here, reward = f[next0], f[next0 ^ 1], f[w], rewards[w]
        most = np.float32(-1e9)
        for q in range(np.uint64(known)):
            lost, kept = q ^ mask, ((q + q) & top) ^ mask
            gap = max(
                reward[0, q] + d * zero[lost] + keep * zero[kept],
                reward[1, q] + d * one[lost] + keep * one[kept],
            ) - (here[q] + goal)
            here[q] += DAMPING * gap
            most = max(most, gap)
        rise = max(rise, float(most))
    return rise


def setting(certificate: dict) -> Setting:
    d, m = certificate["d"], certificate["m"]
    z, chances = np.arange(2**m), (np.arange(ENTRIES) + 0.5) / ENTRIES
    repeat = np.array(certificate["repeat"], float)[(z ^ z >> 1) % 2 ** (m - 1)]
    lose, keep = float(d), float(1 - d)
    entropy = -lose * np.log2(lose) - keep * np.log2(keep)
    tables = (
        -keep * np.log2(np.where(z & 1 == [[0], [1]], repeat, 1 - repeat)) - entropy,
        -lose * np.log2(chances),
        -keep * np.log2(1 - chances),
    )
    odds = 4096 * (1 - d) // d / 4096
    singles = (table.astype(np.float32) for table in tables)
    return Setting(m, certificate.get("r", 0), np.float32(lose), odds, *singles)


def empty_window(certificate: dict, window: int) -> Laws:
    d, m, flip = (certificate[name] for name in ("d", "m", "nominal_flip"))
    flips = [((z ^ 2 * z) % 2**m).bit_count() for z in range(2**m)]
    mu = [[2**50 * d**window * flip**k * (1 - flip) ** (m - k) // 1 + 1] for k in flips]
    a = np.zeros((2 ** (m + 1), 1), np.float32)
    a[1] = 1
    return Laws(a, np.array(mu, float))


def all_rewards(certificate: dict, window: int) -> Array:
    """R at [w, u, q]."""
    s = setting(certificate)
    laws, column_bits = (
        prepend(s, empty_window(certificate, window), 0),
        min(COLUMN_BITS, window - 1),
    )
    for _ in range(column_bits):
        pairs = zip(prepend(s, laws, 0), prepend(s, laws, 1), strict=True)
        laws = Laws(*(np.stack(pair, axis=2).reshape(len(pair[0]), -1) for pair in pairs))
    tasks = [laws]
    for _ in range(min(TASK_BITS, window - 1 - column_bits)):
        tasks = [prepend(s, laws, u) for laws in tasks for u in (0, 1)]
    rewards = np.empty((2 ** (window - 1), 2, 2**s.r), np.float32)
    parts = rewards.reshape(2**column_bits, len(tasks), -1, 2, 2**s.r)
    with ThreadPoolExecutor(config.NUMBA_NUM_THREADS) as pool:
        list(pool.map(lambda k: walk(s, tasks[k], parts[:, k]), range(len(tasks))))
    return rewards


def find(certificate: dict, window: int, goal: float) -> Array:
    """An f that gives U <= goal, or else the last one tried. The checker judges it."""
    rewards = all_rewards(certificate, window)
    f = np.zeros_like(rewards[:, 0])
    d, rise, passes = np.float32(certificate["d"]), np.inf, 0
    while rise > 0 and passes < MAX_PASSES:
        rise, passes = improve(rewards, f, d, np.float32(goal)), passes + 1
    print(f"U <= {goal} was {'not reached' if rise > 0 else 'reached'} in {passes} passes")
    return f


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("certificate", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--window", type=int, required=True)
    parser.add_argument("--goal", type=float, required=True, help="the U at which to stop")
    given = parser.parse_args()
    certificate = json.loads(given.certificate.read_text(), parse_float=Fraction)
    f = find(certificate, given.window, given.goal)
    ((f.max() - f) * 2**21).astype(np.int32).tofile(given.output)


if __name__ == "__main__":
    main()
