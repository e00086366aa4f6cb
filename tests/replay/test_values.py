"""The bounds of replay/, against the formulas of the proofs summed by brute force."""

import importlib
import itertools
import json
import math
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

sys.path.append(str(Path(__file__).parents[2] / "replay"))
import certificate

# One process compiles the kernels of replay/, which are not cached.
pytestmark = pytest.mark.xdist_group("replay")


def prove(kind, **fields):
    return importlib.import_module(kind).prove(certificate.parse(json.dumps(fields).encode()))


def words(bits):
    return list(itertools.product((0, 1), repeat=bits))


def entropy(masses):
    return -sum(p * math.log2(p) for p in masses if p > 0)


def output_law(x, d):
    law = Counter({(): 1.0})
    for bit in x:
        law, before = Counter(), law
        for y, p in before.items():
            law[y] += d * p
            law[(*y, bit)] += (1 - d) * p
    return law


@pytest.mark.parametrize(("channel", "parameter"), [("deletion", 0.3), ("poisson", 0.9)])
def test_a_law_gives_the_sums_of_theorem_4(channel, parameter):
    law = {1: 0.2, 2: 0.5, 5: 0.3}
    d = parameter if channel == "deletion" else math.exp(-parameter)

    def rho(a, k):
        if channel == "deletion":
            return math.comb(a, k) * d ** (a - k) * (1 - d) ** k
        return d**a * (parameter * a) ** k / math.factorial(k)

    vanish = sum(p * d**z for z, p in law.items())
    w = [1.0]
    for r in range(1, 70):
        w.append(vanish * sum(p * w[r - z] for z, p in law.items() if z <= r))
    lengths, noise = np.zeros(130), 0
    for (z, p), r in itertools.product(law.items(), range(70)):
        g = np.array([rho(z + r, k) - d**z * rho(r, k) for k in range(1, 131)])
        lengths += p * w[r] * g
        noise += p * w[r] * entropy(g)
    lost = math.log2(d) * sum(z * p * d**z for z, p in law.items()) / (1 - vanish)
    spent = sum(z * p for z, p in law.items()) * (1 + vanish) / (1 - vanish)
    rate = (entropy(lengths) - noise + lost) / spent
    witness = {"lengths": list(law), "probabilities": list(law.values())}
    assert 0 < rate - prove("law", channel=channel, parameter=parameter, **witness).lower < 1e-10


@pytest.mark.parametrize(("d", "effort"), [(0.1, 0), (0.5, 5000), (0.7, 0)])
def test_a_source_gives_the_sums_of_its_proof(d, effort):
    successor, flip, flips = [[1, 2], [2, 0], [2, 1]], [0.1, 0.6, 0.3], 4
    parts = np.zeros((2, 3, 3))
    for s, b in itertools.product(range(3), range(2)):
        parts[b, s, successor[s][b]] = flip[s] if b else 1 - flip[s]
    law = np.linalg.matrix_power(parts.sum(axis=0), 200)[0]
    even, odd = (
        (1 - d) * t @ np.linalg.inv(np.eye(3) - d * t)
        for t in (parts[0] + parts[1], parts[0] - parts[1])
    )
    seen = [(even + odd) / 2, (even - odd) / 2]

    def joint_entropy(count):
        ahead = [np.linalg.multi_dot([seen[b] for b in word]).sum(axis=1) for word in words(count)]
        return entropy((law * ahead).ravel())

    rate = (1 - d) * (joint_entropy(flips) - joint_entropy(flips - 1))
    blocks = [(np.cumsum((0, *word)) % 2, word) for word in words(6)]
    for v, word in blocks:
        chance = np.linalg.multi_dot([law, *(parts[b] for b in word), np.ones(3)])
        rest = output_law(v[1:], d)
        if len(rest) <= chance * effort:
            blocks += [(np.append(v, v[-1] ^ b), (*word, b)) for b in (0, 1)]
        else:
            rate -= chance * (entropy(output_law(v, d).values()) - entropy(rest.values()))
    assert (len(blocks) > 2**6) == (effort > 0)
    witness = {"successor": successor, "flip": flip, "outputs": flips, "block": 7}
    assert 0 < rate - prove("source", d=d, effort=effort, **witness).lower < 1e-10


