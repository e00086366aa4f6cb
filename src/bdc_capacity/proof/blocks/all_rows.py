"""The row entropies of all inputs at once, for large k. Shares no kernel with the solvers.

Identity: cut x into a head, a middle of n - k + 1 bits, and a tail, so that the middle bit c of an
output u c s comes from the middle of x. Call the places of c there *pivots*. Then N(x, u c s) is
the sum over the pivots p of N(x before p, u) N(x after p, s). For one middle, that is the product
of a vector of (head, u) with a vector of (tail, s). The first is 0 before some pivot i, and the
second after some pivot j, so only their parts from i to j matter. Few of those parts are distinct,
and each pair of distinct ones needs just one logarithm.

Layout: a tail and its strings are read from the end of x. A word has its first bit lowest here, and
the string s is at 2^|s| + s, last bit lowest.
"""

import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints, reverse_bits
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.machine import run_all
from bdc_capacity.numerics.simd import LANES, fma, load, splat, store
from bdc_capacity.proof.blocks.orbits import orbits

# A hash only says where to look for an equal part, so any size and factor are sound.
HASH_SIZE, HASH_FACTOR = 1 << 14, 0x2545F4914F6CDD1D


class Entries(NamedTuple):
    """The heads, or the tails. An *entry* is one of them with a string whose vector is not 0."""

    counts: Ints  # [entry, pivot]
    word: Ints  # [entry]
    first: Ints  # the entries from first[i] up to first[i + 1] are 0 just before the pivot i
    parts: Floats  # [pivot, part], flat, with `room` parts to a row
    room: int
    part: Ints  # [entry]
    latest: Ints  # [part]: its last entry
    earlier: Ints  # [entry]: the one before it with the same part, or -1
    hashed: Ints  # [hash]: a part that had it


@inline
def _find_parts(side: Entries, pivot: int, length: int) -> int:
    """Number the parts of the entries that begin at this pivot, and return how many there are."""
    count = 0
    for entry in range(side.first[pivot], side.first[pivot + 1]):
        counts, code = side.counts[entry, pivot:], 0
        for p in range(length):
            code = (code + counts[p]) * HASH_FACTOR
        slot = code >> 40 & (HASH_SIZE - 1)
        part = side.hashed[slot]
        is_known = part < count
        for p in range(length):
            is_known &= side.parts[p * side.room + part] == counts[p]
        if not is_known:
            part, count = count, count + 1
            side.hashed[slot], side.latest[part] = part, -1
            for p in range(length):
                side.parts[p * side.room + part] = counts[p]
        side.part[entry], side.earlier[entry], side.latest[part] = part, side.latest[part], entry
    return count


@inline
def _terms(
    heads: Entries, tails: Entries, first: int, count: int, length: int, out: Floats
) -> None:
    """N log N for a vector of the heads' parts from the first on, with each of the tails'."""
    for part in range(0, count, 4):
        n0 = n1 = n2 = n3 = splat(0.0)
        for p in range(length):
            before = load(heads.parts, (p * heads.room + first) >> 3)
            after = tails.parts[np.uint64((length - 1 - p) * tails.room + part) :]
            n0, n1 = fma(before, splat(after[0]), n0), fma(before, splat(after[1]), n1)
            n2, n3 = fma(before, splat(after[2]), n2), fma(before, splat(after[3]), n3)
        logs = simd.log2((n0, n1, n2, n3))
        for i, count_now in enumerate((n0, n1, n2, n3)):
            store(out, part + i, count_now * logs[i])


@inline
def _add_to_heads(heads: Entries, part: int, row: Floats, out: Floats) -> None:
    entry, vectors = heads.latest[part], len(row) // LANES
    while entry >= 0:
        first = heads.word[entry] * vectors
        for i in range(vectors):
            store(out, first + i, load(out, first + i) + load(row, i))
        entry = heads.earlier[entry]


