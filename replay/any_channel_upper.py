"""The upper bound of docs/proof-general.md.

    C <= max over (u,w,q) of [ R(u,w,q) + sum_s W(s|w_L) f(w', (s q)[r]) - f(w,q) ] + charge.

A function of strings is a *tree*: the string of j symbols with the number y is at start[j] + y, so
that the node i has the children A i + 1 to A i + A. A window is numbered with w_L highest, and the
least one of each orbit is listed.
"""

from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
from any_channel_model import MOST_WORDS, Channel, has_run, mean_log, orbits, word_weights
from arithmetic import LOG_ERROR, Array, Interval, down, log2, product, up
from certificate import Fields, require
from numba import config, njit

FLOOR = 2.0**-300
DAMPING = 0.8
PARTS = 64  # shares of the windows, for the threads


class Setting(NamedTuple):
    inputs: int
    outputs: int
    longest: int
    m: int
    r: int
    window: int
    start: Array
    chances: Array  # a tree of W(.|u) for each u, with strings cut to m symbols, rounded once
    lengths: Array  # at least the mean of len(S|z), at [u, z]
    tails: Array  # a tree of the nominal distribution of t for each w_L


class Graph(NamedTuple):
    last: Array  # w_L
    target: Array  # the listed window for w', at [w, u], or -1 if u w has too long a run
    element: Array  # the symmetry that takes that window to w'
    back: Array  # the image of q under the inverse of a symmetry, at [element, q]
    first: Array  # the moves of w_L are those from first[w_L] to first[w_L + 1]
    before: Array  # a move's q,
    after: Array  # its (s q)[r],
    chance: Array  # and at least its probability


@njit(inline="always")
def level(start: Array, tree: Array, j: int) -> Array:
    return tree[start[j] : start[j + 1]]


@njit(inline="always")
def add_multiple(total: Array, factor: float, terms: Array, offset: int) -> None:
    terms = terms[offset:]
    for i in range(len(total)):
        total[i] += factor * terms[i]


@njit
def beginnings(s: Setting, law: Array) -> Array:
    """The probability that the string begins with v, for each v. It adds m A roundings."""
    total = law.copy()
    for node in range(s.start[s.m] - 1, -1, -1):
        value = total[node]
        for y in range(s.outputs):
            value += total[s.outputs * node + 1 + y]
        total[node] = value
    return total


@njit
def prepend(s: Setting, law: Array, begins: Array, u: int) -> Array:
    """The distribution, cut to m symbols, once u is put before the input. Adds K + 3 roundings."""
    out = np.zeros(len(law))
    for k in range(s.longest + 1):
        for string, chance in enumerate(level(s.start, s.chances[u], k)):
            for j in range(s.m - k + 1 if chance else 0):
                size = s.start[j + 1] - s.start[j]
                at = s.start[j + k] + string * size
                rests = law if j + k < s.m else begins
                add_multiple(out[at : at + size], chance, rests, s.start[j])
    return out


@njit
def nominal_step(s: Setting, law: Array, begins: Array, u: int) -> Array:
    """At least μ_uw, for the numbers M_w in `begins` as they stand."""
    out = prepend(s, law, begins, u)
    top = level(s.start, out, s.m)
    for z in range(len(top)):
        top[z] = up(top[z] + FLOOR, s.longest + 4)
    return out


@njit(error_model="numpy")
def surprises(chances: Array, side: float) -> Array:
    """A bound on 1 - log p, from above if side is 1 and below if -1, but for two roundings.

    The 1 keeps it positive, and cancels between μ and M.
    """
    out = np.empty(len(chances))
    for i in range(len(out)):
        out[i] = (1 + side * LOG_ERROR) - log2(chances[i])
    return out


@njit
def costs(s: Setting, of_m: Array, of_mu: Array, u: int) -> Array:
    """At least c(z), from the surprises of M_w and of μ_uw. Strings of k symbols see z[m-k]."""
    c = np.zeros(1)
    for k in range(s.longest, -1, -1):
        chances, gain = level(s.start, s.chances[u], k), level(s.start, of_m, s.m - k)
        new, mass, roundings = np.zeros(len(gain)), chances.sum(), len(chances) + 4
        for string, chance in enumerate(chances):
            if chance:
                add_multiple(new, chance, of_mu, string * len(new))
        for y in range(len(new)):
            new[y] = up(up(mass * gain[y], roundings) - down(new[y], roundings))
        spread = len(new) // len(c)
        for y in range(len(c)):
            for z in range(y * spread, (y + 1) * spread):
                new[z] += c[y]
        for z in range(len(new)):
            new[z] = up(new[z])
        c = new
    lengths = s.lengths[u]
    for z in range(len(c)):
        c[z] = up(c[z] + lengths[z])
    return c


