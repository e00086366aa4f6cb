"""R(u,w,q) for each window: the tuned form of the definitions in docs/proof-general.md.

Layout: a function on the strings of at most m symbols is a *tree*, in which the empty string is 0
and string i followed by y is A i + 1 + y. The strings of k symbols begin at starts[k]. A window
is listed from its far end, and what it shares with the window before it is not computed again.
"""

from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.machine import run_all
from bdc_capacity.proof.general.channel import Strings

FLOOR = 2.0**-300  # added to each nominal probability, so that all have a logarithm
SHORT_ROW = 16
PART_WORDS = 1 << 25  # in one call of the kernel, under a second. Ctrl-C is heard between calls.


class RewardTables(NamedTuple):
    starts: Ints  # of each length from 0 to m + 1
    longest: int
    weights: Floats  # [u, tree]: W(s|u)
    masses: Floats  # [u, k]: the probability of a string of k symbols
    lengths: Floats  # [u, z]: the mean of len(s|z)
    tails: Floats  # [w_L, z]: the nominal tail


class Scratch(NamedTuple):
    """Trees. The first three have a row for each number of the window's symbols put in front."""

    cut: Floats  # a_w
    begun: Floats  # the probability that the window's output begins with a string
    nominal: Floats  # the same for μ_w
    logs: Floats  # of the last row of `nominal`
    longer: Floats  # μ_uw and then its logarithm, on the strings of m symbols alone
    costs: Floats  # c
    gains: Floats  # G, and then M


@inline
def _row(starts: Ints, k: int) -> slice:
    """The strings of k symbols."""
    return slice(starts[k], starts[k + 1])


@inline
def fill(out: Floats, value: float) -> None:
    for i in range(len(out)):
        out[i] = value


@inline
def add_scaled(out: Floats, factor: float, values: Floats) -> None:
    if factor != 0:
        for i in range(len(out)):
            out[i] += factor * values[i]