@kernel
def _add_sums(
    heads: Entries, tails: Entries, terms: Floats, by_tail: Floats, row: Floats, out: Floats
) -> None:
    """out[head, tail] += sum N log N over the outputs with this middle bit."""
    pivots = len(heads.first) - 1
    for i in range(pivots):
        for j in range(i, pivots):
            length, from_end = j - i + 1, pivots - 1 - j
            rows, columns = _find_parts(heads, i, length), _find_parts(tails, from_end, length)
            for first in range(0, rows, LANES):
                _terms(heads, tails, first, columns, length, terms)
                by_tail[:] = 0.0
                for entry in range(tails.first[from_end], tails.first[from_end + 1]):
                    tail = tails.word[entry]
                    store(by_tail, tail, load(by_tail, tail) + load(terms, tails.part[entry]))
                for part in range(first, min(first + LANES, rows)):
                    for tail in range(len(row)):
                        row[tail] = by_tail[np.uint64(tail * LANES + part - first)]
                    _add_to_heads(heads, part, row, out)


def _append(table: Ints, c: int) -> None:
    """N(x c, s c) = N(x, s c) + N(x, s). numpy reads the old counts before it writes."""
    table[2 + c :: 2] += table[1 : len(table) // 2]


def _word_counts(bits: int) -> Ints:
    """N(word, s) at [s, word], for all words of this length."""
    table = np.zeros((2 << bits, 1 << bits), np.int32)
    table[1] = 1
    for read in range(bits):
        zero, one = np.split(table[: 4 << read, : 2 << read], 2, axis=1)
        one[:] = zero
        _append(zero, 0)
        _append(one, 1)
    return table


def _entries_by_bit(table: Ints, middle: list[int]) -> dict[int, Entries]:
    """For each bit that the middle has, from the `_word_counts`."""
    table, words = table.copy(), table.shape[1]
    at_pivots: dict[int, list[Ints]] = {c: [] for c in middle}
    for c in middle:
        at_pivots[c].append(table[words:].flatten())
        _append(table, c)
    return {c: _entries(counts, words) for c, counts in at_pivots.items()}


def _entries(at_pivots: list[Ints], words: int) -> Entries:
    """A count never falls from one pivot to the next."""
    entries = np.flatnonzero(at_pivots[-1] > 0)
    counts = np.stack([each[entries] for each in at_pivots])
    zeros = (counts == 0).sum(axis=0, dtype=np.uint8)
    order = np.argsort(zeros, kind="stable")
    first = np.searchsorted(zeros[order], np.arange(len(counts) + 1))
    room = (int(np.diff(first).max()) // LANES + 1) * LANES
    return Entries(
        counts=counts.T.take(order, axis=0),
        word=entries[order] & (words - 1),
        first=first,
        parts=simd.zeros(len(counts) * room // LANES),
        room=room,
        part=np.zeros(len(entries), np.int32),
        latest=np.zeros(room, np.int32),
        earlier=np.zeros(len(entries), np.int32),
        hashed=np.zeros(HASH_SIZE, np.int32),
    )


def all_row_entropies(n: int, k: int, threads: int) -> Floats:
    """H(x) for each x that begins with 0, for 7 <= k < n <= 32. Those counts fit in int32."""
    bits, paths = k // 2, math.comb(n, k)
    centre_bits, mirrored = n - 2 * bits, reverse_bits(np.arange(1 << bits), bits)
    head_counts = _word_counts(bits)
    tail_counts = head_counts if k % 2 else _word_counts(bits - 1)
    table = np.empty((1 << (bits - 1), 1 << centre_bits, 1 << bits))

    def sums(middle: list[int]) -> Floats:
        heads, tails = (
            _entries_by_bit(head_counts, middle),
            _entries_by_bit(tail_counts, middle[::-1]),
        )
        size = tail_counts.shape[1]
        out, by_tail, row = (simd.zeros(rows * size // LANES) for rows in (1 << bits, LANES, 1))
        for c in heads:
            _add_sums(heads[c], tails[c], simd.zeros(tails[c].room), by_tail, row, out)
        return out.reshape(-1, size)

    def fill(centre: int) -> None:
        """If k is even, the middle is the centre and one more bit."""
        word = [centre >> shift & 1 for shift in reversed(range(centre_bits))]
        found = sums(word) if k % 2 else np.hstack([sums([*word, c]) for c in (0, 1)])
        found = math.log2(paths) - found / paths
        mirror = int(reverse_bits(np.array([centre]), centre_bits)[0])
        for place, image in (centre, found[mirrored]), (mirror, found.T[mirrored]):
            table[:, place], table[:, ~place] = image[: len(table)], image[::-1, ::-1][: len(table)]

    run_all(fill, np.unique(orbits(centre_bits)[0], return_index=True)[1].tolist(), threads)
    return table.ravel()
