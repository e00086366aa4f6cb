"""The stationary upper bound, against enumeration, its plain twin and ball arithmetic."""

from functools import cache
from itertools import product

import brute
import numpy as np
import pytest
from flint import arb, ctx, fmpq
from scipy import sparse
from scipy.optimize import linprog

from bdc_capacity.errors import BdcError
from bdc_capacity.frontier.searches.stationary import watching
from bdc_capacity.frontier.searches.stationary.blind import nominal_rewards
from bdc_capacity.frontier.searches.stationary.fit import fit_code
from bdc_capacity.frontier.searches.stationary.lengths import CodeLengths
from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT
from bdc_capacity.proof.stationary import rewards as tuned
from bdc_capacity.proof.stationary.bound import potential_upper, stationary_upper
from bdc_capacity.proof.stationary.rewards import window_rewards
from bdc_capacity.proof.stationary.search import potential as search
from bdc_capacity.proof.stationary.witness import OutputCode, edge_reward

ctx.prec = 150


def random_code(d, m, seed=0):
    rng = np.random.default_rng(seed)
    return OutputCode(d, m, rng.uniform(0.1, 0.5), rng.uniform(0.1, 0.9, 2 ** (m - 1)))


def code_lengths(code, n):
    """len(y) at 2^|y| + y, for every y of up to n bits."""
    totals = [[0.0]]
    for k in range(n + 1):
        y, total = np.arange(2**k), np.zeros(2**k)
        for i in range(k):
            u, *z = (y >> j & 1 for j in range(i, i + code.m + 1))
            repeat = code.repeat[sum((z[j] ^ z[j + 1]) << j for j in range(code.m - 1))]
            total -= np.log2(np.where(u == z[0], repeat, 1 - repeat))
        totals.append(total)
    return np.concatenate(totals)


def number(word):
    return int(word[::-1] or "0", 2)


def flips_of(word):
    return sum((word[i] != word[i + 1]) << i for i in range(len(word) - 1))


def all_words(n):
    """In the order of their numbers, first bit lowest."""
    return [word[::-1] for word in brute.words(n)]


def index(window, q):
    """Where the tables hold a window or an edge, with its q."""
    return number(q) ^ int(window[-1]) * (2 ** len(q) - 1), flips_of(window)


def moves(d, x, q):
    """The next (window, q) after the edge x, with its chance."""
    return (d, index(x[:-1], q)), (1 - d, index(x[:-1], (x[-1] + q)[: len(q)]))


def potential(code, rewards):
    if len(rewards) == 1:
        return search.cycle_potential(rewards[0], 1)[0][None]
    return search.value_potential(rewards, code.d, None, 1, NO_CHECKPOINT)


@cache
def embeddings(n):
    """[x, 2^|y| + y]: in how many ways y is a subsequence of x."""
    if n == 0:
        return sparse.coo_array(([1], ([0], [1])), shape=(1, 2))
    old = embeddings(n - 1)
    rows = np.concatenate([2 * old.row + u for u in (0, 1, 0, 1)])
    columns = np.concatenate([old.col, old.col, 2 * old.col, 2 * old.col + 1])
    new = sparse.coo_array((np.tile(old.data, 4), (rows, columns)), shape=(2**n, 2 ** (n + 1)))
    return new.tocsr().tocoo()


@cache
def outputs(n):
    return [""] + [y for k in range(n + 1) for y in all_words(k)]


@cache
def channel(n, d):
    ways, kept = embeddings(n), np.array([len(y) for y in outputs(n)])
    chance = d ** (n - kept) * (1 - d) ** kept
    return sparse.coo_array((ways.data * chance[ways.col], ways.coords), shape=ways.shape)


def phi(code, n):
    """E len(Y) - H(Y) for every input of n bits, from the full law of its output."""
    law, lengths = channel(n, code.d), code_lengths(code, n)
    return np.bincount(law.row, law.data * (lengths[law.col] + np.log2(law.data)))


def mean_potential(f, d, n, window, r):
    """E f(the first `window` bits, the first r of the padded output of the rest)."""
    starts = np.array([number(y[:r]) for y in outputs(n - window)])
    tails = channel(n - window, d) @ (starts[:, None] == np.arange(2**r)).astype(float)
    return (tails @ [[f[index(w, q)] for w in all_words(window)] for q in all_words(r)]).ravel()


