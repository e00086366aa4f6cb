"""Every kernel behind a cell's bounds against enumeration, and the bounds from a table."""

import brute
import numpy as np
import pytest

from bdc_capacity.errors import BdcError
from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import flips
from bdc_capacity.numerics.jit import kernel
from bdc_capacity.proof.blocks import bound, deletions, table
from bdc_capacity.proof.blocks.bound import Witness, cell_enclosure
from bdc_capacity.proof.blocks.deletions import Deletions
from bdc_capacity.proof.blocks.halves import Halves
from bdc_capacity.proof.blocks.orbits import least_members, orbits
from bdc_capacity.proof.blocks.precision import ROUGH_ERROR
from bdc_capacity.proof.blocks.rows import count_matrix, row_entropies
from bdc_capacity.proof.blocks.single_rows import single_row_entropies
from bdc_capacity.proof.blocks.table import Table, all_row_entropies, row_entropies_by_flips

PRECISIONS = pytest.mark.parametrize(("dtype", "error"), [(float, 1e-13), (np.float32, 1e-5)])
LONG_WORDS = [
    "0" * 40,
    "0001111000001100011111110000110000010011",
    "1101001110100010111000011010011101000110",
]


def true_entropies(n, k):
    return brute.row_entropies(brute.matrix(n, k))


@pytest.mark.parametrize("width", range(10))
def test_orbits_are_numbered_by_their_least_member(width):
    def least(word):
        text = f"{word:b}".zfill(width)
        images = text, text.translate(str.maketrans("01", "10"))
        return min(each[::step] for each in images for step in (1, -1))

    words = [least(word) for word in range(2**width)]
    members, label, sizes = np.unique(words, return_inverse=True, return_counts=True)
    assert [each.tolist() for each in orbits(width)] == [label.tolist(), sizes.tolist()]
    assert least_members(width)[0].tolist() == [int(member, 2) for member in members]


