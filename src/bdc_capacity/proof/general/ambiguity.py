"""A lower bound on H(S_1 | Y, X): how unsure the receiver stays of the first symbol's string.

The walk lengthens the input x one symbol at a time. A *path* is an output y of the symbols so far,
with a vector p whose lane k is the probability of y together with |S_1| = k. The last lane takes
all longer strings. A path that has become lighter than the threshold is *retired*, and adds

    φ(p) = sum_k p_k log(sum(p) / p_k).

Layout: y is numbered as in a tree (see `rewards`). The paths of all depths lie on one stack.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.numerics.simd import LANES, fma, load, splat, store
from bdc_capacity.proof.general.channel import Strings
from bdc_capacity.proof.general.source import Roots, SourceChain

MAX_PATHS, MAX_BLOCK, OUTSIDE = 1 << 21, 64, -1
TURN = 1 << 23  # of work, about 0.1 s. Ctrl-C is heard between turns.
LAST_NUMBER = 2**45  # a longer output is retired, so that no number overflows
TINY = 1e-290


class WalkSizes(NamedTuple):
    thresholds: Floats  # for each root, on a path's probability given that root
    block: int  # from 2 to MAX_BLOCK
    most_work: float  # past this, the roots that are left count as 0


class Table(NamedTuple):
    """At [u, j], the strings of u from the likeliest on, with a last one of probability 0."""

    chances: Floats
    rest: Floats  # the probability of this string and of all later ones
    shifts: Ints  # y s has the number y shift + number
    numbers: Ints
    lanes: Ints


class Stack(NamedTuple):
    outputs: Ints
    vectors: Floats
    totals: Floats  # of each vector
    values: Floats  # φ of each vector
    slots: Ints  # a hash table of the newest paths
    # For each depth:
    ends: Ints  # of its paths
    tried: Ints  # how many symbols have been appended to it
    states: Ints  # of the source, from the end of the root on
    weights: Floats  # the probability of its input
    sums: Floats  # over all that has been retired from it on


@inline
def _settle(stack: Stack, start: int, end: int, least: float) -> tuple[int, float]:
    """Retire the new paths that are lighter than `least`. The end of the others, and the sum."""
    kept, retired = start, 0.0
    for i in range(start, end):
        vector = load(stack.vectors, i)
        total = simd.total(vector)
        value = simd.total(vector * simd.log2(splat(total) / simd.maximum(vector, splat(TINY))))
        if total < least or stack.outputs[i] > LAST_NUMBER:
            retired += value
        else:
            store(stack.vectors, kept, vector)
            stack.outputs[kept] = stack.outputs[i]
            stack.totals[kept], stack.values[kept] = total, value
            kept += 1
    return kept, retired


@inline
def _append(
    table: Table, stack: Stack, u: int, start: int, end: int, least: float
) -> tuple[int, int, float]:
    """Put the string of u after each path. The end of the new paths, the work, and what retires."""
    chances, work, retired = table.chances[u], 0, 0.0
    for i in range(start, end):
        j = 0
        while stack.totals[i] * chances[j] >= least:
            j += 1
        work += j
        if end + work > MAX_PATHS:
            least = np.inf
            break
    mask, new = 1, end
    while mask < 2 * work and least < np.inf:
        mask = 2 * mask + 1
    for slot in range(mask + 1):
        stack.slots[slot] = -1
    for i in range(start, end):
        vector, j = load(stack.vectors, i), 0
        while stack.totals[i] * chances[j] >= least:
            output = stack.outputs[i] * table.shifts[u, j] + table.numbers[u, j]
            slot = (output * -0x61C8864680B583EB >> 40) & mask
            while stack.slots[slot] >= 0 and stack.outputs[stack.slots[slot]] != output:
                slot = (slot + 1) & mask
            if stack.slots[slot] < 0:
                stack.slots[slot], stack.outputs[new] = new, output
                store(stack.vectors, new, splat(0.0))
                new += 1
            path = stack.slots[slot]
            store(stack.vectors, path, fma(vector, splat(chances[j]), load(stack.vectors, path)))
            j += 1
        retired += table.rest[u, j] * stack.values[i]
    return new, work + end - start, retired


@inline
def _begin(table: Table, stack: Stack, first: int, state: int, threshold: float) -> int:
    """Depth 0, which has the strings of the first symbol. Returns their number."""
    count = 0
    while table.chances[first, count] > 0:
        store(stack.vectors, count, splat(0.0))
        stack.vectors[LANES * count + table.lanes[first, count]] = table.chances[first, count]
        stack.outputs[count] = table.numbers[first, count]
        count += 1
    stack.ends[0], stack.sums[0] = _settle(stack, 0, count, threshold)
    stack.weights[0], stack.states[0], stack.tried[0] = 1.0, state, 0
    return count


@kernel
def _walk(
    table: Table,
    stack: Stack,
    source: SourceChain,
    root: Ints,
    state: int,
    threshold: float,
    block: int,
    depth: int,
    turn: int,
) -> tuple[int, int]:
    """Go on from this depth for a turn of so much work. Returns the depth and the work.

    A walk begins and ends at the depth OUTSIDE. It leaves in sums[0] the mean over the inputs that
    begin with the root.
    """
    work = 0
    if depth == OUTSIDE:
        depth, work = 0, _begin(table, stack, root[0], state, threshold)
    while work <= turn:
        start, end = stack.ends[depth - 1] if depth else 0, stack.ends[depth]
        forced = depth + 1 < len(root)
        if start == end or stack.tried[depth] == (1 if forced else source.chances.shape[1]):
            if not depth:
                return OUTSIDE, work
            depth -= 1
            stack.sums[depth] += stack.sums[depth + 1]
            continue
        u = root[depth + 1] if forced else stack.tried[depth]
        stack.tried[depth] += 1
        weight = stack.weights[depth] * (1.0 if forced else source.chances[stack.states[depth], u])
        if weight > 0:
            least = threshold / weight
            new, steps, early = _append(table, stack, u, start, end, least)
            depth, work = depth + 1, work + steps
            least = least if depth + 1 < block else np.inf
            stack.ends[depth], late = _settle(stack, end, new, least)
            stack.weights[depth], stack.tried[depth] = weight, 0
            stack.sums[depth] = weight * (early + late)
            stack.states[depth] = state if forced else source.after[stack.states[depth - 1], u]
    return depth, work


def _table(strings: Strings) -> Table:
    sizes = [each.shape[1] for each in strings.by_length]
    chances = np.hstack([*strings.by_length, np.zeros((strings.inputs, 1))])
    numbers = np.argsort(-chances, axis=1, kind="stable")
    chances = np.take_along_axis(chances, numbers, axis=1)
    lengths = np.repeat(np.arange(len(sizes) + 1), [*sizes, 1])[numbers]
    rest = chances[:, ::-1].cumsum(axis=1)[:, ::-1].copy()
    return Table(chances, rest, strings.outputs**lengths, numbers, np.minimum(lengths, LANES - 1))


def _stack() -> Stack:
    paths = np.empty(MAX_PATHS, np.int64), simd.zeros(MAX_PATHS), *np.empty((2, MAX_PATHS))
    depths = *np.empty((3, MAX_BLOCK), np.int64), *np.empty((2, MAX_BLOCK))
    return Stack._make((*paths, np.empty(4 * MAX_PATHS, np.int32), *depths))


def ambiguities(
    strings: Strings, source: SourceChain, roots: Roots, walk: WalkSizes, threads: int
) -> tuple[Floats, int]:
    """The bound given that the input begins with each root, and the work that it took.

    Whether the work passes `most_work` does not depend on the threads.
    """
    table, values, work = _table(strings), np.zeros(len(roots.states)), 0
    waiting, turn = iter(range(len(values))), int(min(TURN, max(walk.most_work, 0) / 8))

    def turns() -> Iterator[int]:
        """One thread's work in each turn. It takes whichever root is next."""
        stack, done = _stack(), 0
        for i in waiting:
            root, depth = (roots.symbols[i], roots.states[i], walk.thresholds[i]), OUTSIDE
            while True:
                depth, steps = _walk(table, stack, source, *root, walk.block, depth, turn - done)
                done += steps
                if depth == OUTSIDE:
                    break
                yield done
                done = 0
            values[i] = stack.sums[0]
        yield done

    walkers = [turns() for _ in range(threads)]
    while work <= walk.most_work:
        if not (more := sum(in_order(lambda each: next(each, 0), walkers, threads))):
            break
        work += more
    return values, work
