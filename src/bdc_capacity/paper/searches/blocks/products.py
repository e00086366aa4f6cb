"""The two products of the LNO solver, in one depth-first pass over the inputs.

Identity: let F_a(s) = sum_u N(a, u) f(u s), over the outputs u s. Then F_(a c)(s) = F_a(s) +
F_a(c s), and F_x(empty) = sum_y N(x, y) f(y). The way down the tree of prefixes is `backward`;
the way up is its transpose, `forward`. At a leaf the one can feed the other, so an iteration
reads the row entropies once and stores nothing per input. A subtree's tables shrink with it,
which blocks the work for every level of cache. Each step takes two input bits, which more than
halves the loads and stores.

Layout: the string s is at index 2^|s| + s, first bit lowest, so c s is at 2 index(s) + c. Each
entry is a vector over the lane bits (see symmetry.Layout). Level l has 2 l input bits to go.
Its four sibling tables are placed by the `Tree`. A table is dead once its children exist, so the
way up writes over the way down, into memory that is still in cache.

A block is the 16 vectors of inputs under one table of level 2. A sweep has the precision of its
tables.
"""

from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.simd import Vec, cast, fma, load, splat, store

Four = tuple[Vec, Vec, Vec, Vec]
BLOCK_LEVEL, BLOCK_BITS = 2, 4


class Pass(NamedTuple):
    """What a sweep does. Unless it is `scored`, it reads or writes one value for each input."""

    down: bool  # takes sum_y N(x, y) f(y)
    scored: bool  # takes that minus beta H(x) as the score, whose power of 2 is the input's weight
    up: bool  # takes sum_x weight(x) N(x, y)


BACKWARD = Pass(down=True, scored=False, up=False)
PEAK = Pass(down=True, scored=True, up=False)
FORWARD = Pass(down=False, scored=False, up=True)
RESPOND = Pass(down=True, scored=True, up=True)


class Tree(NamedTuple):
    """The tables of one thread, and for each level where they are. The last level is the root."""

    tables: Floats
    start: Ints  # sibling i begins at start + i stride
    stride: Ints
    low: Ints  # the indices from low up to high can be nonzero
    high: Ints
    visited: Ints  # a bit for each child of the present node that the walk has entered


class Inputs(NamedTuple):
    """The inputs of one task, in the order of `symmetry.Layout`."""

    stems: Ints
    multiplicity: Floats  # for each of those
    tail: int
    values: Floats  # the product (BACKWARD), the input distribution (FORWARD), or row entropies


def make_tree(n: int, k: int, bits: int, dtype: type) -> Tree:
    """For subtrees of `bits` input bits. A block's table is whole, whatever k is."""
    to_go = np.arange(0, bits + 1, 2)
    low, high = 1 << np.maximum(0, to_go - (n - k)), 2 << np.minimum(max(k, BLOCK_BITS), to_go)
    stride = high + 6  # the padding keeps siblings out of each other's cache sets
    start = np.cumsum([0, 0, *(4 * stride[1:-1])])
    tables = simd.zeros(start[-1] + stride[-1], dtype)
    return Tree(tables, start, stride, low, high, np.zeros_like(low))


@inline
def _table(tree: Tree, level: int, path: int) -> int:
    return tree.start[level] + (path & 3) * tree.stride[level]


@inline
def _children(tables: Floats, table: int, i: int, room: int) -> Four:
    """Entry i of F_(a 00), .., F_(a 11). The string at i can grow by `room` bits."""
    own = load(tables, table + i)
    if room == 0:
        return own, own, own, own
    f0, f1 = load(tables, table + 2 * i), load(tables, table + 2 * i + 1)
    zero, one = own + f0, own + f1
    mixed = zero + f1
    if room == 1:
        return zero + f0, mixed, mixed, one + f1
    far = table + 4 * i
    return (
        zero + f0 + load(tables, far),
        mixed + load(tables, far + 2),
        mixed + load(tables, far + 1),
        one + f1 + load(tables, far + 3),
    )


@inline
def _parent(tables: Floats, table: int, i: int, room: int, four: Four) -> None:
    """The transpose of `_children`. Called for rising i, it sets each entry before adding to it."""
    w00, w01, w10, w11 = four
    zero, one = w00 + (w01 + w10), w11 + (w01 + w10)
    if room == 2:
        store(tables, table + 4 * i, w00)
        store(tables, table + 4 * i + 1, w10)
        store(tables, table + 4 * i + 2, w01)
        store(tables, table + 4 * i + 3, w11)
    store(tables, table + i, zero + w11 if i == 1 else load(tables, table + i) + (zero + w11))
    if room:
        near = table + 2 * i
        store(tables, near, zero + w00 if i == 1 else load(tables, near) + (zero + w00))
        store(tables, near + 1, one + w11 if i == 1 else load(tables, near + 1) + (one + w11))


@inline
def _span(tree: Tree, level: int, room: int) -> tuple[int, int]:
    """The indices of the children of a table at `level` whose strings have this much room."""
    low, high, top = tree.low[level - 1], tree.high[level - 1], tree.high[level]
    return low if room == 2 else max(low, top >> (room + 1)), min(high, top >> room)


@inline
def _zero(tables: Floats, start: int, stop: int) -> None:
    for i in range(start, stop):
        store(tables, i, cast(splat(0.0), tables))