def test_the_enumerated_channel_is_the_deletion_channel():
    law, ys = channel(6, 0.3).toarray(), outputs(6)
    for x in all_words(6):
        ours = {ys[i]: law[number(x), i] for i in law[number(x)].nonzero()[0]}
        assert ours == pytest.approx(brute.output_law(x, 0.3))


@pytest.mark.slow
@pytest.mark.parametrize("fitted", [False, True])
@pytest.mark.parametrize(
    ("d", "m", "window", "r"),
    [
        *((0.5, 4, 7, 2), (0.7, 5, 7, 4), (0.3, 6, 8, 3), (0.2, 1, 5, 1), (0.6, 3, 5, 3)),
        *((0.05, 4, 6, 0), (0.5, 8, 10, 0), (0.8, 2, 9, 0)),
    ],
)
def test_every_step_of_every_input_of_13_bits_is_below_the_bound(d, m, window, r, fitted):
    code = fit_code(d, m, 0.25, window, 20, 1, r) if fitted else random_code(d, m)
    rewards = window_rewards(code, window, r, 2)
    f = potential(code, rewards)
    whole, shorter = (phi(code, n) + mean_potential(f, d, n, window, r) for n in (13, 12))
    slack = sum(potential_upper(code, rewards, f, 1)) - (whole - shorter.repeat(2))
    assert 0 <= slack.min() < 0.1


@pytest.mark.parametrize(
    ("d", "m", "window", "r"),
    [
        (0.4, 1, 5, 0),
        (0.4, 1, 5, 1),
        (0.1, 3, 7, 2),
        (0.7, 6, 9, 0),
        (0.5, 9, 8, 4),
        (0.6, 4, 8, 4),
    ],
)
def test_reward_kernel_rounds_its_twin_up(d, m, window, r):
    code = random_code(d, m)
    twin = np.array([edge_reward(code, edge, window, r) for edge in range(2**window)])
    excess = window_rewards(code, window, r, 2) - twin.T
    assert excess.min() > -1e-10 and excess.max() < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("r", [0, 1, 3])
def test_the_maximum_is_the_theorems_for_any_potential(r, monkeypatch):
    monkeypatch.setattr("bdc_capacity.proof.stationary.bound.CHUNK", 16)
    code = random_code(0.3, 3)
    rewards = window_rewards(code, 6, r, 1)
    for seed in range(10):
        f = np.random.default_rng(seed).normal(size=(2**r, 32))
        brackets = [
            rewards[index(x, q)] + sum(p * f[to] for p, to in moves(0.3, x, q)) - f[index(x[1:], q)]
            for x, q in product(all_words(7), all_words(r))
        ]
        assert potential_upper(code, rewards, f, 2).value == pytest.approx(max(brackets), abs=1e-12)


@pytest.mark.parametrize("f", [np.zeros((2, 16)), np.zeros((4, 8)), np.full((4, 16), np.nan)])
def test_a_broken_search_gives_no_bound(f):
    code = random_code(0.3, 3)
    with pytest.raises(BdcError, match="potential"):
        potential_upper(code, window_rewards(code, 5, 2, 1), f, 1)


def test_a_broken_kernel_gives_no_bound():
    code = random_code(0.3, 3)
    with pytest.raises(BdcError, match="kernel is wrong"):
        potential_upper(code, window_rewards(code, 5, 2, 1)[::-1], np.zeros((4, 16)), 1)


def ball_log2(x):
    return arb(x).log() / arb(2).log()


