"""What is computed coarsely is either only a search, or errs by less than it is charged."""

from math import comb

import brute
import numba
import numpy as np
import pytest

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import reverse_bits
from bdc_capacity.numerics.jit import OPTIONS
from bdc_capacity.paper.searches.blocks import coarse_entropy, cost, entropy, products
from bdc_capacity.paper.searches.blocks.coarse_entropy import wide
from bdc_capacity.paper.searches.blocks.lno import LnoChannel
from bdc_capacity.paper.searches.blocks.solve import solve_cell
from bdc_capacity.paper.searches.blocks.sweeper import Sweeper
from bdc_capacity.paper.searches.blocks.symmetry import Layout, Words
from bdc_capacity.proof.blocks.bound import cell_enclosure
from bdc_capacity.proof.blocks.orbits import orbits
from bdc_capacity.proof.blocks.precision import cell_error, coarse_error


@pytest.mark.slow
def test_the_short_logarithm_at_every_float32_of_an_octave():
    @numba.njit(**OPTIONS)
    def logs(x, out):
        for i in range(len(x) // 16):
            simd.store(out, i, simd.short_log2(wide(x, i)))

    x = (1 + np.arange(2**23) / 2**23).astype(np.float32)
    for scale, rounding in ((1, 0), (2.0**-20, 20 * 2.0**-24)):
        logs(x * np.float32(scale), out := np.empty_like(x))
        error = out.astype(float) + simd.LOG_OFFSET - np.log2(x.astype(float) * scale)
        assert abs(error).max() <= 2.5e-6 + rounding


@pytest.mark.slow
@pytest.mark.parametrize(("n", "k"), [(13, 4), (13, 8), (14, 9), (13, 12)])
def test_coarse_entropies_match_enumeration(n, k):
    channel = LnoChannel(n, k, 2, coarse=True)
    truth = brute.row_entropies(brute.matrix(n, k)[channel.layout.inputs()])
    assert abs(channel.row_entropy() - truth).max() < coarse_error(n, k) / 8


def test_coarse_entropies_where_the_counts_outgrow_float32():
    n, k, stems = 31, 12, np.array([0, 1, 0b1011000111, 0b101010101010101010])
    rows = [simd.zeros(len(stems) << 6, dtype) for dtype in (float, np.float32)]
    for method, row in zip((entropy, coarse_entropy), rows, strict=True):
        method.write_entropies(Words(n, stems, 6), k, row)
    assert abs(rows[0] - rows[1]).max() < coarse_error(n, k) / 8


@pytest.mark.slow
@pytest.mark.parametrize(("n", "k"), [(13, 2), (14, 3), (14, 6), (13, 10), (13, 12)])
@pytest.mark.parametrize(("dtype", "error"), [(float, 1e-9), (np.float32, 2e-4)])
def test_a_sweep_matches_enumeration(n, k, dtype, error):
    rng, layout, label = np.random.default_rng(k), Layout(n, *cost.lno_shape(n, k)), orbits(k)[0]
    sweeper, rows = Sweeper(layout, k, 2, dtype), brute.matrix(n, k)[layout.inputs()]
    entropies, f = brute.row_entropies(rows), rng.normal(size=label.max() + 1)
    scores = rows @ f[label] - 2 * entropies
    copies = np.tile(layout.stem_multiplicity[layout.stems].repeat(8 << layout.tail), layout.tasks)
    for _ in range(2):  # the second pass meets what the first left in the tables
        swept = sweeper.sweep(products.RESPOND, entropies, sweeper.spread(f, label), 2.0)
        weights = copies * 2**scores
        masses = swept.masses[reverse_bits(np.arange(2**k), k)] / comb(n, k)
        np.testing.assert_allclose(masses, weights @ rows, rtol=error)
        assert swept.weighted == pytest.approx(weights @ entropies, rel=error)
        assert swept.peak == pytest.approx(scores.max(), abs=error)


def assert_checks(n, k, tolerance):
    bound, witness = solve_cell(n, k, tolerance, "lno", 2)
    lower, upper = cell_enclosure(n, k, *witness, 2)
    spare = cell_error(n, k) + cost.is_coarse(n, k, tolerance) * coarse_error(n, k) / 2
    assert bound.lower + spare <= lower.value <= upper.value <= bound.upper - spare
    assert bound.upper - bound.lower <= tolerance


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "k", "tolerance"),
    [(20, 2, 0.002), (20, 5, 0.002), (19, 12, 0.002), (19, 16, 0.002), (19, 6, 2e-5)],
)
def test_the_checker_confirms_what_drafts_found(n, k, tolerance):
    assert_checks(n, k, tolerance)
