"""The checker's sieve: its bound is below every entropy, and leaving inputs out changes no end."""

import brute
import numpy as np
import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity.paper.searches.blocks.solve import solve_cell
from bdc_capacity.proof.blocks import bound, sieve
from bdc_capacity.proof.blocks.orbits import orbits
from bdc_capacity.proof.blocks.rows import head_bits, row_entropies
from bdc_capacity.proof.blocks.single_rows import single_row_entropies

N, K = 14, 7


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "k", "skip", "prefix"),
    [
        (9, 4, 3, 5),
        (10, 9, 4, 8),
        (12, 5, 4, 11),
        (12, 8, 3, 4),
        (13, 8, 5, 9),
        (14, 7, 4, 10),
        (13, 10, 4, 11),
    ],
)
def test_the_floor_is_the_inequality_and_below_every_entropy(n, k, skip, prefix):
    floor = sieve.EntropyFloor(n, k, skip, prefix, 2)(np.arange(2 ** (n - 3))).T.ravel()
    stated = brute.sieve_bound(n, k, skip, prefix, sieve.RAREST)
    assert abs(floor - stated).max() < 3 * 2.0**-15 / 8
    assert (stated <= brute.row_entropies(brute.matrix(n, k)) + 1e-12).all()


@pytest.mark.parametrize(("n", "k"), [(4, 2), (7, 3), (9, 8), (11, 4), (12, 7)])
def test_rough_entropies_match_enumeration(n, k):
    rests = np.arange(2 ** (n - head_bits(n)))
    truth = brute.row_entropies(brute.matrix(n, k)).reshape(8, -1).T.ravel()
    assert abs(truth - row_entropies(n, k, rests, rough=True)).max() < 2.0**-15 / 8


def test_rough_entropies_where_the_counts_outgrow_float32():
    rests = np.array([0, 1, 0b1011000111000011111, 0b1010101010101010101010101])
    exact, rough = (row_entropies(30, 10, rests, 7, 7, rough) for rough in (False, True))
    assert abs(exact - rough).max() < 2.0**-15 / 4


@pytest.mark.slow
@pytest.mark.parametrize(("n", "k"), [(8, 7), (11, 8), (12, 11), (13, 9), (14, 7)])
def test_single_rows_match_enumeration(n, k):
    truth = brute.row_entropies(brute.matrix(n, k))
    np.testing.assert_allclose(single_row_entropies(n, k, np.arange(2**n)), truth, atol=1e-10)


def test_single_rows_of_long_inputs():
    words = [
        "0" * 36,
        "000111100000110001111111000011000001",
        "110100111010001011100001101001110100",
    ]
    found = single_row_entropies(36, 13, np.array([int(x, 2) for x in words]))
    np.testing.assert_allclose(found, [brute.row_entropy(x, 13) for x in words], atol=1e-10)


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


def assert_sieved_ends(truth, output, point):
    """A claim that cannot be reached makes the checker leave out only what is negligible."""
    ends = bound.cell_enclosure(N, K, output, point, 2, claim=K)
    np.testing.assert_allclose([end.value for end in ends], truth(output, point), rtol=0, atol=1e-9)


def test_the_sieve_leaves_most_inputs_out_and_changes_neither_end(monkeypatch, truth, witness):
    listed = []

    def counting(n, k, inputs):
        listed.extend(inputs)
        return single_row_entropies(n, k, inputs)

    monkeypatch.setattr(bound, "single_row_entropies", counting)
    monkeypatch.setattr(bound, "sieve_sizes", lambda n, k: (3, 12))
    assert_sieved_ends(truth, *witness)
    assert 0 < len(set(listed)) < 2**N / 16


def test_a_first_pass_that_leaves_out_too_much_fails_no_true_claim(monkeypatch, truth, witness):
    monkeypatch.setattr(bound, "LIGHT", 8)
    lower = truth(*witness)[0]
    assert bound.cell_enclosure(N, K, *witness, 2, claim=0)[0].value < lower - 1e-6
    assert bound.cell_enclosure(N, K, *witness, 2, lower - 1e-7)[0].value > lower - 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("orbit", range(len(orbits(K)[1])))
def test_the_sieve_keeps_a_weightless_input_that_diverges_most(truth, witness, orbit):
    output = witness[0].copy()
    output[orbit] /= 2**20
    assert_sieved_ends(truth, output / (output @ orbits(K)[1]), witness[1])


def test_weights_that_are_all_light_are_not_sieved(truth, witness):
    output, point = witness
    assert_sieved_ends(truth, output, np.concatenate((point[:1], point[1:] - 70)))


@pytest.mark.parametrize("k", [5, 6])
def test_the_sieve_of_short_rows_changes_neither_end(k):
    witness = solve_cell(16, k, 1e-4, "lno", 1)[1]
    assert witness.point[0] >= bound.LEAST_SIEVED_BETA
    sieved, whole = (bound.cell_enclosure(16, k, *witness, 2, claim) for claim in (k, None))
    np.testing.assert_allclose(sieved, whole, rtol=0, atol=1e-9)


def test_a_negative_beta_is_not_sieved(truth, witness):
    output, point = witness
    highest = row_entropies(N, K, np.arange(2 ** (N - 3))).max()
    heavy = np.concatenate(([-60.0], np.full(len(point) - 1, -60 * highest)))
    assert_sieved_ends(truth, output, heavy)


def test_a_certificate_of_release_1_1_passes_the_sieve():
    assert bdc_capacity.verify(ROOT / "tests" / "formats" / "2" / "sieved_cell.npz")