@inline
def _add_contracted(out: Floats, left: Floats, values: Floats) -> None:
    """out[t] += the sum over s of left[s] values[s t]."""
    n = len(out)
    if n >= SHORT_ROW:
        for s in range(len(left)):
            add_scaled(out, left[s], values[s * n :])
        return
    half, step = np.uint64(len(left) // 2), np.uint64(n)
    for t in range(n):
        column, far, other = values[t:], values[t + half * n :], left[half:]
        first, second = 0.0, other[half] * far[half * step] if len(left) % 2 else 0.0
        for s in range(half):
            first += left[s] * column[s * step]
            second += other[s] * far[s * step]
        out[t] += first + second


@inline
def _put_in_front(out: Floats, given: RewardTables, u: int, tree: Floats, length: int) -> None:
    """out[s z] += W(s|u) tree[z], for the strings s z of this length."""
    for k in range(min(length, given.longest) + 1):
        weights = given.weights[u][_row(given.starts, k)]
        rest = tree[_row(given.starts, length - k)]
        for s in range(len(weights) if given.masses[u, k] else 0):
            add_scaled(out[s * len(rest) : (s + 1) * len(rest)], weights[s], rest)


@inline
def _sum_upwards(tree: Floats, starts: Ints) -> None:
    """Add to each string all that begin with it."""
    size = np.uint64(starts[2] - 1)
    for k in range(len(starts) - 3, -1, -1):
        parents, children = tree[_row(starts, k)], tree[_row(starts, k + 1)]
        for y in range(size):
            for i in range(np.uint64(len(parents))):
                parents[i] += children[i * size + y]


@inline
def _logarithms(out: Floats, values: Floats) -> None:
    for i in range(0, len(values) // simd.LANES, 2):
        logs = simd.log2((simd.load(values, i), simd.load(values, i + 1)))
        simd.store(out, i, logs[0])
        simd.store(out, i + 1, logs[1])


@inline
def _extend(given: RewardTables, work: Scratch, depth: int, u: int) -> None:
    """From row `depth` of a_w and μ_w to the next."""
    starts, m = given.starts, len(given.starts) - 2
    cut, begun, nominal = work.cut[depth + 1], work.begun[depth + 1], work.nominal[depth + 1]
    for tree in (cut, begun, nominal):
        fill(tree, 0.0)
    for k in range(m + 1):
        _put_in_front(cut[_row(starts, k)], given, u, (work.cut if k < m else work.begun)[depth], k)
    add_scaled(begun, 1.0, cut)
    _sum_upwards(begun, starts)
    fill(nominal[_row(starts, m)], FLOOR)
    _put_in_front(nominal[_row(starts, m)], given, u, work.nominal[depth], m)
    _sum_upwards(nominal, starts)


@inline
def _costs(given: RewardTables, work: Scratch, u: int) -> None:
    """c(z). A string s of k symbols adds a term that depends on the first m - k symbols of z."""
    starts, m, size = given.starts, len(given.starts) - 2, np.uint64(given.starts[2] - 1)
    fill(work.longer, FLOOR)
    _put_in_front(work.longer, given, u, work.nominal[-1], m)
    _logarithms(work.longer, work.longer)
    fill(work.costs[_row(starts, m - given.longest)], 0.0)
    for k in range(given.longest, -1, -1):
        terms = work.costs[_row(starts, m - k)]
        if given.masses[u, k]:
            _add_contracted(terms, given.weights[u][_row(starts, k)], work.longer)
        add_scaled(terms, -given.masses[u, k], work.logs[_row(starts, m - k)])
        if k:
            children = work.costs[_row(starts, m - k + 1)]
            for y in range(size):
                for i in range(np.uint64(len(terms))):
                    children[i * size + y] = terms[i]
    add_scaled(work.costs[_row(starts, m)], 1.0, given.lengths[u])


@inline
def _worst_tails(given: RewardTables, work: Scratch, r: int, out: Floats) -> None:
    """The largest mean of c over the tails that begin with each q."""
    starts, m, size = given.starts, len(given.starts) - 2, given.starts[2] - 1
    gains, costs = work.gains, work.costs[_row(starts, m)]
    fill(gains, 0.0)
    for k in range(m + 1):
        _add_contracted(gains[_row(starts, k)], work.cut[-1][_row(starts, m - k)], costs)
    for i in range(starts[m] - 1, starts[r] - 1, -1):
        children = gains[size * i + 1 :]
        best = children[0]
        for y in range(1, size):
            best = max(best, children[y])
        gains[i] += best
    for i in range(starts[r]):
        for y in range(size):
            gains[size * i + 1 + y] += gains[i]
    for q in range(len(out)):
        out[q] = gains[starts[r] + q]


@kernel
def _walk(given: RewardTables, work: Scratch, windows: Ints, r: int, rewards: Floats) -> None:
    starts, m = given.starts, len(given.starts) - 2
    work.cut[0, 0] = work.begun[0, 0] = 1.0
    for state in range(len(windows)):
        window, shared = windows[state], 0
        while state and shared < len(window) and window[shared] == windows[state - 1, shared]:
            shared += 1
        if not shared:
            fill(work.nominal[0], 0.0)
            add_scaled(work.nominal[0][_row(starts, m)], 1.0, given.tails[window[0]])
            _sum_upwards(work.nominal[0], starts)
        for depth in range(shared, len(window)):
            _extend(given, work, depth, window[depth])
        _logarithms(work.logs, work.nominal[-1])
        for u in range(len(given.weights)):
            _costs(given, work, u)
            _worst_tails(given, work, r, rewards[state, u])


def window_rewards(
    strings: Strings, lengths: Floats, tails: Floats, windows: Ints, r: int, threads: int
) -> Floats:
    """R at [window, u, q], for the `lengths` and `tails` of `RewardTables`.

    The strings must be `shortened` to m symbols.
    """
    size, leaves = strings.outputs, lengths.shape[1]
    starts = np.cumsum([0, *(size**k for k in range(leaves.bit_length()) if size**k <= leaves)])
    masses = np.stack([each.sum(axis=1) for each in strings.by_length], axis=1)
    require(strings.longest < len(starts) - 1, "a string is longer than a word")
    lengths = np.ascontiguousarray(lengths)  # any other layout would compile a second kernel
    weights = np.hstack(strings.by_length)
    given = RewardTables(starts, strings.longest, weights, masses, lengths, tails)
    rewards = np.zeros((len(windows), strings.inputs, size**r))

    def run(part: slice) -> None:
        tree, last = (-(-count // 16) * 16 for count in (starts[-1], leaves))  # in whole vectors
        rows = [np.zeros((windows.shape[1] + 1, tree)) for _ in range(3)]
        work = Scratch(*rows, *map(np.zeros, (tree, last, tree, tree)))
        _walk(given, work, windows[part], r, rewards[part])

    step = max(1, min(PART_WORDS // (leaves * strings.inputs), max(64, len(windows) // 256)))
    run_all(run, [slice(i, i + step) for i in range(0, len(windows), step)], threads)
    return rewards
