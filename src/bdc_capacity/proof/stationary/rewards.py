"""R(u,w,q) for every edge and every q: the tuned twin of `witness.edge_reward`.

Identity: putting a bit u in front of a window maps a(u s) to d a(u s) + (1-d) a(s), and scales
the rest of a by d; likewise mu. So a depth-first walk builds the windows from their far end.
The maximum over tails t is one pass up a binary tree, which stops at the strings q.

Layout: a task fixes the farthest flips of the window, the lanes of a vector differ in the next
three, and the walk visits the rest. A table over strings of several lengths holds the string s
at 2^|s| + s. A table that depends on u holds u = 0 and u = 1 side by side.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT, Checkpoint
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.numerics.simd import LANES, Vec, fma, load, maximum, splat, store
from bdc_capacity.proof.stationary import witness
from bdc_capacity.proof.stationary.witness import OutputCode

Singles = NDArray[np.float32]

LANE_FLIPS = 3
CACHED_COSTS = 128
# A task yields up to 2^20 rewards, and they are offered to a checkpoint in up to 64 parts.
TASK_BITS, PARTS = 20, 64


class Walk(NamedTuple):
    """One task. All arrays but `lengths` hold vectors."""

    d: float
    lengths: Floats  # l[u, z]
    a: Floats  # [bits that the walk has put in front, string s]
    mu: Floats  # [the same, z]
    costs: Floats  # c(z) for each u
    tree: Floats  # for each u, a value at each beginning of the tail t
    out: Floats  # R + h(d) at [edge, q]


@inline
def _step(old: Floats, new: Floats, s: int, u: int, d: float, chance: Vec) -> None:
    """The new probabilities of 0 s and 1 s, from that of the old output beginning with s."""
    same, other = 2 * s + u, 2 * s + 1 - u
    store(new, same, fma(splat(1 - d), chance, splat(d) * load(old, same)))
    store(new, other, splat(d) * load(old, other))


@inline
def _prepend(walk: Walk, level: int, u: int) -> None:
    """Fill the next level with the distributions of this level's window, with u in front."""
    d, size, half = walk.d, walk.lengths.shape[1], walk.lengths.shape[1] // 2
    old, new = walk.a[level], walk.a[level + 1]
    store(new, 1, splat(d) * load(old, 1))
    for s in range(1, half):
        _step(old, new, s, u, d, load(old, s))
    # A string of m - 1 bits is also the beginning of two of m bits.
    for s in range(half, size):
        _step(old, new, s, u, d, load(old, s) + (load(old, s + half) + load(old, s + size)))
    old, new = walk.mu[level], walk.mu[level + 1]
    for s in range(half):
        _step(old, new, s, u, d, load(old, s) + load(old, s + half))


@inline
def _fill_costs(walk: Walk) -> None:
    """c(z) = (1-d) l(u|z) - (1-d) log V(1 | u z_1..z_(m-1)) - d log V(0|z), at the last level."""
    d, lengths, mu, costs = walk.d, walk.lengths, walk.mu[-1], walk.costs
    half, lose, keep = lengths.shape[1] // 2, splat(d), splat(1 - d)
    # The tree is not yet in use. It holds V(1 | u s) at 4s + u, and V(0 | u s) at 4s + 2 + u,
    # and then its logarithm. Three short loops overlap better than one long one.
    guess = walk.tree
    for s in range(half):
        # The output begins with u s if u is kept and s follows, or if u is lost and u s follows.
        kept = keep * (load(mu, s) + load(mu, s + half))
        for u in range(2):
            lost = lose * load(mu, 2 * s + u)
            scale = splat(1.0) / (kept + lost)
            store(guess, 4 * s + u, kept * scale)
            store(guess, 4 * s + 2 + u, lost * scale)
    for s in range(half):
        at = 4 * s
        logs = simd.log2(
            (load(guess, at), load(guess, at + 1), load(guess, at + 2), load(guess, at + 3))
        )
        for u in range(2):
            for z in (s, s + half):
                store(costs, 2 * z + u, splat((1 - d) * lengths[u, z]) - keep * logs[u])
            store(guess, at + 2 + u, logs[2 + u])
    for s in range(half):
        for u in range(2):
            z = 2 * s + u
            store(costs, 2 * z + u, load(costs, 2 * z + u) - lose * load(guess, 4 * s + 2 + u))


@inline
def visit(walk: Walk, path: int) -> None:
    """Go on from path - 1 to the window whose first bits are `path`, and fill in its costs."""
    depth, changed = len(walk.a) - 1, 1
    while changed < depth and not path >> (changed - 1) & 1:
        changed += 1
    for bit in range(min(changed, depth) - 1, -1, -1):
        _prepend(walk, depth - 1 - bit, path >> bit & 1)
    _fill_costs(walk)


@inline
def edge_of(path: int, u: int) -> int:
    """The flips of u and the path, up to that to the task's own first bit, which is 0."""
    bits = 2 * path + u
    return bits ^ bits >> 1


