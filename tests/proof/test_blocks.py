"""The check of a cell with all inputs in one table, and the solver's kernel for the same table."""

import brute
import numpy as np
import pytest

from bdc_capacity.errors import BdcError
from bdc_capacity.paper.searches.blocks import merged_entropy
from bdc_capacity.paper.searches.blocks.solve import solve_cell
from bdc_capacity.proof.blocks import bound
from bdc_capacity.proof.blocks.all_rows import all_row_entropies
from bdc_capacity.proof.blocks.deletions import all_masses, all_means
from bdc_capacity.proof.blocks.limits import is_tabled
from bdc_capacity.proof.blocks.orbits import orbits
from bdc_capacity.proof.blocks.precision import cell_error
from bdc_capacity.proof.blocks.single_rows import single_row_entropies

BOTH = pytest.mark.parametrize("table", [all_row_entropies, merged_entropy.row_entropies])


@pytest.mark.parametrize("width", range(10))
def test_orbits_are_numbered_by_their_least_member(width):
    def least(word):
        text = f"{word:b}".zfill(width)
        images = text, text.translate(str.maketrans("01", "10"))
        return min(each[::step] for each in images for step in (1, -1))

    words = [least(word) for word in range(2**width)]
    _, label, sizes = np.unique(words, return_inverse=True, return_counts=True)
    assert [each.tolist() for each in orbits(width)] == [label.tolist(), sizes.tolist()]


@pytest.mark.slow
@BOTH
@pytest.mark.parametrize(("n", "k"), [(8, 7), (9, 8), (11, 8), (12, 7), (12, 11), (13, 8), (13, 9)])
def test_all_entropies_match_enumeration(table, n, k):
    truth = brute.row_entropies(brute.matrix(n, k)[: 2 ** (n - 1)])
    np.testing.assert_allclose(table(n, k, 2), truth, rtol=0, atol=2**-34)


@pytest.mark.slow
@BOTH
@pytest.mark.parametrize(("n", "k"), [(19, 11), (20, 14), (20, 18)])
def test_long_tables_match_single_rows_on_any_threads(table, n, k):
    inputs = np.append(np.random.default_rng(k).integers(2 ** (n - 1), size=2000), 0)
    found, truth = table(n, k, 1), single_row_entropies(n, k, inputs)
    np.testing.assert_allclose(found[inputs], truth, rtol=0, atol=2**-33)
    assert (table(n, k, 3) == found).all()


@pytest.mark.parametrize(("n", "k"), [(5, 4), (9, 4), (11, 8), (12, 11)])
def test_both_products_match_enumeration(n, k):
    rng, rows = np.random.default_rng(n), brute.matrix(n, k)[: 2 ** (n - 1)]
    rows = (rows + rows[:, ::-1])[:, : 2 ** (k - 1)]
    f, weights = rng.random(2 ** (k - 1)), rng.random(2 ** (n - 1))
    np.testing.assert_allclose(all_means(n, k, f), rows @ f, rtol=1e-13)
    np.testing.assert_allclose(all_masses(n, k, weights), weights @ rows, rtol=1e-13)


@pytest.mark.parametrize(("n", "k"), [(17, 11), (18, 14), (17, 16)])
def test_the_table_and_the_walk_give_the_same_bounds(monkeypatch, n, k):
    assert is_tabled(n, k)
    claimed, witness = solve_cell(n, k, 0.002, "lno", 2)
    lower, upper = tabled = bound.cell_enclosure(n, k, *witness, 2)
    spare = 2 * cell_error(n, k)
    assert claimed.lower + spare <= lower.value <= upper.value <= claimed.upper - spare
    monkeypatch.setattr(bound, "is_tabled", lambda n, k: False)
    np.testing.assert_allclose(tabled, bound.cell_enclosure(n, k, *witness, 2), rtol=0, atol=1e-9)


@pytest.mark.slow
def test_light_inputs_are_left_out_only_if_the_claim_needs_it(monkeypatch):
    n, k, rows = 12, 7, brute.matrix(12, 7)
    monkeypatch.setattr(bound, "ROW_BITS", 8)
    monkeypatch.setattr(bound, "is_tabled", lambda n, k: True)
    monkeypatch.setattr(bound, "LIGHT", 3.5)
    entropies, outputs = brute.row_entropies(rows), len(orbits(k)[1])
    witness = np.full(outputs, 2.0**-k), np.append(1.0, np.zeros(outputs))
    weights = np.exp2(-entropies)
    for claim, p in (0, weights), (k, weights * (entropies <= 3.5)):
        rate = brute.entropy(p @ rows / p.sum()) - p @ entropies / p.sum()
        lower, upper = bound.cell_enclosure(n, k, *witness, 1, claim)
        assert (lower.value, upper.value) == pytest.approx((rate, k), abs=1e-9)


@pytest.mark.parametrize("phi", [-1e6, 1e6, np.nan])
def test_weights_that_cannot_be_normalised_are_refused(phi):
    sizes = orbits(15)[1]
    output, point = np.full(len(sizes), 2.0**-15), np.append(1.0, np.full(len(sizes), phi))
    with pytest.raises(BdcError, match="cannot be normalised"):
        bound.cell_enclosure(17, 15, output, point, 1)