def ball_rewards(code, x, r):
    """R + h(d) for each q on the edge x = u w, from the definitions."""
    d, p = (fmpq(round(each * 10**4), 10**4) for each in (code.d, code.nominal_flip))
    m, u, strings = code.m, x[0], all_words(code.m)

    def first_bits(word):
        law = dict.fromkeys(strings, fmpq(0))
        for (s, chance), t in product(brute.output_law(word, d).items(), strings):
            changes = flips_of(x[-1] + t).bit_count()
            law[(s + t)[:m]] += chance * p**changes * (1 - p) ** (m - changes)
        return law

    before, after, c = first_bits(x[1:]), first_bits(x), {}
    for z in strings:
        repeat = arb(code.repeat[flips_of(z)])
        kept = 1 - d * before[u + z[:-1]] / after[u + z[:-1]]
        c[z] = -(1 - d) * (ball_log2(repeat if z[0] == u else 1 - repeat) + ball_log2(kept))
        c[z] -= d * ball_log2(d * before[z] / after[z])
    a = brute.output_law(x[1:], d)
    by_tail = {t: sum(chance * c[(s + t)[:m]] for s, chance in a.items()) for t in strings}
    return [max((by_tail[t] for t in strings if t[:r] == q), key=arb.mid) for q in all_words(r)]


@pytest.mark.parametrize(
    ("d", "flip", "rare", "r"),
    [(0.3, 0.2, 0.3, 0), (0.7, 0.27, 0.3, 2), (0.99, 0.99, 2.0**-40, 3), (1e-4, 0.01, 2.0**-40, 1)],
)
def test_the_rounding_allowance_covers_ball_arithmetic(d, flip, rare, r):
    code, window, unrounded = OutputCode(d, 3, flip, np.array([1 - rare, rare, 0.6, 0.45])), 5, []

    def record(walk):
        tuned._worst_rewards(walk)
        unrounded.extend(walk.out.ravel().tolist())

    rewards = window_rewards(code, window, r, 1, fill=record)
    f = potential(code, rewards)
    value, error = potential_upper(code, rewards, f, 1)
    exact_d, truths, brackets = arb(round(d * 10**4)) / 10**4, [], []
    h = -sum(p * ball_log2(p) for p in (exact_d, 1 - exact_d))
    for x in (word + "0" for word in all_words(window)):
        for q, truth in zip(all_words(r), ball_rewards(code, x, r), strict=True):
            assert truth - h - error < float(rewards[index(x, q)]) < truth - h + 1e-5
            after = sum(p * float(f[to]) for p, to in moves(exact_d, x, q))
            brackets.append(truth - h + after - float(f[index(x[1:], q)]))
            truths.append(truth)
    assert error < 1e-9 and all(bracket < value + error for bracket in brackets)
    # Rounding up to float32 would hide an error of this size, so look behind it too.
    pairs = zip(sorted(truths, key=arb.mid), sorted(unrounded), strict=True)
    assert all(abs(truth - ours) < error for truth, ours in pairs)


@pytest.mark.parametrize("seed", range(5))
def test_potential_meets_karps_maximum_mean_cycle(seed):
    rewards, states = np.random.default_rng(seed).normal(size=128).astype(np.float32), 64
    rewards.flags.writeable = False
    walks = [np.zeros(states)]
    for _ in range(states):
        walks.append((rewards + walks[-1].repeat(2)).reshape(2, states).max(axis=0))
    karp = np.min([(walks[-1] - walks[j]) / (states - j) for j in range(states)], axis=0).max()
    f = search.cycle_potential(rewards, 1)[0]
    assert karp <= (rewards + np.tile(f, 2) - f.repeat(2)).max() <= karp + 3e-7


@pytest.mark.parametrize(("d", "r"), [(0.3, 1), (0.5, 2), (0.7, 3)])
def test_value_iteration_meets_the_linear_program(d, r):
    code, window = fit_code(d, 4, 0.25, 6, 30, 1, r), 6
    rewards, rows, limits = window_rewards(code, window, r, 1), [], []
    for x, q in product(all_words(window + 1), all_words(r)):
        row = np.zeros((2**r, 2 ** (window - 1)))
        for chance, to in (*moves(d, x, q), (-1, index(x[1:], q))):
            row[to] += chance
        rows.append([-1, *row.ravel()])
        limits.append(-float(rewards[index(x, q)]))
    least = linprog(np.eye(len(rows[0]))[0], rows, limits, bounds=(None, None)).fun
    assert least - 1e-7 <= stationary_upper(code, window, 1, r).value <= least + 2e-5


