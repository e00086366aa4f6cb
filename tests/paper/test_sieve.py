"""The solver's sieve, and the channel on the inputs that it keeps."""

import brute
import numpy as np
import pytest

from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT
from bdc_capacity.paper.searches.blocks import cost, entropy_floor, listed_entropy
from bdc_capacity.paper.searches.blocks.listed import ListedChannel, Rows
from bdc_capacity.paper.searches.blocks.sieve import FloorSieve, StoredSieve
from bdc_capacity.paper.searches.blocks.solve import solve_cell
from bdc_capacity.paper.searches.blocks.symmetry import Layout
from bdc_capacity.proof.blocks.bound import cell_enclosure
from bdc_capacity.proof.blocks.orbits import orbits
from bdc_capacity.proof.blocks.precision import cell_error, coarse_error


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "k", "skip", "prefix"),
    [(11, 5, 4, 6), (12, 11, 4, 10), (12, 6, 5, 11), (13, 9, 5, 9), (14, 7, 4, 10)],
)
def test_the_floor_is_the_inequality_and_below_every_entropy(n, k, skip, prefix):
    floor, x = entropy_floor.entropy_floor(n, k, skip, prefix, 2, NO_CHECKPOINT), np.arange(2**n)
    first, last = np.minimum(x, x[::-1]) >> (n - prefix), x % 2 ** (n - skip)
    found = floor.by_prefix.reshape(-1, 8).T.ravel()[first]
    found = found + floor.by_window[np.minimum(last, 2 ** (n - skip) - 1 - last)]
    stated = brute.sieve_bound(n, k, skip, prefix, entropy_floor.RAREST)
    assert abs(found + 4 * coarse_error(n, k) - stated).max() < coarse_error(n, k) / 2
    assert (found < brute.row_entropies(brute.matrix(n, k))).all()


def test_the_floor_is_the_same_with_merged_entropies(monkeypatch):
    walked = entropy_floor.entropy_floor(14, 9, 4, 11, 1, NO_CHECKPOINT)
    monkeypatch.setattr(cost, "is_merged", lambda n, k: k >= 7)
    merged = entropy_floor.entropy_floor(14, 9, 4, 11, 1, NO_CHECKPOINT)
    assert 0 < abs(merged.by_prefix - walked.by_prefix).max() < coarse_error(14, 9) / 2


@pytest.mark.parametrize(("n", "k"), [(8, 7), (11, 8), (12, 11), (13, 9), (14, 7)])
def test_listed_entropies_match_enumeration(n, k):
    truth = brute.row_entropies(brute.matrix(n, k))
    np.testing.assert_allclose(
        listed_entropy.row_entropies(n, k, np.arange(2**n)), truth, atol=1e-10
    )


def test_listed_entropies_of_long_inputs():
    words = ["1" * 35, "00011110000011000111111100001100001", "11010011101000101110000110100111010"]
    found = listed_entropy.row_entropies(35, 14, np.array([int(x, 2) for x in words]))
    np.testing.assert_allclose(found, [brute.row_entropy(x, 14) for x in words], atol=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "k"), [(13, 2), (14, 3), (14, 7), (13, 8), (14, 10)])
@pytest.mark.parametrize(("dtype", "error"), [(float, 1e-12), (np.float32, 1e-5)])
def test_both_products_on_a_list_match_enumeration(n, k, dtype, error):
    rng, layout, label = np.random.default_rng(k), Layout(n, *cost.lno_shape(n, k)), orbits(k)[0]
    for size in (1, 40, 1500):
        inputs = rng.choice(layout.inputs(), size, replace=False)
        channel = ListedChannel(layout, k, Rows(inputs, np.zeros(size)), 2, dtype)
        rows, f, p = brute.matrix(n, k)[inputs], rng.random(label.max() + 1), rng.random(size)
        np.testing.assert_allclose(channel.backward(f), rows @ f[label], rtol=error)
        np.testing.assert_allclose(channel.forward(p), np.bincount(label, p @ rows), rtol=error)


@pytest.mark.parametrize("stored", [False, True])
def test_a_sieve_keeps_every_input_above_the_level(stored):
    n, k, rng = 14, 7, np.random.default_rng(0)
    sieve = FloorSieve(n, k, 2, NO_CHECKPOINT)
    inputs, label = sieve.layout.inputs(), orbits(k)[0]
    entropies = brute.row_entropies(brute.matrix(n, k))
    sieve = StoredSieve(n, k, 2, entropies[inputs]) if stored else sieve
    for share in (0.5, 0.99, 1):
        f = 7 + rng.random(label.max() + 1)
        scores = (brute.matrix(n, k) @ f[label] - entropies)[inputs]
        level = np.quantile(scores, share) - 1e-12
        kept = sieve.keep(f, level)
        assert set(inputs[scores > level]) <= set(kept.inputs) < set(inputs)
        np.testing.assert_allclose(kept.entropies, entropies[kept.inputs], atol=1e-10)
    assert 20 <= len(sieve.keep(f, 0, most=20).inputs) < 30


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "k", "tolerance"),
    [(22, 2, 0.002), (22, 5, 0.002), (22, 4, 1e-5), (22, 7, 0.5), (22, 9, 1e-5), (22, 11, 0.002)],
)
def test_a_check_of_all_inputs_confirms_what_a_list_gave(n, k, tolerance):
    assert cost.is_listed(n, k) and cost.has_floor(n, k) == (k >= 7)
    bound, witness = solve_cell(n, k, tolerance, "lno", 2)
    lower, upper = cell_enclosure(n, k, *witness, 2)
    spare = 2 * cell_error(n, k)
    assert bound.lower + spare <= lower.value <= upper.value <= bound.upper - spare
    assert bound.upper - bound.lower <= tolerance
    assert solve_cell(n, k, tolerance, "lno", 1)[0] == bound
