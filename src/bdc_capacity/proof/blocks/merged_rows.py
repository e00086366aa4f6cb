"""The row entropies of all inputs with one centre, for large k: `single_rows` with repeats merged.

Identity: fix the middle bits of x, in which the pivots lie. Then N(x, u c s) is the product of a
vector over the pivots for the head of x and u, with one for its tail and s. Write each as its first
count that is not 0, the *scale*, times a *shape*. If m is the product of the shapes, then

    N log N = scale scale' m log m + N log scale + N log scale'.

The last two terms sum to functions of the head alone and of the tail alone. And m needs only the
pivots at which neither shape is 0, where few shapes differ: they are merged across all words.

Layout: a `Factors` has a row of entries for each pivot at which a vector can begin.
"""

from collections.abc import Iterator
from math import comb, log2
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints, reverse_bits
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.simd import LANES, fma, load, splat, store
from bdc_capacity.proof.blocks.single_rows import Half, make_half, read_half

# Equal shapes are looked for in a table of this size. A repeat that is missed costs only time.
REMEMBERED = 1 << 15


class Factors(NamedTuple):
    """Of all heads, or of all tails, which are read backwards. An entry is a word and a string."""

    half: Half
    ways: Floats  # [place in the middle]: the sum of the other end's counts there
    pivot_ways: Floats  # the same at each pivot
    own: Floats  # [word]: sum N log scale
    used: Ints  # [first pivot]: the number of its entries
    word: Ints  # [first pivot, entry]
    scale: Floats  # [first pivot, entry]
    shape: Floats  # [first pivot, entry, pivots since]
    merged: Ints  # [entry]: the number of its shape
    following: Ints  # [entry]: the next entry of that shape, or -1
    leader: Ints  # [number]: the first entry of that shape
    remembered: Ints  # [hash]: a number


@inline
def _list(side: Factors, middle: int, places: int, c: int) -> int:
    """Fill in the entries for a middle, first bit lowest, and return the number of pivots."""
    half, pivots = side.half, 0
    for place in range(places):
        side.pivot_ways[pivots], side.used[place] = side.ways[place], 0
        pivots += middle >> place & 1 == c
    for word in range(half.width if pivots else 0):
        read_half(half, middle << half.bits | word, 0, 1, places)
        seen = half.seen[c * places * half.width :]
        for string in range(half.width):
            first = pivots
            while first and seen[np.uint64((first - 1) * half.width + string)]:
                first -= 1
            if first < pivots:
                entry, scale, mass = side.used[first], seen[first * half.width + string], 0.0
                for pivot in range(first, pivots):
                    count = seen[np.uint64(pivot * half.width + string)]
                    side.shape[first, entry, pivot - first] = count / scale
                    mass += count * side.pivot_ways[pivot]
                side.word[first, entry], side.scale[first, entry] = word, scale
                side.own[word] += mass * np.log2(scale)
                side.used[first] += 1
    return pivots


@inline
def _merge(side: Factors, first: int, length: int) -> int:
    """Number the shapes that begin at this pivot, cut to this length. Returns how many differ."""
    shape, count = side.shape[first], 0
    for entry in range(np.uint64(side.used[first])):
        mixed = 0.0
        for i in range(1, length):
            mixed = 1.618 * mixed + shape[entry, i]
        slot = np.uint64(np.int64(mixed * 1234567.891) & (REMEMBERED - 1))
        number = side.remembered[slot]
        leader, same = side.leader[number], number < count
        for i in range(1, length):
            same &= shape[leader, i] == shape[entry, i]
        if same:
            side.following[entry], side.following[leader] = side.following[leader], entry
        else:
            number, count = count, count + 1
            side.remembered[slot], side.leader[number], side.following[entry] = number, entry, -1
        side.merged[entry] = number
    return count


class Work(NamedTuple):
    """One vector of the heads' shapes is taken at a time."""

    lanes: Floats  # [pivot]: those shapes
    terms: Floats  # [number of a tail's shape]: m log m
    by_tail: Floats  # [tail]: the sum of scale m log m
    turned: Floats  # the same at [lane, tail]
    sums: Floats  # [head, tail]


