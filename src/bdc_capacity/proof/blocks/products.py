"""sum_y N(x, y) f(y) and sum_x weight(x) N(x, y), one input bit at a time.

Identity: let F_a(s) = sum_u N(a, u) f(u s), over the outputs u s. Then F_(a c)(s) = F_a(s) +
F_a(c s), and F_x(empty) = sum_y N(x, y) f(y). The second sum takes the same steps transposed.

Layout: a table has the string s at 2^|s| + s, first bit lowest, so c s is at 2 index(s) + c. It
holds the strings that are no longer than k, or than the input that is still to come. Heads, rests
and lanes are those of `rows`.
"""

from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import kernel
from bdc_capacity.numerics.simd import load, splat, store
from bdc_capacity.proof.blocks.rows import head_bits


class Tables(NamedTuple):
    """One table for each depth from the head's on."""

    n: int
    head: int
    vectors: Floats
    start: Ints  # [depth]
    size: Ints  # [depth]


def _sizes(n: int, k: int) -> Ints:
    return 2 << np.minimum(k, n - np.arange(n + 1))


def _tables(n: int, k: int, dtype: type = np.float64) -> Tables:
    head, size = head_bits(n), _sizes(n, k)
    start = np.cumsum([0] * (head + 1) + list(size[head:]))
    return Tables(n, head, simd.zeros(start[-1], dtype), start, size)


@kernel
def _down(tables: Tables, rests: Ints, out: Floats) -> None:
    n, head, vectors, start, size = tables
    for i, rest in enumerate(rests):
        depth = n - 1 if i else head
        while depth > head and (rest ^ rests[i - 1]) >> (n - depth):
            depth -= 1
        for level in range(depth, n):
            old, new, c = start[level], start[level + 1], rest >> (n - 1 - level) & 1
            for s in range(1, size[level] // 2):
                store(vectors, new + s, load(vectors, old + s) + load(vectors, old + 2 * s + c))
            for s in range(size[level] // 2, size[level + 1]):
                store(vectors, new + s, load(vectors, old + s))
        store(out, i, load(vectors, start[n] + 1))


@kernel
def _up(tables: Tables, rests: Ints, weights: Floats) -> None:
    """A table is added to its parent, and cleared, once no later rest lies under it."""
    n, head, vectors, start, size = tables
    for i, rest in enumerate(rests):
        store(vectors, start[n] + 1, load(weights, i))
        for level in range(n - 1, head - 1, -1):
            old, new, c = start[level], start[level + 1], rest >> (n - 1 - level) & 1
            for s in range(1, size[level] // 2):
                longer = old + 2 * s + c
                store(vectors, longer, load(vectors, longer) + load(vectors, new + s))
            for s in range(1, size[level + 1]):
                store(vectors, old + s, load(vectors, old + s) + load(vectors, new + s))
                store(vectors, new + s, splat(0.0))
            if i + 1 < len(rests) and not (rest ^ rests[i + 1]) >> (n - level):
                break


def _head(n: int, lane: int) -> list[int]:
    return [lane >> shift & 1 for shift in reversed(range(head_bits(n)))]


def head_table(n: int, k: int, f: Floats) -> Floats:
    """F for each head, at [string, head]. The outputs of f are read first bit lowest."""
    sizes = _sizes(n, k)
    result = np.empty((sizes[head_bits(n)], simd.LANES))
    for lane in range(simd.LANES):
        table = np.concatenate((np.zeros(1 << k), f))
        for depth, c in enumerate(_head(n, lane)):
            table[: sizes[depth] // 2] += table[c : sizes[depth] : 2]
        result[:, lane] = table[: len(result)]
    return result


def row_sums(n: int, k: int, heads: Floats, rests: Ints) -> Floats:
    """sum_y N(x, y) f(y) at [rest, head], flat, from the `head_table` of f, in its precision."""
    tables, out = _tables(n, k, heads.dtype.type), simd.zeros(len(rests), heads.dtype.type)
    tables.vectors[: heads.size] = heads.ravel()
    _down(tables, rests, out)
    return out


def head_masses(n: int, k: int, weights: Floats, rests: Ints) -> Floats:
    """The transpose of `row_sums`."""
    tables = _tables(n, k)
    _up(tables, rests, weights)
    return tables.vectors.reshape(-1, simd.LANES)[: tables.size[tables.head]].copy()


def output_masses(n: int, k: int, heads: Floats) -> Floats:
    """The transpose of `head_table`: sum_x weight(x) N(x, y), from the sum of all `head_masses`."""
    sizes, masses = _sizes(n, k), np.zeros(1 << k)
    for lane in range(simd.LANES):
        table = np.zeros(2 << k)
        table[: len(heads)] = heads[:, lane]
        for depth, c in reversed(list(enumerate(_head(n, lane)))):
            table[c : sizes[depth] : 2] += table[: sizes[depth] // 2]
        masses += table[1 << k :]
    return masses