def plain_rewards(d, m, r, flip, repeat, u, w):
    """R(u,w,q) for each q, from its definition."""
    a, nominal = Counter(), Counter()
    for y, p in output_law(w, d).items():
        a[y[:m]] += p
    for t in words(m):
        chance = math.prod(flip if x != y else 1 - flip for x, y in itertools.pairwise(w[-1:] + t))
        for s, p in a.items():
            nominal[(s + t)[:m]] += p * chance

    def kept(z):
        return (1 - d) * (z[0] == u) * (nominal[(*z[1:], 0)] + nominal[(*z[1:], 1)])

    def cost(z):
        same = repeat[sum((z[j] ^ z[j + 1]) << j for j in range(m - 1))]
        y = (u, *z[:-1])
        guess = (same if u == z[0] else 1 - same) * kept(y) / (kept(y) + d * nominal[y])
        return -(1 - d) * math.log2(guess) + d * math.log2(1 + kept(z) / (d * nominal[z]))

    c = {z: cost(z) for z in words(m)}
    means = [sum(p * c[(s + t)[:m]] for s, p in a.items()) for t in words(m)]
    return np.reshape(means, (2**r, -1)).max(axis=1) - entropy([d, 1 - d])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("d", "m", "window", "r"), [(0.5, 3, 8, 2), (0.7, 4, 5, 4), (0.3, 4, 7, 0), (0.6, 1, 2, 1)]
)
def test_an_output_code_gives_the_best_average_reward(d, m, window, r):
    repeat = np.random.default_rng(m).uniform(0.5, 0.8, 2 ** (m - 1)).tolist()
    windows, tails = words(window), words(r)
    rewards = [[plain_rewards(d, m, r, 0.25, repeat, u, w) for w in windows] for u in (0, 1)]
    slid = np.array([[[windows.index((u, *w[:-1]))] for w in windows] for u in (0, 1)])
    pushed = [[tails.index((w[-1], *q)[:r]) for q in tails] for w in windows]
    f = np.zeros((2**window, 2**r))
    for _ in range(20000):
        gain = np.max(rewards + d * f[slid, range(2**r)] + (1 - d) * f[slid, pushed], axis=0) - f
        if np.ptp(gain) < 1e-9:
            break
        f += (gain - gain[0, 0]) / 2
    assert np.ptp(gain) < 1e-9  # and the least U lies between these gains
    witness = {"d": d, "m": m, "window": window, "r": r, "nominal_flip": 0.25, "repeat": repeat}
    claim = gain.max() + (8e-6 if r else 5e-7)
    assert gain.min() < prove("output_code", upper=claim, **witness).upper < claim
    assert gain.min() < prove("output_code", upper=gain.min() - 1e-7, **witness).upper


@pytest.mark.parametrize(("channel", "parameter"), [("deletion", 0.6), ("poisson", 0.5)])
def test_runs_with_one_row_and_no_band_give_theorem_4(channel, parameter):
    common = {"channel": channel, "parameter": parameter, "lengths": [4, 11]}
    law = prove("law", probabilities=[0.6, 0.4], **common)
    runs = prove("runs", transition=[[0.6, 0.4]], depth=14, longest=60, sweeps=0, **common)
    assert abs(law.lower - runs.lower) < 1e-9


def test_the_band_gains_what_its_steps_add_up_to():
    d, lengths, depth, longest, sweeps = 0.6, [2, 5], 2, 6, 3
    behind, ahead = [0, 0.1, 1], [0, 2, 9, 100]
    T = np.random.default_rng(3).dirichlet([3, 3], (2, 2))
    silent = d ** np.array(lengths)

    def weight(runs, k):
        rest = sum(lengths[e] for e in runs[1:])
        return math.comb(lengths[runs[0]] + rest, k) - math.comb(rest, k) if runs else 0

    def hats(grid, x):
        return np.array([np.interp(x, grid, unit) for unit in np.eye(len(grid))])

    rewards, moves = np.zeros((16, 3, 4)), np.zeros((16, 3, 4, 16, 3, 4))
    A, B = np.meshgrid(behind, ahead, indexing="ij")
    for i, k in itertools.product(range(depth + 1), range(1, longest + 1)):
        for number, x in enumerate(words(2 * i + 5)):
            e, true = x[::2], weight(x[2:-2:2], k)
            if not true:
                continue
            chance = math.prod(T[x[j : j + 3]] for j in range(2, 2 * i + 3))
            chance *= silent[list(x[3:-2:2])].prod() * (1 - silent[x[-2]]) / (1 - silent[x[2]])
            chance *= true * silent[list(e[1:-1])].prod() * (1 / d - 1) ** k
            M = [[weight(e[a : i + b + 1], k) / true for b in range(3)] for a in range(3)]
            A1, N, B1 = np.einsum("aAB,ab->bAB", [A, np.ones(A.shape), B], M)
            corners = np.einsum("aAB,bAB->ABab", hats(behind, A1 / N), hats(ahead, B1 / N))
            rewards[number >> (2 * i + 1)] += chance * np.log2(N)
            moves[number >> (2 * i + 1), :, :, number % 16] += chance * corners
    swept = np.zeros(rewards.shape)
    for _ in range(sweeps):
        f = np.maximum(swept - swept[:, :1, :1], 0)
        swept = rewards + np.tensordot(moves, f, 3)
    F = np.einsum("abc,bx->abxc", T, np.eye(2)).reshape(4, 4)
    pi = np.linalg.matrix_power(F, 200)[0]
    nu = pi @ np.linalg.inv(np.eye(4) + F * np.tile(silent, 2))
    frequency = np.einsum("pu,puz,z,uzv->puzv", nu.reshape(2, 2), T, 1 - silent, T).ravel()
    gain = frequency @ (swept - f).min(axis=(1, 2)) / (pi @ np.tile(lengths, 2))

    fields = {"channel": "deletion", "parameter": d, "lengths": lengths, "threshold": 1e-15}
    fields |= {"transition": T.reshape(4, 2).tolist(), "depth": depth, "longest": longest}
    fields |= {"behind": behind, "ahead": ahead}
    band, bare = (prove("runs", sweeps=count, **fields).lower for count in (sweeps, 0))
    assert gain > 0.001
    assert abs(band - bare - gain) < 1e-10
