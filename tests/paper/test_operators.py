"""Seeded properties of the channel operators, and the tuned kernels against enumeration."""

from collections import Counter
from math import comb

import brute
import numpy as np
import pytest

from bdc_capacity.numerics.arrays import flips, reverse_bits
from bdc_capacity.paper.searches.blocks import plain_channel as plain
from bdc_capacity.paper.searches.blocks.by_flips import RowEntropies
from bdc_capacity.paper.searches.blocks.channel import CellChannel
from bdc_capacity.paper.searches.blocks.lno import LnoChannel
from bdc_capacity.paper.searches.blocks.solve import make_channel
from bdc_capacity.proof.blocks.inputs import row_entropies_by_flips
from bdc_capacity.proof.blocks.orbits import orbits
from bdc_capacity.proof.blocks.rows import row_entropies


def random_cell(seed, low, high):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(low, high + 1))
    return rng, n, int(rng.integers(2, n))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("solver", "low", "high"),
    [
        ("lno", 13, 19),
        ("lno", 3, 10),
        ("sparse", 3, 14),
        ("algorithm1", 3, 8),
        ("algorithm4", 3, 8),
    ],
)
def test_products_are_adjoint_and_rows_sum_to_one(solver, low, high, seed):
    rng, n, k = random_cell(seed, low, high)
    channel = make_channel(n, k, solver, 2)
    p, f = rng.random(len(channel.row_entropy())), rng.normal(size=len(channel.output_sizes))
    assert channel.forward(p) @ f == pytest.approx(p @ channel.backward(f), abs=1e-12 * p.sum())
    np.testing.assert_allclose(channel.backward(np.ones_like(f)), 1)
    assert channel.forward(p).sum() == pytest.approx(p.sum())


@pytest.mark.parametrize("seed", range(6))
def test_complement_and_reversal_commute_with_the_channel(seed):
    rng, n, k = random_cell(seed, 3, 11)
    f, entropies = rng.random(2**k), plain.row_entropies(n, k)
    for move in (lambda w: np.arange(2**w)[::-1], lambda w: reverse_bits(np.arange(2**w), w)):
        moved = plain.backward_counts(f[move(k)], n, k)
        np.testing.assert_allclose(moved, plain.backward_counts(f, n, k)[move(n)])
        np.testing.assert_allclose(entropies[move(n)], entropies, atol=1e-12)
        assert (orbits(k)[0][move(k)] == orbits(k)[0]).all()


@pytest.mark.parametrize("width", [0, 1, 7, 17, 33])
def test_reverse_bits(width):
    words = np.random.default_rng(width).integers(2**width, size=20)
    assert reverse_bits(words, width).tolist() == [int(f"{w:0{width}b}"[::-1], 2) for w in words]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "k"), [(13, 2), (13, 3), (13, 6), (13, 10), (13, 12), (14, 4), (15, 7)]
)
def test_tuned_kernels_match_enumeration(n, k):
    rng, channel = np.random.default_rng(k), LnoChannel(n, k, 2)
    rows, label = brute.matrix(n, k)[channel.layout.inputs()], orbits(k)[0]
    p, f = rng.random(len(rows)), rng.random(label.max() + 1)
    np.testing.assert_allclose(channel.row_entropy(), brute.row_entropies(rows), atol=2**-34)
    for _ in range(2):  # the second pass meets what the first left in the tables
        np.testing.assert_allclose(channel.forward(p), np.bincount(label, p @ rows))
        np.testing.assert_allclose(channel.backward(f), rows @ f[label])


@pytest.mark.slow
@pytest.mark.parametrize(("n", "k", "shift"), [(13, 5, 0), (16, 4, 900), (17, 3, -900), (20, 3, 0)])
def test_fused_pass_matches_the_plain_one_on_all_inputs(n, k, shift):
    tuned, twin = LnoChannel(n, k, 2), plain.PlainChannel(n, k)
    phi = np.random.default_rng(n).normal(size=len(twin.output_sizes)) + shift
    for ours, theirs in zip(
        tuned.respond(3.0, phi), CellChannel.respond(twin, 3.0, phi), strict=True
    ):
        np.testing.assert_allclose(ours, theirs, rtol=1e-8)
    assert tuned.max_divergence(phi) == pytest.approx(twin.max_divergence(phi), abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "k"),
    [(2, 1), (3, 2), (4, 3), (5, 2), (6, 3), (7, 6), (11, 1), (12, 7), (13, 12), (15, 4)],
)
def test_entropies_by_flips_match_enumeration(n, k):
    truth, index = brute.row_entropies(brute.matrix(n, k)), flips(np.arange(2**n), n)
    for table in (RowEntropies(2)(n, k), row_entropies_by_flips(n, k, 2)):
        np.testing.assert_allclose(table[index], truth, atol=2**-34)


@pytest.mark.parametrize(("n", "k"), [(27, 11), (28, 11), (29, 11), (36, 12)])
def test_the_checker_counts_exactly_on_both_sides_of_2_to_the_24(n, k):
    def entropy(word):
        counts = Counter({"": 1})
        for bit in word:
            counts += Counter({y + bit: count for y, count in counts.items() if len(y) < k})
        return brute.entropy([count / comb(n, k) for y, count in counts.items() if len(y) == k])

    rests = [0, 1, 2, 1 << 12, 2 ** (n - 3) - 1]
    truth = [entropy(f"{head:03b}{rest:0{n - 3}b}") for rest in rests for head in range(8)]
    np.testing.assert_allclose(row_entropies(n, k, np.array(rests)), truth, rtol=0, atol=2**-34)
    assert abs(truth - row_entropies(n, k, np.array(rests), rough=True)).max() < 2**-15 / 4
