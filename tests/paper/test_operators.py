"""Seeded properties of the solvers' channels, and their kernels against enumeration."""

import brute
import numpy as np
import pytest

from bdc_capacity.numerics.arrays import reverse_bits
from bdc_capacity.paper.searches.blocks.channel import CellChannel
from bdc_capacity.paper.searches.blocks.lno import TableChannel
from bdc_capacity.paper.searches.blocks.reference import MatrixChannel
from bdc_capacity.paper.searches.blocks.solve import stored_channel
from bdc_capacity.proof.blocks.table import Table


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("solver", "longest"), [("lno", 17), ("sparse", 14), ("algorithm1", 8), ("algorithm4", 8)]
)
def test_products_are_adjoint_and_rows_sum_to_one(solver, longest, seed):
    rng = np.random.default_rng(seed)
    k = int(rng.integers(2, n := int(rng.integers(3, longest + 1))))
    is_lno = solver == "lno"
    channel = TableChannel(Table(n, k, 2), float) if is_lno else stored_channel(n, k, solver, 2)
    p, f = rng.random(len(channel.entropies)), rng.normal(size=len(channel.output_sizes))
    assert channel.forward(p) @ f == pytest.approx(p @ channel.backward(f), abs=1e-12 * p.sum())
    np.testing.assert_allclose(channel.backward(np.ones_like(f)), 1)
    assert channel.forward(p).sum() == pytest.approx(p.sum())


@pytest.mark.parametrize(("n", "k"), [(5, 2), (8, 5), (9, 8)])
def test_complement_and_reversal_commute_with_the_channel(n, k):
    for move in (lambda w: np.arange(2**w)[::-1], lambda w: reverse_bits(np.arange(2**w), w)):
        assert (brute.counts(n, k)[move(n)][:, move(k)] == brute.counts(n, k)).all()


@pytest.mark.parametrize("width", [0, 1, 7, 17, 33])
def test_reverse_bits(width):
    words = np.random.default_rng(width).integers(2**width, size=20)
    assert reverse_bits(words, width).tolist() == [int(f"{w:0{width}b}"[::-1], 2) for w in words]


@pytest.mark.parametrize(("dtype", "error"), [(float, 1e-8), (np.float32, 1e-3)])
@pytest.mark.parametrize(("n", "k", "shift"), [(6, 3, 0), (9, 5, 0), (12, 4, 900), (11, 9, -900)])
def test_the_fused_pass_matches_the_plain_one_on_a_stored_matrix(n, k, shift, dtype, error):
    tuned, twin = TableChannel(Table(n, k, 2), dtype), MatrixChannel(n, k)
    phi = np.random.default_rng(n).normal(size=len(twin.output_sizes)) + shift
    responses = tuned.respond(3.0, phi), CellChannel.respond(twin, 3.0, phi)
    for ours, theirs in zip(*responses, strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=error)
    assert tuned.max_divergence(phi) == pytest.approx(twin.max_divergence(phi), abs=error)
