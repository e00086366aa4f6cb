"""Replay a `runs` certificate: docs/proof-runs.md.

    C >= sum_s nu(s) [ output(s) - noise(s) + gain(s) ] / m.

`output` and, since f is kept at or above 0, Sf increase with every probability in them. `noise`
charges whatever mass is missing at the rate `tail`. So lower bounds on the probabilities serve for
all three.
In an index, a run is the number of its length. An array that is no Interval holds lower bounds.
"""

from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from itertools import product as tuples
from math import ceil, comb
from typing import NamedTuple

import numpy as np
from arithmetic import (
    LOG_E,
    LOG_ERROR,
    Array,
    Interval,
    below,
    down,
    exp_minus,
    log2,
    product,
    stationary,
    up,
)
from certificate import Fields, Proved, main, rate_proved, require
from numba import config, njit

NEGLIGIBLE = 1e-12  # merges that are rarer than this are left to the tail


class Model:
    """The channel, the source, and the two cuts."""

    def __init__(self, fields: Fields) -> None:
        self.deletion, self.mu = fields.channel()
        self.d = Interval.of(1 - self.mu) if self.deletion else exp_minus(self.mu)
        self.depth, self.longest = fields.integer("depth", 0, 64), fields.integer("longest", 1, 400)
        self.lengths = np.array(fields.integer("lengths", 1, 10**6, depth=1))
        n = self.n = len(self.lengths)
        require(len(set(self.lengths)) == n <= 16, "lengths must be at most 16 distinct numbers")
        rows = fields.number("transition", 0, 10**15, depth=2)
        require(len(rows) in (1, n, n * n), "transition must have 1, n or n^2 rows")
        require(
            all(len(row) == n and sum(row) for row in rows),
            "a row of transition is not a distribution",
        )
        rows = [[p / sum(row) for p in row] for row in rows] * (n * n // len(rows))
        self.T = Interval.of([rows[n * a : n * a + n] for a in range(n)])
        bits = np.arange((self.depth + 1) * self.lengths.max() + 1)
        lo, hi = (np.cumprod(np.where(bits, end, 1)) for end in (self.d.least, self.d.hi))
        self.power = Interval(below(lo, bits), up(hi, bits))  # d^a
        self.silent = self.power[self.lengths]

    def advance(self, chances: Array) -> Array:
        """The matrix on states with these entries at [(a,b), (b,c)]."""
        return np.einsum("abc,bx->abxc", chances, np.eye(self.n)).reshape(self.n**2, -1)

    def in_range(self, r: int) -> bool:
        """Whether d^(z+r) is large enough for `g`. Steps for which it is not are dropped."""
        return self.power.lo[r + self.lengths.max()] > 2.0**-380

    def g(self, r: int, last: int) -> Interval:
        """g(z,r,k) at [z, k-1], for k up to `last`, from rho(a,k) / rho(a,k-1)."""
        a, k = np.append(self.lengths + r, r)[:, None], np.arange(1, last + 1)
        odds = self.mu / (1 - self.mu) if self.deletion else self.mu
        rises = np.cumprod(np.maximum(a - self.deletion * (k - 1), 0) / k * float(odds), axis=1)
        rho = Interval(below(rises, 4 * k), up(rises, 4 * k)) * self.power[a]
        return rho[:-1] - self.silent[:, None] * rho[-1]


def open_states(model: Model) -> tuple[Interval, Interval]:
    """nu and m. The map nu -> π - nu F0 takes an interval around its fixed point to another."""
    n, lazy = model.n, below((np.eye(model.n**2) + model.advance(model.T.least)) / 2)
    least = Interval.of(stationary(lazy).reshape(n, n))
    pi = Interval(least.lo, (least + (1 - least.sum())).hi)
    nu, vanish = Interval(np.zeros((n, n)), pi.hi), model.T * model.silent
    for _ in range(300):
        nu = pi - (nu[:, :, None] * vanish).sum(axis=0)
    return nu, (pi * model.lengths).sum()


def merges(model: Model) -> Iterator[tuple[int, Array]]:
    """Pairs (r, V) whose matrices add up to at most V_r."""
    n, step = model.n, model.advance(model.T.least)
    merge = below(product(model.advance((model.T * model.silent).least), step), n * n)
    level = {0: np.eye(n * n)}
    for _ in range(model.depth + 1):
        following: dict[int, Array] = defaultdict(lambda: np.zeros((n * n, n * n)))
        for r, matrix in level.items():
            if matrix.sum(axis=1).max() > NEGLIGIBLE and model.in_range(r):
                yield r, matrix
                matrix = below(product(matrix, merge), n * n)
                for e, length in enumerate(model.lengths):  # each e has columns of its own
                    following[r + length][:, e::n] = matrix[:, e::n]
        level = following


def output_less_noise(model: Model) -> Array:
    n, largest = model.n, int(model.lengths.max())
    live = (model.T * (1 - model.silent)).sum(axis=2)
    least_live = Interval.of(live.lo.min())
    tail = LOG_E + ((Interval.of(1) / least_live + model.depth + 1) * largest * model.mu + 1).log2()
    saved = Interval.of(np.zeros((n, n)))  # sum_r (V_r live)(b,z) (tail - G(z,r))
    steps, terms = np.zeros((model.longest, n, n, n * n)), 0  # sum_r g(z,r,k) V_r[(b,z), s']
    for r, matrix in merges(model):
        # rho(a,k) <= 2^(1.5 mu a - k), so all later k add under 2^-90 to G. As in law.py,
        # G = sum φ(g) - (1 - d^z) log e, where φ(x) = x log(e/x) increases on [0, 1].
        g = model.g(r, max(ceil(3 * model.mu * int(largest + r) / 2) + 100, model.longest))
        most = np.minimum(g.hi, 1)
        phi = up((most * (LOG_E.hi + 2 * LOG_ERROR - log2(most))).sum(axis=1), most.shape[1])
        entropy = Interval.of(phi) + 2.0**-90 - LOG_E * (1 - model.silent)
        mass = below(product(matrix, live.least.ravel()), n * n).reshape(n, n)
        saved += Interval.of((tail - entropy).least) * mass
        steps += g.least.T[: model.longest, None, :, None] * matrix.reshape(n, n, -1)
        terms += 1
    lost_runs = -model.d.log2() * model.silent * model.lengths
    noise = (model.T * (tail - saved + lost_runs)).sum(axis=2)

    steps = np.einsum("abz,kbzs->kabs", model.T.least, steps).reshape(model.longest, n * n, -1)
    steps = below(steps, terms + n + 1)  # A_k
    ahead = below(np.einsum("kst,t->sk", steps, live.least.ravel()), n * n)
    ahead = below(np.einsum("jst,tk->sjk", steps, ahead), n * n)
    output = np.zeros(n * n)
    for first in steps:
        masses = below(product(first, ahead), n * n)  # P_s(k1, k2, k3) at [s, k2, k3]
        totals = below(masses.sum(axis=2, keepdims=True), model.longest)
        surprise = np.maximum(log2(totals) - 3 * LOG_ERROR - log2(masses), 0)
        output = below(output + (masses * surprise).sum(axis=(1, 2)), model.longest**2 + 1)
    return (Interval.of(output.reshape(n, n)) - noise).lo


class Shapes(NamedTuple):
    """The kept shapes that differ only in k."""

    last: tuple[int, int]  # e_i and e_(i+1)
    path: Array | None  # after a merge, the probability of going from v to run j+2i-1 and on to e_i
    chances: Array  # g(z,r,k) / (1 - d^z)
    matrices: Array  # M


def kept_shapes(model: Model, nu: Array, threshold: float) -> dict[tuple[int, int], list[Shapes]]:
    """For each (p,z). A frequency only decides what is kept, and needs no accuracy."""
    T, silent, sounds = model.T.least, model.silent.least, (1 - model.silent).least
    omega = cache(comb if model.deletion else pow)
    g_of = cache(lambda r: model.g(r, model.longest))

    def matrix(e: list[int], k: int) -> Array:
        """M from exact integers. Here e[t + 1] is e_t."""
        i, weights = len(e) - 3, [[0] * 3 for _ in range(3)]
        for a, b in tuples(range(3), repeat=2):
            if a <= i + b:
                rest = sum(e[a + 1 : i + b + 1])
                weights[a][b] = omega(e[a] + rest, k) - omega(rest, k)
        true = weights[1][1]
        return below(np.array([[min(w, true << 400) / true for w in row] for row in weights]))

    def walk(e: list[int], seen: Array, path: Array | None, reach: Array) -> Iterator[Shapes]:
        """e is e_-1 .. e_i. reach[v, o] is the probability, given v, of e and o as run j+2i+1."""
        r, here = int(model.lengths[e[2:]].sum()), product(reach.T, seen)
        if len(e) - 2 > model.depth or here.sum() < threshold or not model.in_range(r):
            return
        g = g_of(r)[e[1]]
        for following in range(model.n):
            then = T[e[-1], :, following]
            ks = np.flatnonzero((here * sounds * then).sum() * g.lo >= threshold)
            if len(ks):
                runs = model.lengths[[*e, following]].tolist()
                matrices = np.array([matrix(runs, k + 1) for k in ks.tolist()])
                chances = (g[ks] / (1 - model.silent[e[1]])).least
                yield Shapes((e[-1], following), path, chances, matrices)
            merged = below(reach * silent * then, 2)
            further = below(product(merged, T[:, following]), model.n)
            yield from walk([*e, following], seen, merged, further)

    return {
        (p, z): list(walk([p, z], product(T[:, z].T, nu[p] * T[p, :, z]), None, np.eye(model.n)))
        for p, z in tuples(range(model.n), repeat=2)
    }


@njit(error_model="numpy")
def box(grid: Array, x: float) -> tuple[int, int, float]:
    """Two points, and a probability for the second with which their mean is at most x."""
    low = int(np.searchsorted(grid, x, side="right")) - 1
    if low == len(grid) - 1:
        return low, low, 0.0
    return low, low + 1, below((x - grid[low]) / (grid[low + 1] - grid[low]), 3)


@njit(nogil=True, error_model="numpy")
def sum_over_k(
    chances: Array, matrices: Array, behind: Array, ahead: Array, f: Array, mass: Array
) -> Array:
    """sum_k `chance` [ reward mass + f(A', B') ] on the grid, but for len(chances) + 8 roundings.

    The last axis of f and of mass runs over the odd runs of the next context.
    """
    out = np.zeros(f.shape)
    for k, chance in enumerate(chances):
        M = matrices[k]
        for a, A in enumerate(behind):
            for b, B in enumerate(ahead):
                N = max(below(A * M[0, 1] + 1 + B * M[2, 1], 3), 1.0)
                a0, a1, s = box(behind, below((A * M[0, 0] + M[1, 0] + B * M[2, 0]) / N, 4))
                b0, b1, t = box(ahead, below((A * M[0, 2] + M[1, 2] + B * M[2, 2]) / N, 4))
                reward = max(log2(N) - 2 * LOG_ERROR, 0.0)
                for o in range(len(mass)):
                    low = (1 - t) * f[a0, b0, o] + t * f[a0, b1, o]
                    high = (1 - t) * f[a1, b0, o] + t * f[a1, b1, o]
                    out[a, b, o] += chance * (reward * mass[o] + (1 - s) * low + s * high)
    return out


def gain(model: Model, fields: Fields, nu: Array) -> Array:
    n, T, sweeps = model.n, model.T.least, fields.integer("sweeps", 0, 1000)
    if not sweeps:
        return np.zeros((n, n))
    grids = [np.array(fields.number(key, 0, 2**64, depth=1), float) for key in ("behind", "ahead")]
    require(all(g[0] == 0 and np.all(np.diff(g) > 0) for g in grids), "a grid must rise from 0")
    threshold = float(fields.number("threshold", 1e-16, 1))
    shapes = kept_shapes(model, nu, threshold * (1 - 1e-6))
    points = len(grids[0]), len(grids[1])

    # The next context is (o, e, x, y), with e = e_i and y = e_(i+1). With no merge, o is u and x is
    # v. After a merge x is summed out at once, and `path` takes v to o.
    closing = (model.T * (1 - model.silent)[:, None]).least  # at [e, x, y]
    masses = np.einsum("exy,o->eyox", closing, np.ones(n)), np.einsum("exy,oex->eyox", closing, T)

    def apply(direct: Array, merged: Array, start: tuple[int, int]) -> Array:
        """Sf at [A, B, u, v], for the contexts with this (p,z)."""
        with_u, without_u = np.zeros((*points, n * n)), np.zeros((*points, n))
        for last, path, chances, matrices in shapes[start]:
            if path is None:
                mass = masses[0][last].ravel()
                with_u += sum_over_k(chances, matrices, *grids, direct[last], mass)
            else:
                mass = masses[1][last].sum(axis=1)
                sums = sum_over_k(chances, matrices, *grids, merged[last], mass)
                without_u += np.einsum("abo,vo->abv", sums, path)
        roundings = len(shapes[start]) + model.longest + 2 * n + 12
        return below(with_u.reshape(*points, n, n) + without_u[:, :, None], roundings)

    swept: Array = np.zeros((n, n, *points, n, n))  # at [p, z, A, B, u, v], as is f
    with ThreadPoolExecutor(config.NUMBA_NUM_THREADS) as pool:
        for _ in range(sweeps):
            f = np.maximum(swept - swept[:, :, :1, :1], 0)
            direct = np.einsum("oxABey,eyox->eyABox", f, masses[0], order="C")
            merged = np.einsum("oxABey,eyox->eyABo", f, masses[1], order="C")
            sweep = partial(apply, direct.reshape(n, n, *points, -1), merged)
            swept = np.reshape(list(pool.map(sweep, shapes)), f.shape)
    least = down(swept - f).min(axis=(2, 3)).transpose(0, 2, 1, 3)
    sigma = (model.T * (1 - model.silent))[..., None] * model.T
    return (sigma * least).sum(axis=3).sum(axis=2).lo


def prove(fields: Fields) -> Proved:
    model = Model(fields)
    nu, mean = open_states(model)
    net = Interval.of(gain(model, fields, nu.least)) + output_less_noise(model)
    rate = (nu * net).sum() / mean
    return rate_proved(fields, rate.lo)


if __name__ == "__main__":
    main("runs", prove)