@inline
def _add_products(walk: Walk, string: int, z: int, count: int, tail: int) -> None:
    """tree[tail] += a[string + i] c(z + i) for i < count, in four sums so that steps overlap."""
    a, costs, tree = walk.a[-1], walk.costs, walk.tree
    even0, even1 = load(tree, 2 * tail), load(tree, 2 * tail + 1)
    odd0 = odd1 = splat(0.0)
    for i in range(0, count, 2):
        even, odd, at = load(a, string + i), load(a, string + i + 1), 2 * (z + i)
        even0 = fma(even, load(costs, at), even0)
        even1 = fma(even, load(costs, at + 1), even1)
        odd0 = fma(odd, load(costs, at + 2), odd0)
        odd1 = fma(odd, load(costs, at + 3), odd1)
    store(tree, 2 * tail, even0 + odd0)
    store(tree, 2 * tail + 1, even1 + odd1)


@inline
def _sum_by_tail(walk: Walk) -> None:
    """tree[t] = G(t), the sum of a(s) c(z) over the z = s t, taken in blocks of z."""
    size = walk.lengths.shape[1]
    a, costs, tree, block = walk.a[-1], walk.costs, walk.tree, min(size, CACHED_COSTS)
    for i in range(size):
        store(tree, i, splat(0.0))
    empty, zero, one = load(a, 1), load(a, 2), load(a, 3)
    for start in range(0, size, block):
        # The strings s of no bits and of one bit.
        for z in range(start, start + block, 2):
            for u in range(2):
                even, odd = load(costs, 2 * z + u), load(costs, 2 * z + 2 + u)
                store(tree, 2 * (size + z) + u, empty * even)
                store(tree, 2 * (size + z + 1) + u, empty * odd)
                store(tree, size + z + u, zero * even + one * odd)
        bits = 2
        while size >> bits:
            strings, count, z = 1 << bits, min(1 << bits, block), start
            while z < start + block:
                # s is the lowest `bits` bits of z, and t the rest.
                _add_products(walk, strings + (z & (strings - 1)), z, count, (size + z) >> bits)
                z += count
            bits += 1


@inline
def _worst_tails(tree: Floats, size: int, known: int) -> None:
    """From G, make tree[q] = R + h(d) for each of the `known` strings q of r bits.

    With n tails to a level, entry i of its 2n has the two children i + 2n and i + 4n.
    """
    n = size // 2
    while n >= known:
        for i in range(2 * n, 4 * n):
            store(tree, i, load(tree, i) + maximum(load(tree, i + 2 * n), load(tree, i + 4 * n)))
        n //= 2
    n = 1
    while n < known:
        for i in range(2 * n, 4 * n):
            for child in (i + 2 * n, i + 4 * n):
                store(tree, child, load(tree, child) + load(tree, i))
        n *= 2


@kernel
def _worst_rewards(walk: Walk) -> None:
    known = walk.out.shape[1] // LANES
    for path in range(len(walk.out) // 2):
        visit(walk, path)
        _sum_by_tail(walk)
        _worst_tails(walk.tree, walk.lengths.shape[1], known)
        for u in range(2):
            for q in range(known):
                store(walk.out[edge_of(path, u)], q, load(walk.tree, 2 * (known + q) + u))


def _run_task(
    fill: Callable[[Walk], None], code: OutputCode, task: int, window: int, block: Singles
) -> None:
    """block[q, lane, edge] = what `fill` gives minus h(d), rounded up to float32."""
    size, (known, _, edges) = 1 << code.m, block.shape
    levels = edges.bit_length() - 1
    a, mu, out = (
        simd.zeros(rows * vectors).reshape(rows, -1)
        for rows, vectors in ((levels, 2 * size), (levels, size), (edges, known))
    )
    far = [witness.window_bits(task * LANES + lane, window + 1 - levels) for lane in range(LANES)]
    for lane, bits in enumerate(far):
        a[0, lane::LANES], mu[0, lane::LANES] = witness.window_laws(code, bits)
    fill(Walk(code.d, code.lengths(), a, mu, simd.zeros(2 * size), simd.zeros(4 * size), out))
    values = out.reshape(edges, known, LANES).T - witness.binary_entropy(code.d)
    near = values.astype(np.float32)
    np.nextafter(near, np.float32(math.inf), out=near, where=near < values)
    for lane, bits in enumerate(far):
        # If the window ends in 1, its complement is the one that counts, and so is that of q.
        block[:, lane] = near[lane, :: -1 if bits[-1] else 1]


def window_rewards(
    code: OutputCode,
    window: int,
    r: int,
    threads: int,
    checkpoint: Checkpoint = NO_CHECKPOINT,
    fill: Callable[[Walk], None] = _worst_rewards,
) -> Singles:
    """R at [q, edge], rounded up to float32, and read-only. A search may `fill` in other values."""
    # There are at least 8 tasks where the window allows, and a walk has at least 2 edges.
    edges = 1 << max(1, min(window - 3, TASK_BITS - r) - LANE_FLIPS)
    table = np.empty((1 << r, 1 << window), np.float32)
    blocks = table.reshape(1 << r, -1, LANES, edges)
    parts = np.split(table, min(PARTS, blocks.shape[1]), axis=1)
    each = blocks.shape[1] // len(parts)
    done = [checkpoint.restore(f"rewards_{i}", rewards=part) for i, part in enumerate(parts)]

    def run(task: int) -> int:
        _run_task(fill, code, task, window, blocks[:, task])
        return task

    for task in in_order(run, [t for t in range(blocks.shape[1]) if not done[t // each]], threads):
        if (task + 1) % each == 0:
            checkpoint.offer(f"rewards_{task // each}", rewards=parts[task // each])
    table.flags.writeable = False
    return table