@inline
def _descend(tree: Tree, level: int, path: int) -> None:
    """From one table at `level` to its four children."""
    tables, table = tree.tables, _table(tree, level, path)
    child, stride = tree.start[level - 1], tree.stride[level - 1]
    # Strings too short to occur are read as zeros, and the way up leaves sums there.
    _zero(tables, table + (tree.low[level] >> 2), table + tree.low[level])
    for room in range(2, -1, -1):
        start, stop = _span(tree, level, room)
        for i in range(start, stop):
            four = _children(tables, table, i, room)
            for c in range(4):
                store(tables, child + c * stride + i, four[c])


@inline
def _four(values: Floats, first: int, stride: int) -> Four:
    return (
        load(values, first),
        load(values, first + stride),
        load(values, first + 2 * stride),
        load(values, first + 3 * stride),
    )


@inline
def _ascend(tree: Tree, level: int, path: int) -> None:
    """From four children to their table at `level`. A child that was passed by has no mass."""
    tables, table = tree.tables, _table(tree, level, path)
    child, stride = tree.start[level - 1], tree.stride[level - 1]
    for c in range(4):
        if not tree.visited[level] >> c & 1:
            first = child + c * stride
            _zero(tables, first + tree.low[level - 1], first + tree.high[level - 1])
    tree.visited[level] = 0
    for room in range(2, -1, -1):
        start, stop = _span(tree, level, room)
        for i in range(start, stop):
            _parent(tables, table, i, room, _four(tables, child + i, stride))


@inline
def _ancestor(path: int, level: int) -> int:
    """The path of the node at this level above a block."""
    return path >> 2 * (level - BLOCK_LEVEL)


@inline
def _cast(four: Four, array: Floats) -> Four:
    return cast(four[0], array), cast(four[1], array), cast(four[2], array), cast(four[3], array)


@inline
def _block(
    mode: Pass, tree: Tree, table: int, values: Floats, first: int, beta: Vec, copies: Vec
) -> tuple[float, float]:
    """The last two levels, whose loops unroll. Returns the greatest score, and sum weight H."""
    tables, peak, weighted = tree.tables, cast(splat(-np.inf), tree.tables), beta - beta
    if mode.down:
        _zero(tables, table + 1, table + tree.low[BLOCK_LEVEL])
        for i in range(1, 8):
            four = _children(tables, table, i, 2)
            for c in range(4):
                store(tables, 8 * c + i, four[c])
    for c in range(4):
        f, w = _children(tables, 8 * c, 1, 2), _cast(_four(values, first + 4 * c, 1), tables)
        if mode.scored:
            h = w
            w = f[0] - beta * h[0], f[1] - beta * h[1], f[2] - beta * h[2], f[3] - beta * h[3]
            larger = simd.maximum(simd.maximum(w[0], w[1]), simd.maximum(w[2], w[3]))
            peak = simd.maximum(peak, larger)
            if mode.up:
                w = simd.exp2(w)
                w = copies * w[0], copies * w[1], copies * w[2], copies * w[3]
                weighted += fma(w[0], h[0], w[1] * h[1]) + fma(w[2], h[2], w[3] * h[3])
        elif mode.down:
            for i in range(4):
                store(values, first + 4 * c + i, cast(f[i], values))
        if mode.up:
            _parent(tables, 8 * c, 1, 2, w)
    if mode.up:
        for i in range(1, 8):
            _parent(tables, table, i, 2, _four(tables, i, 8))
    return simd.largest(peak), simd.total(weighted)


@inline
def _path(inputs: Inputs, block: int) -> int:
    bits = inputs.tail - BLOCK_BITS
    return inputs.stems[block >> bits] << bits | block & ((1 << bits) - 1)


@kernel
def sweep(mode: Pass, tree: Tree, inputs: Inputs, beta: float) -> tuple[float, float]:
    """One task. The root table holds f on the way down, and the masses after the way up.

    Returns the greatest score, and the sum of weight H.
    """
    root, tables, peak, weighted = len(tree.start) - 1, tree.tables, -np.inf, 0.0
    blocks = len(inputs.stems) << (inputs.tail - BLOCK_BITS)
    fresh = root  # the highest node above the next block that the walk has not yet entered
    for block in range(blocks):
        path = _path(inputs, block)
        for level in range(fresh if mode.down else 0, BLOCK_LEVEL, -1):
            _descend(tree, level, _ancestor(path, level))
        table, first = _table(tree, BLOCK_LEVEL, path), block << BLOCK_BITS
        copies = cast(splat(inputs.multiplicity[block >> (inputs.tail - BLOCK_BITS)]), tables)
        steepness = cast(splat(beta), tables)
        highest, part = _block(mode, tree, table, inputs.values, first, steepness, copies)
        peak, weighted = max(peak, highest), weighted + part
        following, fresh = _path(inputs, block + 1) if block + 1 < blocks else -1, BLOCK_LEVEL
        while fresh < root:
            if mode.up:
                tree.visited[fresh + 1] |= 1 << (_ancestor(path, fresh) & 3)
            if _ancestor(path, fresh + 1) == _ancestor(following, fresh + 1):
                break
            fresh += 1
            if mode.up:
                _ascend(tree, fresh, _ancestor(path, fresh))
    return peak, weighted