def test_knowing_more_of_the_tail_never_hurts():
    code = fit_code(0.6, 5, 0.25, 9, 30, 1, 2)
    bounds = [stationary_upper(code, 9, 1, r).value for r in range(6)]
    assert (np.diff(bounds) < 2e-5).all() and bounds[3] < bounds[0] - 0.01


@pytest.mark.slow
@pytest.mark.parametrize("r", [0, 3])
def test_nothing_depends_on_the_number_of_threads(r, monkeypatch):
    monkeypatch.setattr(search, "SPAN", 64)
    one, three = (fit_code(0.5, 4, 0.25, 10, 12, threads, r) for threads in (1, 3))
    assert (one.repeat == three.repeat).all()
    assert stationary_upper(one, 11, 1, r) == stationary_upper(one, 11, 3, r)


def test_nominal_rewards_are_linear_in_the_code():
    code = random_code(0.4, 4)
    flat = OutputCode(0.4, 4, code.nominal_flip, np.full(8, 0.5))
    difference = np.subtract(
        *(window_rewards(x, 9, 0, 1, fill=nominal_rewards) for x in (code, flat))
    )
    linear = CodeLengths(code, 9, 0, 2).on_edges(code.lengths()[0])
    np.testing.assert_allclose(linear - 0.6, difference, atol=1e-5)


def test_the_true_rewards_are_linear_in_the_code_if_q_is_the_whole_tail():
    code = random_code(0.4, 4)
    flat = OutputCode(0.4, 4, code.nominal_flip, np.full(8, 0.5))
    difference = window_rewards(code, 7, 4, 1) - window_rewards(flat, 7, 4, 1)
    linear = CodeLengths(code, 7, 4, 2).on_edges(code.lengths()[0])
    np.testing.assert_allclose(linear - 0.6, difference, atol=1e-5)


@pytest.mark.parametrize("r", [0, 2])
def test_the_output_law_is_the_transpose_of_the_lengths(r):
    code = random_code(0.4, 4)
    linear, lengths = CodeLengths(code, 9, r, 2), code.lengths()[0]
    edges = np.random.default_rng(1).random((2**r, 512), np.float32)
    assert 0.6 * linear.output_law(edges) @ lengths == pytest.approx(
        np.vdot(edges, linear.on_edges(lengths)), rel=1e-5
    )


def test_the_opponents_kernels_match_soft_value_iteration():
    rng, d, span = np.random.default_rng(0), np.float32(0.3), (0, 8)
    scores, f, law = (5 * rng.random((4, size), np.float32) for size in (32, 16, 16))
    soft, flip, pushed = (np.empty_like(f) for _ in range(3))
    watching._soften(scores, d, False, f, soft, span)
    watching._soften(scores, d, True, f, flip, span)
    watching._push(flip, d, law, pushed, span)
    twin = np.zeros_like(law)
    for w, q in product((word + "0" for word in all_words(4)), all_words(2)):
        state, edges = index(w, q), (w[0] + w, str(1 - int(w[0])) + w)
        worth = [scores[index(x, q)] + sum(p * f[to] for p, to in moves(d, x, q)) for x in edges]
        assert soft[state] + f[0, 0] == pytest.approx(np.logaddexp2(*worth), abs=0.03)
        assert flip[state] == pytest.approx(1 / (1 + 2 ** (worth[0] - worth[1])), abs=0.02)
        for x, chance in zip(edges, (1 - flip[state], flip[state]), strict=True):
            for p, to in moves(d, x, q):
                twin[to] += law[state] * chance * p
    np.testing.assert_allclose(pushed, twin, rtol=1e-5)


def test_fit_beats_the_papers_blocks_and_stays_above_a_lower_bound():
    assert 0.56196 < stationary_upper(fit_code(0.1, 8, 0.4, 12, 40, 1), 14, 2).claim_upper() < 0.575


def test_fitting_against_the_tail_beats_a_code_fitted_without_it():
    blind, seeing = (
        stationary_upper(fit_code(0.65, 6, 0.27, 13, 50, 1, r), 13, 1, 4).value for r in (0, 4)
    )
    assert 0.35 * 0.18 < seeing < 0.35 * 0.25 < blind
