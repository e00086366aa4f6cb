"""Truth by enumeration. Nothing here comes from the package."""

from collections import defaultdict
from functools import cache
from itertools import combinations, product
from math import comb, log2

import numpy as np


def words(n):
    return ["".join(bits) for bits in product("01", repeat=n)]


@cache
def counts(n, k):
    """N[x, y], by trying every set of surviving positions."""
    table, xs = np.zeros(2 ** (n + k), np.int32), np.arange(2**n, dtype=np.int32)
    bits = [xs >> (n - 1 - position) & 1 for position in range(n)]
    for kept in combinations(range(n), k):
        place = xs.copy()  # x, and then y
        for position in kept:
            place <<= 1
            place |= bits[position]
        np.add.at(table, place, np.int32(1))
    return table.reshape(2**n, 2**k).astype(np.int64)


def matrix(n, k):
    return counts(n, k) / comb(n, k)


def row_entropies(channel):
    return -(channel * np.log2(np.where(channel > 0, channel, 1))).sum(axis=-1)


def capacity(channel, gap):
    """[lower, upper] by the textbook iteration."""
    p, entropies = np.full(len(channel), 1 / len(channel)), row_entropies(channel)
    while True:
        divergence = -channel @ np.log2(p @ channel) - entropies
        if divergence.max() - p @ divergence < gap:
            return p @ divergence, divergence.max()
        p *= np.exp2(divergence)
        p /= p.sum()


def output_law(x, d):
    """{y: P(y|x)} on the deletion channel. Exact if d is."""
    law = {"": 1}
    for bit in x:
        longer = defaultdict(int)
        for y, chance in law.items():
            longer[y] += chance * d
            longer[y + bit] += chance * (1 - d)
        law = longer
    return law


def entropy(chances):
    return -sum(p * log2(p) for p in chances if p > 0)


def word_of_flips(flips, length):
    """The word that starts with 0 and has these flips, first flip lowest."""
    word = "0"
    for i in range(length - 1):
        word += str(int(word[-1]) ^ (flips >> i & 1))
    return word


def source_law(successor, flip, start, length):
    """{x: chance} for the words that start with 0, from a law on the states."""
    law = defaultdict(float)
    for first, weight in enumerate(start):
        for flips in range(2 ** (length - 1)):
            state, chance = first, weight
            for i in range(length - 1):
                b = flips >> i & 1
                chance *= flip[state] if b else 1 - flip[state]
                state = successor[state][b]
            law[word_of_flips(flips, length)] += chance
    return law


def row_entropy(x, k):
    """H(x) for one word of any length, by counting its subsequences a bit at a time."""
    ways = defaultdict(int, {"": 1})
    for place, bit in enumerate(x):
        for y, count in list(ways.items()):
            if k - (len(x) - place) <= len(y) < k:
                ways[y + bit] += count
    return entropy([count / comb(len(x), k) for y, count in ways.items() if len(y) == k])


def sieve_bound(n, k, skip, prefix, rarest):
    """The right side of the sieve's inequality in docs/proofs.md, for every input."""

    def last_bits(n, k):
        return row_entropies(matrix(n, k).reshape(2**n, 2 ** min(k, skip), -1).sum(axis=1))

    by_prefix = np.zeros(2**prefix)
    for j in range(1, min(k, prefix) + 1):
        if (chance := comb(prefix, j) * comb(n - prefix, k - j) / comb(n, k)) >= rarest:
            by_prefix += chance * (row_entropies(matrix(prefix, j)) - last_bits(prefix, j))
    return last_bits(n, k) + by_prefix.repeat(2 ** (n - prefix))