def test_the_logarithm_at_every_float32_of_an_octave():
    @kernel
    def logs(x, out):
        for i in range(len(x) // 16):
            simd.store(out, i, simd.log2(simd.wide(x, i)))

    x = (1 + np.arange(2**23) / 2**23).astype(np.float32)
    for scale, rounding in ((1, 0), (2.0**37, 38 * 2.0**-24)):
        logs(x * np.float32(scale), out := np.empty_like(x))
        assert abs(out - np.log2(x.astype(float) * scale)).max() <= 1.05e-4 + rounding


@pytest.mark.parametrize(("n", "k"), [(1, 1), (4, 0), (6, 3), (8, 7)])
def test_the_counts_match_enumeration(n, k):
    assert (count_matrix(n, k) == brute.counts(n, k)).all()


@pytest.mark.parametrize(("dtype", "error"), [(float, 2**-34), (np.float32, ROUGH_ERROR / 4)])
@pytest.mark.parametrize(("n", "k"), [(4, 1), (7, 2), (8, 3), (9, 4), (10, 5), (11, 10), (12, 7)])
def test_rows_match_enumeration_in_any_order(n, k, dtype, error):
    stems = np.append(np.arange(2 ** (n - 4)), np.random.default_rng(n).choice(2 ** (n - 4), 30))
    truth = true_entropies(n, k).reshape(-1, 16)[stems]
    assert abs(row_entropies(n, k, stems, dtype) - truth).max() < error


@pytest.mark.parametrize(("n", "k", "skip"), [(9, 2, 1), (10, 6, 3), (11, 6, 2), (12, 8, 3)])
def test_rows_of_the_last_survivors_match_enumeration(n, k, skip):
    truth = brute.row_entropies(brute.matrix(n, k).reshape(2**n, 2**skip, -1).sum(axis=1))
    for before in (0, skip):
        found = row_entropies(
            n - before, k - skip, np.arange(2 ** (n - before - 4)), float, skip, before
        )
        assert abs(np.tile(found.ravel(), 2**before) - truth).max() < 2**-34


@pytest.mark.parametrize(("n", "k"), [(27, 11), (36, 7), (40, 12)])
def test_rows_of_long_inputs_whose_counts_outgrow_float32(n, k):
    words = [word[:n] for word in LONG_WORDS]
    truth, inputs = [brute.row_entropy(x, k) for x in words], np.array([int(x, 2) for x in words])
    assert abs(single_row_entropies(n, k, inputs) - truth).max() < 2**-34
    for dtype, error in (float, 2**-34), (np.float32, ROUGH_ERROR / 4):
        found = row_entropies(n, k, inputs >> 4, dtype)[range(len(words)), inputs % 16]
        assert abs(found - truth).max() < error


@pytest.mark.parametrize(("n", "k"), [(8, 7), (11, 8), (12, 7), (12, 11), (13, 9)])
def test_single_rows_match_enumeration(n, k):
    assert abs(single_row_entropies(n, k, np.arange(2**n)) - true_entropies(n, k)).max() < 2**-34


@pytest.mark.parametrize(("n", "k"), [(n, k) for n in (2, 5, 9, 10, 12) for k in range(1, n)])
def test_all_entropies_match_enumeration(n, k):
    truth = true_entropies(n, k)
    assert abs(all_row_entropies(n, k, 2) - truth[: 2 ** (n - 1)]).max() < 2**-34
    assert abs(row_entropies_by_flips(n, k, 1)[flips(np.arange(2**n), n)] - truth).max() < 2**-34


@pytest.mark.slow
@pytest.mark.parametrize(("n", "k"), [(18, 8), (19, 11), (19, 14), (20, 18)])
def test_long_tables_match_single_rows_on_any_threads(n, k):
    inputs = np.append(np.random.default_rng(k).integers(2 ** (n - 1), size=2000), 0)
    found = all_row_entropies(n, k, 1)
    assert abs(found[inputs] - single_row_entropies(n, k, inputs)).max() < 2**-33
    for x in inputs[:3]:
        assert abs(found[x] - brute.row_entropy(f"{x:0{n}b}", k)) < 2**-34
    assert (all_row_entropies(n, k, 3) == found).all()


@PRECISIONS
@pytest.mark.parametrize(("n", "k"), [(3, 2), (8, 4), (9, 8), (11, 3), (12, 11), (13, 9)])
def test_both_products_on_a_table_match_enumeration(n, k, dtype, error):
    rng, rows = np.random.default_rng(n), brute.matrix(n, k)[: 2 ** (n - 1)]
    rows, products = (rows + rows[:, ::-1])[:, : 2 ** (k - 1)], Deletions(n, k, 2, dtype)
    for _ in range(2):  # the second pass meets what the first left in the tables
        f, weights = rng.random(2 ** (k - 1)), rng.random(2 ** (n - 1))
        np.testing.assert_allclose(means := products.means(f), rows @ f, rtol=error)
        means[:] = weights
        np.testing.assert_allclose(products.masses(), weights @ rows, rtol=error)


def test_both_products_on_a_table_of_several_parts():
    n, rng = 22, np.random.default_rng(0)
    assert 2 ** (n - 2) > deletions.PART * deletions.BLOCK
    products, f, weights = (
        Deletions(n, n - 1, 2),
        rng.random(2 ** (n - 2)),
        rng.random(2 ** (n - 1)),
    )
    means, whole = products.means(f).copy(), np.concatenate((f, f[::-1]))
    for x in rng.integers(2 ** (n - 1), size=200):
        word = f"{x:0{n}b}"
        shorter = [int(word[:i] + word[i + 1 :], 2) for i in range(n)]
        assert means[x] == pytest.approx(whole[shorter].mean(), rel=1e-13)
    products.tables[-1][:] = weights
    assert products.masses() @ f == pytest.approx(weights @ means, rel=1e-12)


@PRECISIONS
@pytest.mark.parametrize(("n", "k"), [(9, 2), (12, 3), (11, 6), (12, 7), (13, 9), (12, 10)])
def test_both_products_on_a_list_match_enumeration(n, k, dtype, error):
    rng, halves, label = np.random.default_rng(k), Halves(n, k, 2), orbits(k)[0]
    for size in (1, 40, 9000):
        inputs = rng.choice(2**n, size)
        rows, f, p = brute.matrix(n, k)[inputs], rng.random(label.max() + 1), rng.random(size)
        sides = halves.sides(inputs, dtype)
        np.testing.assert_allclose(halves.means(sides, f), rows @ f[label], rtol=error)
        np.testing.assert_allclose(halves.masses(sides, p), np.bincount(label, p @ rows), error)


@pytest.mark.parametrize(("n", "k"), [(9, 2), (12, 3), (11, 6), (12, 7), (13, 9), (12, 10)])
def test_the_factors_give_the_mean_of_every_input(n, k):
    label = orbits(k)[0]
    left, right = Halves(n, k, 2).factors(f := np.random.default_rng(k).random(label.max() + 1))
    assert min(left.min(), right.min()) >= 0
    np.testing.assert_allclose((left @ right.T).ravel(), brute.matrix(n, k) @ f[label], rtol=1e-5)


@pytest.mark.parametrize(("n", "k"), [(3, 2), (8, 5), (10, 3), (12, 7), (12, 11)])
def test_both_bounds_of_any_witness_match_enumeration(monkeypatch, n, k):
    monkeypatch.setattr(table, "ROW", 256)
    rng, (label, sizes), rows = np.random.default_rng(n), orbits(k), brute.matrix(n, k)
    output, point = rng.dirichlet(sizes) / sizes, np.append(2.0, rng.normal(size=len(sizes)))
    entropies = true_entropies(n, k)
    p = np.exp2(rows @ point[1:][label] - 2 * entropies)
    rate = brute.entropy(p @ rows / p.sum()) - p @ entropies / p.sum()
    divergence = (-rows @ np.log2(output[label]) - entropies).max()
    lower, upper = cell_enclosure(Table(n, k, 2), Witness(output, point), 0.0)
    assert (lower.value, upper.value) == pytest.approx((rate, divergence), abs=1e-10)


def test_light_inputs_are_left_out_only_if_the_claim_needs_it(monkeypatch):
    n, k, rows = 12, 7, brute.matrix(12, 7)
    monkeypatch.setattr(bound, "LIGHT", 3.5)
    entropies, outputs = brute.row_entropies(rows), len(orbits(k)[1])
    witness = Witness(np.full(outputs, 2.0**-k), np.append(1.0, np.zeros(outputs)))
    weights = np.exp2(-entropies)
    for claim, p in (0, weights), (k, weights * (entropies <= 3.5)):
        rate = brute.entropy(p @ rows / p.sum()) - p @ entropies / p.sum()
        lower, upper = cell_enclosure(Table(n, k, 1), witness, claim)
        assert (lower.value, upper.value) == pytest.approx((rate, k), abs=1e-9)


@pytest.mark.parametrize("phi", [-1e6, 1e6, np.nan])
def test_weights_that_cannot_be_normalised_are_refused(phi):
    sizes = orbits(9)[1]
    output, point = np.full(len(sizes), 2.0**-9), np.append(1.0, np.full(len(sizes), phi))
    with pytest.raises(BdcError, match="cannot be normalised"):
        cell_enclosure(Table(11, 9, 1), Witness(output, point), 0.0)
