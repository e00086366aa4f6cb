"""Row entropies in float32, to within `precision.coarse_error`, for rows that have few zeros.

Identity: N(x c, y c) = N(x, y c) + N(x, y), and N(x c, y) = N(x, y) if y does not end in c. So the
outputs that begin with one prefix can be counted apart from all others, in the first-level cache.
The last two input bits are never stored: 14 logarithms serve their 16 counts of 4 outputs.

Layout: an output is a prefix and a suffix. At each depth of the walk over x there is a row of
vectors: the counts of the prefix's beginnings, by length, and then the table, which has at
2^|s| + s the count of the prefix followed by s, last bit lowest. The 16 lanes of a vector are the
first output bit, and then the lane bits of symmetry.Layout.
"""

from math import log2
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.simd import LOG_OFFSET, Vec, cast, constant, fma, load, short_log2, store
from bdc_capacity.paper.searches.blocks.counts import ways
from bdc_capacity.paper.searches.blocks.symmetry import Words
from bdc_capacity.proof.blocks.precision import COARSE_SUFFIX

WIDE = 2 * simd.LANES


@intrinsic
def wide(_: Any, array: Any, index: Any) -> Any:
    """Vector number `index` of a float32 array, with 16 lanes."""
    return simd.loading(array, WIDE)


@intrinsic
def _any(_: Any, x: Any) -> Any:
    """Whether some lane is above 0."""

    def emit(context: Any, code: Any, signature: Any, args: Any) -> Any:
        above = code.fcmp_ordered(">", args[0], constant(args[0], 0.0))
        return code.icmp_unsigned("!=", code.bitcast(above, ir.IntType(WIDE)), ir.IntType(WIDE)(0))

    return types.boolean(x), emit


class EntropyWalk(NamedTuple):
    n: int
    prefix_bits: int
    suffix_bits: int
    rows: Floats  # one for each depth, of `_row_size` vectors
    prefix: Floats  # a vector for each of its bits
    inputs: Floats  # at 2 depth + c, the bit that each lane has where the walk has c
    constants: Floats  # the vectors 0 and 1, and room for four sums


@inline
def _row_size(walk: EntropyWalk) -> int:
    return walk.prefix_bits - 1 + (2 << walk.suffix_bits)


@inline
def _append(walk: EntropyWalk, depth: int, c: int) -> None:
    """From the row at this depth to the next."""
    rows, old, new = walk.rows, depth * _row_size(walk), (depth + 1) * _row_size(walk)
    ones = wide(walk.inputs, 2 * depth + c)
    zeros = wide(walk.constants, 1) - ones
    for j in range(walk.prefix_bits):
        matches = fma(wide(walk.prefix, j), ones - zeros, zeros)
        store(rows, new + j + 1, fma(matches, wide(rows, old + j), wide(rows, old + j + 1)))
    old, new = old + walk.prefix_bits - 1, new + walk.prefix_bits - 1
    shortest = max(0, walk.suffix_bits - (walk.n - depth))
    for s in range(1 << shortest, 1 << walk.suffix_bits):
        count = wide(rows, old + s)
        store(rows, new + 2 * s, fma(zeros, count, wide(rows, old + 2 * s)))
        store(rows, new + 2 * s + 1, fma(ones, count, wide(rows, old + 2 * s + 1)))


@inline
def _add_pairs(totals: tuple[Vec, Vec], x: tuple[Vec, Vec, Vec, Vec]) -> tuple[Vec, Vec]:
    """Add x log x for the first two to the first total, and for the others to the second."""
    logs = short_log2(x)
    first = totals[0] + fma(x[0], logs[0], x[1] * logs[1])
    return first, totals[1] + fma(x[2], logs[2], x[3] * logs[3])


