"""Two other paths to the rate of a source of runs. Nothing here comes from the package.

    python tests/run_source_truth.py CERTIFICATE.json [RUNS]

prints the simulated rate of a certificate's source, over 1 - d or lambda, from ten samples.
"""

import json
import sys
from bisect import bisect_left
from collections import defaultdict
from functools import cache, reduce
from itertools import pairwise, product
from math import comb, factorial, log2, prod
from pathlib import Path

import numba
import numpy as np
from flint import arb, arb_mat, ctx
from scipy import stats

ctx.prec = 150
# The simulation follows the output to this many runs on either side of the true position.
REACH = 5


def _draw(cumulative, uniform):
    runs, limits = [0, 0], cumulative[..., :-1].tolist()
    for each in uniform[2:].tolist():
        runs.append(bisect_left(limits[runs[-2]][runs[-1]], each))
    return np.array(runs)


@numba.njit
def _log_likelihood(runs, laws, y, left, lows, highs):
    """log P(y|x), by input run and output position. left[p] equal bits begin at position p."""
    chance, total = np.zeros(len(y) + 1), 0.0
    chance[0] = 1.0
    for j, run in enumerate(runs):
        chance[highs[j]] *= laws[run, 0]
        for p in range(highs[j] - 1, lows[j] - 1, -1):
            here, chance[p] = chance[p], chance[p] * laws[run, 0]
            if y[p] == j % 2:
                for k in range(1, left[p] + 1):
                    chance[p + k] += here * laws[run, k]
        scale = 0.0
        for p in range(lows[j], highs[j] + 1):
            scale += chance[p]
        for p in range(lows[j], highs[j] + 1):
            chance[p] /= scale
        total += np.log2(scale)
    return total