@inline
def _by_tail(tails: Factors, first: int, length: int, count: int, work: Work) -> None:
    shape, leader, by_tail = tails.shape[first], tails.leader, work.by_tail
    for i in range(0, count, 4):
        e0, e1, e2, e3 = leader[i], leader[i + 1], leader[i + 2], leader[i + 3]
        m0 = m1 = m2 = m3 = splat(0.0)
        for p in range(np.uint64(length)):
            lanes = load(work.lanes, p)
            m0, m1 = fma(lanes, splat(shape[e0, p]), m0), fma(lanes, splat(shape[e1, p]), m1)
            m2, m3 = fma(lanes, splat(shape[e2, p]), m2), fma(lanes, splat(shape[e3, p]), m3)
        products = m0, m1, m2, m3
        logs = simd.log2(products)
        for j in range(4):
            store(work.terms, i + j, products[j] * logs[j])
    by_tail[:] = 0.0
    for entry in range(np.uint64(tails.used[first])):
        tail, term = tails.word[first, entry], load(work.terms, tails.merged[entry])
        store(by_tail, tail, fma(splat(tails.scale[first, entry]), term, load(by_tail, tail)))


@inline
def _to_heads(heads: Factors, first: int, number: int, work: Work) -> None:
    entry, turned = np.int64(heads.leader[number]), work.turned
    for tail in range(len(turned)):
        turned[tail] = work.by_tail[np.uint64(LANES * tail + number % LANES)]
    while entry >= 0:
        start = heads.word[first, entry] * (len(turned) // LANES)
        scale = splat(heads.scale[first, entry])
        for i in range(len(turned) // LANES):
            store(work.sums, start + i, fma(scale, load(turned, i), load(work.sums, start + i)))
        entry = heads.following[entry]


@kernel
def _sums(heads: Factors, tails: Factors, forwards: int, backwards: int, work: Work) -> None:
    """For one middle, which is given both ways round."""
    for c in range(2):
        pivots = _list(heads, forwards, len(heads.used), c)
        _list(tails, backwards, len(tails.used), c)
        for first in range(pivots):
            for length in range(1, pivots - first + 1):
                last = pivots - first - length
                count, tail_count = _merge(heads, first, length), _merge(tails, last, length)
                for start in range(0, count, LANES):
                    for lane in range(LANES):
                        shape = heads.shape[first, heads.leader[start + lane]]
                        for p in range(length):
                            work.lanes[(length - 1 - p) * LANES + lane] = shape[p]
                    _by_tail(tails, last, length, tail_count, work)
                    for number in range(start, min(count, start + LANES)):
                        _to_heads(heads, first, number, work)


def _factors(bits: int, other_bits: int, places: int) -> Factors:
    # A word has at most sum_(i <= t) binom(bits, i) subsequences of that length with t deletions.
    room = (sum(comb(bits, i) for i in range(places)) << bits) + LANES
    return Factors(
        half=make_half(bits, places),
        ways=np.array([comb(other_bits + i, i) for i in reversed(range(places))], float),
        pivot_ways=np.zeros(places),
        own=np.zeros(1 << bits),
        used=np.zeros(places, np.int64),
        word=np.empty((places, room), np.uint32),
        scale=np.empty((places, room)),
        shape=np.zeros((places, room, places)),
        merged=np.empty(room, np.uint32),
        following=np.empty(room, np.int32),
        leader=np.zeros(room, np.uint32),
        remembered=np.zeros(REMEMBERED, np.uint32),
    )


def merged_row_entropies(n: int, k: int, centres: Ints) -> Iterator[Floats]:
    """For each centre, H(x) at [the first k // 2 bits of x, the last k // 2]. It needs k >= 7."""
    bits, tail_bits, places = k // 2, (k - 1) // 2, n - k + 1
    # If k is even, the middle is the centre and an `extra` bit.
    extra, width = bits - tail_bits, n - 2 * bits
    turn = reverse_bits(np.arange(1 << bits), bits)
    heads, tails = _factors(bits, tail_bits, places), _factors(tail_bits, bits, places)
    size, found = len(tails.own), np.empty((len(turn), 1 << extra, len(tails.own)))
    vectors = places, len(tails.leader), size, size // LANES, len(turn) * size // LANES
    work = Work(*map(simd.zeros, vectors))
    for centre, turned in zip(centres, reverse_bits(centres, width), strict=True):
        for bit in range(1 << extra):
            work.sums[:], heads.own[:], tails.own[:] = 0.0, 0.0, 0.0
            _sums(heads, tails, bit << width | turned, centre << extra | bit, work)
            found[turn, bit] = work.sums.reshape(-1, size) + heads.own[:, None] + tails.own
        yield log2(comb(n, k)) - found.reshape(len(turn), -1) / comb(n, k)