@inline
def _last_two_bits(walk: EntropyWalk, sums: Floats, first: int) -> None:
    """Add sum N log N over this prefix's outputs to the sums of the inputs x 00, .., x 11."""
    rows, table = walk.rows, (walk.n - 2) * _row_size(walk) + walk.prefix_bits - 1
    shared = wide(walk.constants, 0)  # by x 01 and x 10
    kept = equal = unequal = shared, shared
    for u in range(1 << (walk.suffix_bits - 2), 2 << (walk.suffix_bits - 2)):
        n, near, far = wide(rows, table + u), table + 2 * u, table + 4 * u
        if _any(n):
            # The counts of u 0, .., u 11 in x, and (m) after one more bit that equals their last.
            n0, n00, n01 = wide(rows, near), wide(rows, far), wide(rows, far + 1)
            n1, n10, n11 = wide(rows, near + 1), wide(rows, far + 2), wide(rows, far + 3)
            m00, m01, m10, m11 = n00 + n0, n01 + n0, n10 + n1, n11 + n1
            kept = _add_pairs(kept, (n01, n11, n00, n10))
            equal = _add_pairs(equal, (m00 + n0 + n, m10 + n1, m11 + n1 + n, m01 + n0))
            unequal = _add_pairs(unequal, (m01 + n, m10, m10 + n, m01))
            logs = short_log2((m00, m11))
            shared += fma(m00, logs[0], m11 * logs[1])
    spare = walk.constants
    totals = kept[0] + equal[0], unequal[0] + shared, unequal[1] + shared, kept[1] + equal[1]
    for c in range(4):
        store(spare, 2 + c, totals[c])
        halves = cast(load(spare, 4 + 2 * c), sums) + cast(load(spare, 5 + 2 * c), sums)
        store(sums, first + c, load(sums, first + c) + halves)


@kernel
def _walk(walk: EntropyWalk, stems: Ints, tail: int, sums: Floats) -> None:
    """Each of the stems, followed by every tail."""
    n, depth, previous = walk.n, 0, 0
    for i in range(0, len(stems) << tail, 4):
        x = stems[i >> tail] << tail | i & ((1 << tail) - 1)
        while depth and (x ^ previous) >> (n - depth):
            depth -= 1
        while depth < n - 2:
            _append(walk, depth, x >> (n - 1 - depth) & 1)
            depth += 1
        _last_two_bits(walk, sums, i)
        previous = x


def _vectors(lanes: Any) -> Floats:
    vectors = simd.zeros(np.size(lanes) // simd.LANES, np.float32)
    vectors[:] = np.ravel(lanes)
    return vectors


def write_entropies(words: Words, k: int, out: Floats, starts: Floats | None = None) -> None:
    """As `entropy.write_entropies`, for k >= 3 and a tail of 2 bits or more."""
    n, suffix_bits, lane = words.n, min(k - 1, COARSE_SUFFIX), np.arange(WIDE)
    starts = np.ones(n) if starts is None else starts
    prefix_bits, scale = k - suffix_bits, 2.0 ** round(k / 2 - log2(ways(k, starts)))
    rows = np.zeros((n - 1, prefix_bits - 1 + (2 << suffix_bits), WIDE))
    rows[:, 0] = scale * starts[:-1, None]
    inputs = np.tile([[0], [1]], (n, 1, WIDE))
    inputs[1:4] = (lane >> np.array([2, 1, 0])[:, None] & 1)[:, None]
    prefix, constants = np.zeros((prefix_bits, WIDE)), np.zeros((6, WIDE))
    prefix[0], constants[1] = lane >> 3, 1
    walk = EntropyWalk(
        n, prefix_bits, suffix_bits, *map(_vectors, (rows, prefix, inputs, constants))
    )
    sums, total = simd.zeros(len(words.stems) << words.tail), scale * ways(k, starts)
    for rest in range(1 << (prefix_bits - 1)):
        walk.prefix[WIDE:] = np.repeat(rest >> np.arange(prefix_bits - 1) & 1, WIDE)
        _walk(walk, words.stems, words.tail, sums)
    sums /= -total
    np.add(sums, log2(total) - LOG_OFFSET, out=out, casting="same_kind")