def _log_chance(outputs, cube, laws):
    """log P(y). `ends[k]` takes an output run of k bits from its last input run to the next's."""
    n = len(cube)
    emit = np.einsum("abc,bB,ck->kabBc", cube, np.eye(n), laws).reshape(-1, n * n, n * n)
    even = np.linalg.inv(np.eye(n * n) - emit[0] @ emit[0])
    ends, again = even @ emit, emit[0] @ even @ emit
    for k in range(2, len(ends)):
        ends[k] += (ends[1:k] @ again[k - 1 : 0 : -1]).sum(axis=0)
    law, total = np.full(n * n, 1 / n**2), 0.0
    for few in np.array_split(outputs, len(outputs) // 8):  # too few to underflow
        law = reduce(np.dot, ends[few], law)
        total += log2(scale := law.sum())
        law /= scale
    return total


def simulated_rate(kind, parameter, lengths, transition, size, batches=10):
    """The information rate in bits per input bit, over all alignments, and its standard error."""
    lengths, n, rates = np.array(lengths), len(lengths), []
    cube = np.tile(transition, (n * n // len(transition), 1)).reshape(n, n, n)

    def copies_of(bits):
        if kind == "deletion":
            return stats.binom(bits, 1 - parameter)
        return stats.poisson(bits * parameter)

    for random in map(np.random.default_rng, range(batches)):
        runs = _draw(cube.cumsum(axis=2), random.random(size))
        copies = copies_of(lengths[runs]).rvs(random_state=random)
        y = np.repeat(np.arange(size) % 2, copies)
        edges = np.concatenate(([0], np.flatnonzero(np.diff(y)) + 1, [len(y)]))
        outputs = np.diff(edges)
        laws = copies_of(lengths[:, None]).pmf(np.arange(outputs.max() + 1))
        left = np.repeat(edges[1:], outputs) - np.arange(len(y))
        now = np.searchsorted(edges, copies.cumsum())
        lows, highs = (edges[(now + by).clip(0, len(outputs))] for by in (-REACH, REACH))
        bits = _log_likelihood(runs, laws, y, left, lows, highs) - _log_chance(outputs, cube, laws)
        rates.append(bits / lengths[runs].sum())
    return np.mean(rates), np.std(rates, ddof=1) / batches**0.5


def _log2(x):
    return x.log() / arb(2).log()


def _entropy(masses):
    return -sum((p * _log2(p) for p in masses if p > 0), arb(0))


def _corners(grid, value):
    """The two grid points around a value, with their weights."""
    for low, high in pairwise(grid):
        if value.mid() < high:
            upper = (value - low) / (arb(high) - low)
            return [(low, 1 - upper), (high, upper)]
    return [(grid[-1], arb(1))]


class Balls:
    """The quantity of docs/proof-runs.md in ball arithmetic, one step at a time."""

    def __init__(self, kind, parameter, lengths, transition):
        self.kind, self.lengths, value = kind, list(lengths), arb(repr(parameter))
        self.d, self.mu = (value, 1 - value) if kind == "deletion" else ((-value).exp(), value)
        self.states = list(product(self.lengths, repeat=2))
        self.t = {}
        for number, state in enumerate(self.states):
            row = [arb(repr(float(p))) for p in transition[number % len(transition)]]
            self.t |= {(*state, c): p / sum(row) for c, p in zip(self.lengths, row, strict=True)}
        self.g, self.walks = cache(self._g), cache(self._walks)

        def transposed(weight):
            rows = [
                [self.t[a, b, c] * weight(c) * (b == b2) for a, b in self.states]
                for b2, c in self.states
            ]
            return arb_mat(rows)

        size = len(self.states)
        one = arb_mat(np.eye(size).tolist())
        pi = (one - transposed(lambda c: 1) + arb_mat([[1] * size] * size)).solve(
            arb_mat([[1]] * size)
        )
        nu = (one + transposed(lambda c: self.d**c)).solve(pi)
        self.nu = {s: nu[i, 0] for i, s in enumerate(self.states)}
        self.mean = sum(pi[i, 0] * s[1] for i, s in enumerate(self.states))
        self.live = {
            s: sum(self.t[*s, c] * (1 - self.d**c) for c in self.lengths) for s in self.states
        }

    def w(self, z, r, k):
        return comb(z + r, k) - comb(r, k) if self.kind == "deletion" else (z + r) ** k - r**k

    def _g(self, z, r, k):
        rest = self.d**-k if self.kind == "deletion" else arb(1) / factorial(k)
        return self.w(z, r, k) * self.d ** (z + r) * self.mu**k * rest

    def _walks(self, state, count):
        """Every list of this many further runs, with its chance."""
        runs = [(*state, *new) for new in product(self.lengths, repeat=count)]
        return [(x, prod(self.t[x[j : j + 3]] for j in range(count))) for x in runs]

    def merges(self, state, i):
        """Runs j-2 .. j+2i, with the chance of those from j on and of the i merges."""
        return [(x, p * self.d ** sum(x[3::2])) for x, p in self.walks(state, 2 * i + 1)]

    def output_and_noise(self, depth, longest):
        ks, a, noise = range(1, longest + 1), defaultdict(arb), defaultdict(arb)
        fewest = min(self.live.values(), key=arb.mid)
        tail = _log2(arb(1).exp() * (1 + self.mu * max(self.lengths) * (depth + 1 + 1 / fewest)))
        for s in self.states:
            for x, p in (each for i in range(depth + 1) for each in self.merges(s, i)):
                laws = [self.g(x[2], sum(x[4::2]), k) for k in range(1, 120)]
                noise[s] += p * self.live[x[-2:]] * _entropy(laws)
                for k in ks:
                    a[k, s, x[-2:]] += p * laws[k - 1]
            noise[s] += tail * sum(p for _, p in self.merges(s, depth + 1))
            noise[s] -= _log2(self.d) * sum(self.t[*s, z] * z * self.d**z for z in self.lengths)
        joint = {(): self.live}
        for _ in range(3):
            joint = {
                (k, *later): {s: sum(a[k, s, t] * p[t] for t in p) for s in self.states}
                for k in ks
                for later, p in joint.items()
            }
        total = arb(0)
        for s, (k1, k2) in product(self.states, product(ks, ks)):
            third = [joint[k1, k2, k][s] for k in ks]
            total += self.nu[s] * (_entropy(third) - _entropy([sum(third)]))
        return total, sum(self.nu[s] * noise[s] for s in self.states)

    def gain(self, depth, longest, threshold, behind, ahead, sweeps):
        starts = {
            x: self.nu[s] * p * (1 - self.d ** x[2])
            for s in self.states
            for x, p in self.walks(s, 2)
        }
        shapes = defaultdict(list)
        for c, i, k in product(starts, range(depth + 1), range(1, longest + 1)):
            for new, p in self.walks(c[2:], 2 * i + 1):
                x = c[:2] + new
                p *= self.d ** sum(x[3:-2:2]) * (1 - self.d ** x[-2]) / (1 - self.d ** x[2])
                shapes[x[::2], k].append((c, x[-4:], p * self.g(x[2], sum(x[4:-1:2]), k)))
        points, moves = list(product(behind, ahead)), []
        for (e, k), steps in shapes.items():
            if sum(starts[c] * p for c, _, p in steps) >= threshold:
                ends = range(len(e) - 3, len(e))
                m = [
                    [self.w(e[a], sum(e[a + 1 : b + 1]), k) * (a <= b) for b in ends]
                    for a in range(3)
                ]
                for at in points:
                    a, n, b = (arb_mat([[at[0], 1, at[1]]]) * arb_mat(m)).entries()
                    box = list(product(_corners(behind, a / n), _corners(ahead, b / n)))
                    moves.append((at, _log2(n / m[1][1]), box, steps))
        swept = defaultdict(arb)
        for _ in range(sweeps):
            f = {(c, at): swept[c, at] - swept[c, (0, 0)] for c in starts for at in points}
            swept = defaultdict(arb)
            for at, reward, box, steps in moves:
                for c, after, p in steps:
                    later = sum(x * y * f[after, (a, b)] for (a, x), (b, y) in box)
                    swept[c, at] += p * (reward + later)
        least = {c: min((swept[c, at] - f[c, at] for at in points), key=arb.mid) for c in starts}
        return sum(starts[c] * least[c] for c in starts)

    def rate(self, depth, longest, *band):
        output, noise = self.output_and_noise(depth, longest)
        return (output - noise + self.gain(depth, longest, *band)) / self.mean


if __name__ == "__main__":
    record = json.loads(Path(sys.argv[1]).read_text())
    witness = [record[name] for name in ("channel", "parameter", "lengths", "transition")]
    unit = record["parameter"] if record["channel"] == "poisson" else 1 - record["parameter"]
    rate, error = simulated_rate(*witness, int(sys.argv[2]) if sys.argv[2:] else 500_000)
    print(f"claim {record['lower'] / unit:.6f}, simulated {rate / unit:.5f} +- {error / unit:.5f}")