@njit
def worst_cost(s: Setting, a: Array, c: Array) -> Array:
    """The mean of c under the worst t that begins with q, for each q: a pass over the tree of t."""
    value, base = np.zeros(len(a)), s.outputs
    for k in range(s.m + 1):
        term = level(s.start, value, k)
        for string, chance in enumerate(level(s.start, a, s.m - k)):
            if chance:
                add_multiple(term, chance, c, string * len(term))
    for node in range(s.start[s.m] - 1, s.start[s.r] - 1, -1):
        worst = 0.0
        for y in range(base):
            worst = max(worst, value[base * node + 1 + y])
        value[node] += worst
    for node in range(1, s.start[s.r + 1]):
        value[node] += value[(node - 1) // base]
    return level(s.start, value, s.r)


@njit(nogil=True)
def fill_rewards(s: Setting, windows: Array, target: Array, rewards: Array) -> None:
    """Store at least R. Consecutive windows share the distributions of their common far end."""
    a = [np.zeros(s.start[s.m + 1]) for _ in range(s.window + 1)]
    nominal = a.copy()
    a[0][0] = 1
    roundings = s.window * (s.m * s.outputs + s.longest + 3) + s.outputs**s.m + s.m + 2
    for i, w in enumerate(windows):
        for j in range(s.window):
            place = s.inputs ** (s.window - 1 - j)
            if i == 0 or w // place != windows[i - 1] // place:
                u = w // place % s.inputs
                far = nominal[j] if j else s.tails[u]
                a[j + 1] = prepend(s, a[j], beginnings(s, a[j]), u)
                nominal[j + 1] = nominal_step(s, far, beginnings(s, far), u)
        begins = beginnings(s, nominal[-1])
        of_m = surprises(begins, 1.0)
        for u in range(s.inputs):
            if target[i, u] >= 0:
                mu = level(s.start, nominal_step(s, nominal[-1], begins, u), s.m)
                c = costs(s, of_m, surprises(mu, -1.0), u)
                for q, value in enumerate(worst_cost(s, a[-1], c)):
                    rewards[i, u, q] = up(value, roundings)


@njit(nogil=True)
def fill_brackets(g: Graph, rewards: Array, f: Array, brackets: Array, part: slice) -> None:
    """Store at least the largest bracket over u. Neither f nor a reward is negative."""
    total = np.empty(f.shape[1])
    for w in range(part.start, part.stop):
        brackets[w].fill(-np.inf)
        first, end = g.first[g.last[w]], g.first[g.last[w] + 1]
        for u in range(g.target.shape[1]):
            if g.target[w, u] >= 0:
                for q in range(len(total)):
                    total[q] = rewards[w, u, q]
                for move in range(first, end):
                    ahead = f[g.target[w, u], g.back[g.element[w, u], g.after[move]]]
                    total[g.before[move]] += g.chance[move] * ahead
                for q in range(len(total)):
                    brackets[w, q] = max(brackets[w, q], up(up(total[q], len(total) + 1) - f[w, q]))


def mean_lengths(channel: Channel, weights: Array, m: int) -> Array:
    """At least sum_s W(s|u) len(s|z), at [u, z]: each ending of s pays for its first symbol."""
    base, weights = channel.outputs, weights.reshape(channel.outputs, -1)
    code = up(log2(up(weights.sum(axis=0) / weights)) + LOG_ERROR)
    total = np.zeros((channel.inputs, base**m))
    for k in range(1, channel.longest + 1):
        endings = sum(w.reshape(len(w), -1, base**k).sum(axis=1) for w in channel.chances[k:])
        seen = min(base**k, code.size)  # a longer ending's first symbol sees only its head
        heads = np.asarray(endings).reshape(channel.inputs, seen, -1).sum(axis=2)
        means = product(heads, code.reshape(seen, -1))
        total += np.repeat(means, base**m // means.shape[1], axis=1)
    return up(total, 3 * base**channel.longest + 2 * channel.longest + 4)


def first_symbols(channel: Channel, m: int) -> Array:
    """For each u, a tree of the distribution of its string cut to m symbols, rounded once."""
    base = channel.outputs
    tree = np.zeros((channel.inputs, sum(base**j for j in range(m + 1))))
    for u, law in enumerate(channel.laws):
        nodes: dict[int, Fraction] = defaultdict(Fraction)
        for string, chance in law.items():
            nodes[reduce(lambda node, y: base * node + 1 + y, string[:m], 0)] += chance
        tree[u, list(nodes)] = [float(chance) for chance in nodes.values()]
    return tree


def nominal_tails(channel: Channel, stay: float, m: int) -> Array:
    """Not trusted: any distribution would do."""
    base = channel.outputs
    law = np.zeros((channel.inputs, base))
    for chances in channel.chances[1:]:
        law += chances.reshape(len(law), -1, base).sum(axis=1)
    law[law.sum(axis=1) == 0] = 1
    step = stay * np.eye(base) + (1 - stay) / base
    law = product(law / law.sum(axis=1, keepdims=True), step)
    for _ in range(m - 1):
        law = (law.reshape(len(law), -1, base, 1) * step).reshape(len(law), -1)
    return law


def graph(channel: Channel, window: int, r: int) -> tuple[Array, Graph]:
    """The listed windows, and the edges between them."""
    inputs, base, run = channel.inputs, channel.outputs, channel.max_run or window + 1
    least, orbit, element = orbits(channel.sigma, window)
    allowed = ~has_run(least, inputs, window, run)
    windows = least[allowed]
    edges = windows[:, None] * inputs + np.arange(inputs)
    following = edges % inputs**window
    target = (np.cumsum(allowed) - 1)[orbit[following]]
    target[has_run(edges, inputs, window + 1, run)] = -1

    q, inverse = np.arange(base**r), np.argsort(channel.tau, axis=1)
    back = np.zeros((len(inverse), len(q)), np.int64)
    for j in range(r):
        back += inverse[:, q // base**j % base] * base**j
    moves = np.zeros((inputs, len(q), len(q)))
    for k, chances in enumerate(channel.chances):
        for string in np.flatnonzero(chances.any(axis=0)):
            moves[:, q, (string * len(q) + q) // base**k] += chances[:, string, None]
    symbol, before, after = (index.copy() for index in np.nonzero(moves))
    chance = up(moves[symbol, before, after], 2 * base**channel.longest + 1)
    first, last = np.searchsorted(symbol, np.arange(inputs + 1)), windows // inputs ** (window - 1)
    return windows, Graph(last, target, element[following], back, first, before, after, chance)


def memoryless_bound(channel: Channel) -> float:
    """At least max_u D(W(.|u) || the mean of the rows of W)."""
    laws, bounds = channel.laws, []
    for law in laws:
        ratios = [len(laws) * p / sum(other.get(s, 0) for other in laws) for s, p in law.items()]
        bounds.append(mean_log(law, ratios).hi)
    return max(bounds)


def upper_bound(fields: Fields, channel: Channel) -> float:
    inputs, base = channel.inputs, channel.outputs
    m, window = fields.integer("m", 1, 20), fields.integer("window", 1, 26)
    order, r = fields.integer("order", 1, m), fields.integer("r", 0, m)
    stay, passes = float(fields.number("stay", 0, 1)), fields.integer("passes", 0, 10**6)
    require(base**m <= 2**20, "m is too large")
    require(base**r <= 256, "r is too large")
    require(inputs**window <= MOST_WORDS, "window is too large")
    lengths = mean_lengths(channel, word_weights(fields, channel.tau, order, 1), m)
    start, longest = np.cumsum([0] + [base**j for j in range(m + 1)]), min(channel.longest, m)
    tree = first_symbols(channel, longest)
    tails = np.hstack([np.zeros((inputs, start[m])), nominal_tails(channel, stay, m)])
    s = Setting(inputs, base, longest, m, r, window, start, tree, lengths, tails)
    windows, g = graph(channel, window, r)
    require(g.target.size * base**r <= 2**29, "window and r are too large")

    rewards = np.full((len(windows), inputs, base**r), np.inf)
    f, brackets = np.zeros((2, len(windows), base**r))
    size = -(-len(windows) // PARTS)
    parts = [slice(w, min(w + size, len(windows))) for w in range(0, len(windows), size)]
    bound = memoryless_bound(channel)
    with ThreadPoolExecutor(config.NUMBA_NUM_THREADS) as pool:
        list(pool.map(lambda p: fill_rewards(s, windows[p], g.target[p], rewards[p]), parts))
        require(np.isfinite(rewards[g.target >= 0]).all(), "a reward is not finite")
        for _ in range(passes + 1):
            list(pool.map(partial(fill_brackets, g, rewards, f, brackets), parts))
            require(np.isfinite(brackets).all(), "f is not finite")
            bound = min(bound, brackets.max())
            f += DAMPING * brackets
            f -= f.min()
    return float((Interval.of(bound) + channel.charge).hi)
