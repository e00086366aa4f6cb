"""The sieve: its floor is below every entropy, and leaving inputs out changes neither bound."""

from functools import cache

import brute
import numpy as np
import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT
from bdc_capacity.paper.searches.blocks.solve import solve_cell
from bdc_capacity.proof.blocks import bound, floor, limits, sieve
from bdc_capacity.proof.blocks.bound import Witness, cell_enclosure
from bdc_capacity.proof.blocks.limits import SieveShape
from bdc_capacity.proof.blocks.orbits import orbits
from bdc_capacity.proof.blocks.precision import ROUGH_ERROR
from bdc_capacity.proof.blocks.sieve import Sieve
from bdc_capacity.proof.blocks.table import Table, centred

N, K = 17, 7


@cache
def enumerated(n, k):
    """By the last bit of x: N(x c, y c) = N(x, y c) + N(x, y)."""
    if n <= 12:
        return brute.counts(n, k).astype(np.int32)
    counts = enumerated(n - 1, k).repeat(2, axis=0)
    for c in (0, 1) if k else ():
        counts[c::2, c::2] += enumerated(n - 1, k - 1)
    return counts


def matrix(n, k):
    return enumerated(n, k) / enumerated(n, k)[0, 0]


@pytest.mark.slow
@pytest.mark.parametrize(("n", "k", "skip"), [(16, 2, 1), (17, 5, 2), (16, 7, 3)])
def test_the_floor_is_the_inequality_and_below_every_entropy(monkeypatch, n, k, skip):
    monkeypatch.setattr(floor, "PART_BITS", 10)
    monkeypatch.setattr(brute, "matrix", matrix)
    shape, width = SieveShape(skip, 4), n - 16
    found = floor.entropy_floor(n, k, shape, np.arange(2**width), 2, NO_CHECKPOINT)
    stated = brute.sieve_bound(n, k, skip, n - 4, floor.RAREST)
    for centre, (by_prefix, by_window) in enumerate(zip(*found, strict=True)):
        both = by_prefix.repeat(16, axis=1) + np.tile(by_window, (2**skip, 1))
        assert abs(both - stated[centred(np.arange(256), centre, width, 8)]).max() < ROUGH_ERROR / 2
    assert (stated <= brute.row_entropies(matrix(n, k)) + 1e-12).all()


def test_every_shape_meets_the_conditions_of_the_sieve():
    for n in range(limits.MAX_N + 1):
        for k in (k for k in range(2, n) if limits.is_sieved(n, k)):
            skip, cut = shape = limits.sieve_shape(n, k)
            assert 0 < skip < k < n - cut and skip <= shape.margin <= n / 2 and cut >= 4


@pytest.fixture(scope="module")
def truth():
    rows = matrix(N, K)
    entropies, (label, sizes) = brute.row_entropies(rows), orbits(K)
    rows = rows @ np.eye(len(sizes))[label]

    def ends(output, point):
        p = np.exp2(rows @ point[1:] - point[0] * entropies)
        p /= p.sum()
        cost = -np.log2(output / (output @ sizes))
        return brute.entropy((p @ rows / sizes)[label]) - p @ entropies, (
            rows @ cost - entropies
        ).max()

    return ends


@pytest.fixture(scope="module")
def witness():
    return solve_cell(N, K, 1e-4, "lno", 1)[1]


@pytest.fixture(scope="module")
def inputs():
    return Sieve(N, K, 2)


def assert_sieved_ends(inputs, truth, output, point):
    """A claim that cannot be reached makes the checker leave out only what is negligible."""
    ends = cell_enclosure(inputs, Witness(output, point), claim=K)
    np.testing.assert_allclose([end.value for end in ends], truth(output, point), rtol=0, atol=1e-9)


def test_the_sieve_leaves_most_inputs_out_and_changes_neither_end(monkeypatch, truth, witness):
    listed, exact = [], sieve.exact_entropies
    monkeypatch.setattr(sieve, "exact_entropies", lambda *x: listed.extend(x[2]) or exact(*x))
    assert_sieved_ends(Sieve(N, K, 1), truth, *witness)
    assert 0 < len(listed) == len(set(listed)) < 2**N / 16


def test_a_first_pass_that_leaves_out_too_much_fails_no_true_claim(
    monkeypatch, inputs, truth, witness
):
    monkeypatch.setattr(bound, "LIGHT", 8)
    lower = truth(*witness)[0]
    assert cell_enclosure(inputs, witness, 0)[0].value < lower - 1e-6
    assert cell_enclosure(inputs, witness, lower - 1e-7)[0].value > lower - 1e-9


def test_the_sieve_keeps_a_weightless_input_that_diverges_most(inputs, truth, witness):
    for orbit in range(len(witness.output)):
        output = witness.output.copy()
        output[orbit] /= 2**20
        output /= output @ inputs.sizes
        upper = cell_enclosure(inputs, Witness(output, witness.point), 0)[1]
        assert upper.value == pytest.approx(truth(output, witness.point)[1], abs=1e-9)


def test_every_input_above_a_level_is_kept_however_near(inputs):
    rng, rows, label = np.random.default_rng(0), matrix(N, K), orbits(K)[0]
    entropies, is_visited = brute.row_entropies(rows), inputs.copies(np.arange(2**N)) > 0
    assert inputs.copies(np.arange(2**N)).sum() == 2**N
    for share, size in (0.5, 7), (0.99, 120), (1, 7):
        f = size - rng.random(label.max() + 1)
        scores = np.where(is_visited, rows @ f[label] - entropies, -np.inf)
        level = np.quantile(scores[is_visited], share, method="nearest") - 1e-12
        kept = sieve.joined(*inputs.above(f, level))
        assert set(np.flatnonzero(scores > level)) <= set(kept.inputs)
        assert scores[kept.inputs].min() > level - 0.01
        assert abs(kept.entropies - entropies[kept.inputs]).max() < 2**-34


def test_weights_that_are_all_light_still_count(inputs, truth, witness):
    output, point = witness
    assert_sieved_ends(inputs, truth, output, np.concatenate((point[:1], point[1:] - 70)))


@pytest.mark.parametrize("beta", [-3.0, 0.0, 1e-300, 1.0])
def test_a_witness_under_which_every_input_is_heavy(monkeypatch, truth, witness, beta):
    for name, size in ("PART_SIZE", 1 << 13), ("BATCH", 1 << 14), ("MOST_REMEMBERED", 100):
        monkeypatch.setattr(sieve, name, size)
    point = np.append(beta, np.random.default_rng(0).normal(size=len(witness.output)))
    assert_sieved_ends(Sieve(N, K, 2), truth, witness.output, point)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "k"), [(19, 2), (19, 10), (20, 4), (21, 6), (20, 9), (24, 3)])
def test_a_table_of_all_inputs_confirms_what_the_sieve_proved(n, k):
    assert limits.is_sieved(n, k)
    claimed, witness = solve_cell(n, k, 0.002, "lno", 2)
    lower, upper = cell_enclosure(Table(n, k, 2), witness, 0)
    assert claimed.lower <= lower.value - 2 * lower.error
    assert claimed.upper - 1e-5 <= upper.value + 2 * upper.error <= claimed.upper


def test_a_certificate_of_release_1_1_passes_the_sieve():
    assert bdc_capacity.verify(ROOT / "tests" / "formats" / "2" / "sieved_cell.npz")
