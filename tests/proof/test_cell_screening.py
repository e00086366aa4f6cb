"""The checker's screen: rough entropies err on one side, and leaving inputs out changes no end."""

import brute
import numba
import numpy as np
import pytest

from bdc_capacity.numerics import simd
from bdc_capacity.proof.cell import bound
from bdc_capacity.proof.cell.orbits import orbits
from bdc_capacity.proof.cell.rows import head_bits, row_entropies
from bdc_capacity.solvers.cell.solve import solve_cell

N, K = 14, 7


@numba.njit
def logs_above(values):
    logs = np.empty_like(values)
    for i in range(len(values) // 8):
        simd.store(logs, i, simd.log2_above(simd.load(values, i)))
    return logs


def test_the_rough_logarithm_is_above_at_every_float32_count():
    counts = np.arange(1, 2**24 + 1, dtype=np.float32)
    large = np.exp2(np.random.default_rng(0).uniform(0, 40, 80_000))
    for values in (counts, large.astype(np.float32), large):
        excess = logs_above(values) - np.log2(values, dtype=np.float64)
        assert excess.min() > 0.0003 and excess.max() < 0.087
    assert np.isfinite(logs_above(np.zeros(8, np.float32))).all()


@pytest.mark.parametrize(("n", "k"), [(4, 2), (7, 3), (9, 8), (11, 4), (12, 7)])
def test_rough_entropies_are_a_little_below_enumeration(n, k):
    rests = np.arange(2 ** (n - head_bits(n)))
    truth = brute.row_entropies(brute.matrix(n, k)).reshape(8, -1).T.ravel()
    shortfall = truth - row_entropies(n, k, rests, rough=True)
    assert shortfall.min() > -1e-12 and shortfall.max() < 0.09


@pytest.fixture(scope="module")
def truth():
    rows = brute.matrix(N, K)
    entropies, (label, sizes) = brute.row_entropies(rows), orbits(K)

    def ends(output, point):
        p = np.exp2(rows @ point[1:][label] - point[0] * entropies)
        p /= p.sum()
        cost = -np.log2(output / (output @ sizes))[label]
        return brute.entropy(p @ rows) - p @ entropies, (rows @ cost - entropies).max()

    return ends


@pytest.fixture(scope="module")
def witness():
    return solve_cell(N, K, 1e-4, "lno", 1)[1]


def assert_screened_ends(truth, output, point):
    ends = bound.cell_enclosure(N, K, output, point, 2, screen=True)
    np.testing.assert_allclose([end.value for end in ends], truth(output, point), rtol=0, atol=1e-9)


def test_the_screen_leaves_inputs_out_and_changes_neither_end(monkeypatch, truth, witness):
    listed = {False: 0, True: 0}

    def counting(n, k, rests, rough=False):
        listed[rough] += len(rests)
        return row_entropies(n, k, rests, rough)

    monkeypatch.setattr(bound, "row_entropies", counting)
    assert_screened_ends(truth, *witness)
    assert 0 < listed[False] < listed[True]


@pytest.mark.parametrize("orbit", range(len(orbits(K)[1])))
def test_the_screen_keeps_a_weightless_input_that_diverges_most(truth, witness, orbit):
    output = witness[0].copy()
    output[orbit] /= 2**20
    assert_screened_ends(truth, output / (output @ orbits(K)[1]), witness[1])


def test_weights_that_are_all_light_are_not_screened(truth, witness):
    output, point = witness
    assert_screened_ends(truth, output, np.concatenate((point[:1], point[1:] - 70)))


def test_a_negative_beta_is_not_screened(truth, witness):
    output, point = witness
    highest = row_entropies(N, K, np.arange(2 ** (N - 3))).max()
    heavy = np.concatenate(([-60.0], np.full(len(point) - 1, -60 * highest)))
    assert_screened_ends(truth, output, heavy)
