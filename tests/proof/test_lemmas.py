from fractions import Fraction
from math import comb

import brute
import numpy as np
import pytest
from scipy.stats import binom

import bdc_capacity
from bdc_capacity.numerics.rounding import exact, round_down, round_up, show_lower, show_upper
from bdc_capacity.proof.blocks import lemmas as table
from bdc_capacity.proof.blocks.mixture import block_upper, mixture_upper, upper_curve
from bdc_capacity.proof.envelope import Envelope, anchor, best_upper, poisson_anchor


@pytest.fixture(scope="module")
def cells():
    found = (bdc_capacity.cell(n, k, 1e-4) for n in range(1, 12) for k in range(n + 1))
    return {(cell.n, cell.k): (cell.lower, cell.upper) for cell in found}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_each_lemma_bounds_computed_cells(cells, seed):
    rng, upper = np.random.default_rng(seed), {cell: exact(up) for cell, (_, up) in cells.items()}
    n = int(rng.integers(2, 12))
    k, s = map(int, rng.integers(1, n, size=2))
    assert cells[n, k][0] <= table.lemma1_upper(upper, n, k)
    assert cells[n, k][0] <= table.lemma2_upper(upper, n, k) == table.lemma3_upper(upper, n, k, 1)
    assert cells[n, k][0] <= table.lemma3_upper(upper, n, k, s)


def test_misprint_second_lemma_is_false_as_printed():
    printed = 1 * (1 - 2 / 17) + (bdc_capacity.cell(16, 2).upper + 1) * 2 / 17
    assert printed < 1.15 < 1.19 < bdc_capacity.cell(17, 2).lower


def test_filled_entries_enclose_the_cells_that_were_held_back(cells):
    given = {cell: bounds for cell, bounds in cells.items() if sum(cell) <= 12}
    entries = table.complete_table(given, 11)
    for cell, (lower, upper) in cells.items():
        assert entries[cell].lower <= upper and lower <= entries[cell].upper
        assert entries[cell].source.startswith("lemma") == (
            cell not in given and 1 < cell[1] < cell[0]
        )
    assert {each.source for each in entries.values()} >= {
        "computed",
        "closed form",
        "lemma1",
        "lemma3",
    }


@pytest.mark.parametrize("d", [0.1, 0.5, 0.9])
def test_mixture_bounds_the_block_capacity(cells, d):
    whole = np.hstack(
        [comb(6, k) * d ** (6 - k) * (1 - d) ** k * brute.matrix(6, k) for k in range(7)]
    )
    lower = brute.capacity(whole, 1e-4)[0] / 6
    mixture = mixture_upper({cell: up for cell, (_, up) in cells.items()}, 6, d)
    capacities = [brute.capacity(brute.matrix(6, k), 1e-4)[1] for k in range(7)]
    assert lower <= mixture
    assert float(mixture) == pytest.approx(binom.pmf(range(7), 6, 1 - d) @ capacities / 6, abs=2e-5)


def test_curve_carries_its_best_ratio_to_larger_d(cells):
    upper = {cell: up for cell, (_, up) in cells.items()}
    curve = upper_curve(upper, [i / 20 for i in range(1, 20)])
    ratios = [best.ratio for best, _ in curve.values()]
    assert ratios == sorted(ratios, reverse=True)
    assert curve[0.1][0].bound_at(0.1) == block_upper(upper, 0.1)[0]
    assert curve[0.95][0].bound_at(0.95) < block_upper(upper, 0.95)[0]


def test_bounds_carry_one_way_only():
    known = [anchor(0.5, 0.125, "here")]
    assert [best_upper(known, d).bound_at(d) for d in (0.4, 0.6)] == [
        Fraction(3, 5),
        Fraction(1, 10),
    ]
    best_lower = Envelope(known, []).carried_lower
    assert [best_lower(d).bound_at(d) for d in (0.4, 0.6)] == [Fraction(3, 20), 0]
    assert Envelope([poisson_anchor(0.2, 0.02, "")], []).lower(0.99).value == Fraction(1, 1000)


def test_rounding_is_directed():
    for value in np.random.default_rng(0).normal(size=200):
        assert exact(round_down(value, 4)) <= exact(value) <= exact(round_up(value, 4))
        assert Fraction(show_upper(value, 4)) - Fraction(show_lower(value, 4)) == Fraction(1, 10**4)
    assert (show_lower(0.3, 2), show_upper(0.3, 2), show_lower(-0.001, 2)) == (
        "0.30",
        "0.30",
        "-0.01",
    )
