import csv
import json
import subprocess
import sys
from math import log2

import brute
import numpy as np
import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity.paper.searches.blocks import cost, reference
from bdc_capacity.paper.searches.blocks.blahut_arimoto import first_state, iterate
from bdc_capacity.paper.searches.blocks.channel import CellChannel
from bdc_capacity.paper.searches.blocks.lno import TableChannel
from bdc_capacity.paper.searches.blocks.solve import solve_cell
from bdc_capacity.proof.blocks.bound import cell_enclosure, cell_inputs

# Intervals that hold C_{n,k}, from a separate float64 implementation.
KNOWN = [
    (3, 2, 1.469781, 1.469783),
    (5, 3, 1.871544, 1.871546),
    (10, 5, 2.460954, 2.460956),
    (12, 6, 2.789527, 2.789529),
    (14, 11, 6.443140, 6.443239),
    (16, 8, 3.422197, 3.422294),
    (17, 2, 1.198184, 1.198281),
    (17, 16, 13.170354, 13.170416),
    (18, 9, 3.726867, 3.726968),
    (20, 8, 3.176005, 3.176106),
]


@pytest.mark.slow
@pytest.mark.parametrize(("n", "k", "lower", "upper"), KNOWN)
def test_enclosures_overlap_known_ones(n, k, lower, upper):
    cell = bdc_capacity.cell(n, k, tolerance=1e-4)
    assert cell.lower <= upper and lower <= cell.upper
    assert 0 <= cell.upper - cell.lower <= 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("solver", cost.SOLVERS)
@pytest.mark.parametrize(("n", "k"), [(3, 2), (5, 2), (6, 4), (7, 3), (8, 7)])
def test_every_solver_agrees_with_brute_force(solver, n, k):
    lower, upper = brute.capacity(brute.matrix(n, k), 1e-5)
    cell = bdc_capacity.cell(n, k, tolerance=1e-5, solver=solver)
    assert cell.lower <= upper and lower <= cell.upper <= cell.lower + 1e-5


@pytest.mark.parametrize("solver", ["lno", "sparse"])
def test_tuned_sizes_agree_with_brute_force(solver):
    lower, upper = brute.capacity(brute.matrix(13, 4), 1e-3)
    cell = bdc_capacity.cell(13, 4, tolerance=1e-4, solver=solver)
    assert cell.lower <= upper and lower <= cell.upper


@pytest.mark.parametrize("n", [1, 2, 5])
def test_closed_forms_agree_with_brute_force(n):
    for k in (0, 1, n):
        lower, upper = brute.capacity(brute.matrix(n, k), 1e-9)
        cell = bdc_capacity.cell(n, k)
        assert lower - 1e-12 <= cell.lower == cell.upper <= upper + 1e-12


def test_driver_finds_the_z_channel():
    class Z(CellChannel):
        rows, output_sizes = np.array([[1, 0], [0.3, 0.7]]), np.ones(2)
        entropies = brute.row_entropies(rows)

        def forward(self, p):
            return p @ self.rows

        def backward(self, f):
            return self.rows @ f

    state = first_state(2)
    iterate(lambda _: Z(), state, lambda: state.gap(1e-12) <= 1e-7)
    lower, upper = state.enclosure(1e-12)
    assert lower <= log2(1 + 0.7 * 0.3 ** (0.3 / 0.7)) <= upper <= lower + 1e-7


def test_algorithms_2_and_3_count_subsequences():
    assert (reference.count_table(7, 4, 4)[:, 16:] == brute.counts(7, 4)).all()
    oracle = reference.make_oracle(7, 4)
    rows = [[reference.algorithm3(x, y, oracle) for y in range(16)] for x in range(128)]
    np.testing.assert_allclose(rows, brute.matrix(7, 4))
    rows = [[reference.algorithm2(x, 7, y, 4) for y in range(16)] for x in range(128)]
    np.testing.assert_allclose(rows, brute.matrix(7, 4))


def test_an_inlined_helper_can_be_called_from_python():
    assert reference._count(0b0101, 4, 0b01, 2, np.zeros(3, np.int64)) == 3


def test_algorithm_4_takes_the_textbook_step():
    p, channel = np.random.default_rng(0).dirichlet(np.ones(128)), brute.matrix(7, 4)
    weight = np.prod((p[:, None] * channel / (p @ channel)) ** channel, axis=1)
    step = reference.algorithm4_step(reference.make_oracle(7, 4), p)
    np.testing.assert_allclose(step, weight / weight.sum())


def test_misprint_algorithm_1_returns_a_lower_bound():
    rate = reference.algorithm1(brute.matrix(5, 3), 0.01)[1]
    assert rate < 1.871544 and rate + 0.01 > 1.871546


def test_misprint_algorithm_3_fails_on_probabilities():
    half = [brute.matrix(2, j) for j in range(3)]
    printed = sum(half[j][0, 0] * half[2 - j][0, 0] for j in range(3))
    assert (printed, brute.matrix(4, 2)[0, 0]) == (3, 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "k", "solver"), [(18, 7, "lno"), (22, 7, "lno"), (22, 21, "lno"), (19, 18, "sparse")]
)
def test_bounds_do_not_depend_on_threads(n, k, solver):
    assert len({bdc_capacity.cell(n, k, solver=solver, threads=j) for j in (1, 2, 3)}) == 1


def intervals(path):
    rows = csv.DictReader(path.read_text().splitlines())
    return {(int(x["n"]), int(x["k"])): (float(x["lower"]), float(x["upper"])) for x in rows}


# There a solver and the checker, which shared no kernel, agreed on each interval.
RELEASE_1_3 = intervals(ROOT / "tests" / "cells_1.3.csv")


@pytest.mark.slow
@pytest.mark.parametrize("n", range(3, 23))
def test_new_intervals_overlap_those_of_release_1_3(n):
    for k in range(2, n) if n <= 16 else [2, *range(3 + n % 3, min(n, 31 - n), 3)]:
        cell, (lower, upper) = bdc_capacity.cell(n, k, threads=1), RELEASE_1_3[n, k]
        assert cell.lower <= upper and lower <= cell.upper <= cell.lower + 0.002


@pytest.mark.parametrize("folder", ["published", "published/long"])
def test_published_intervals_overlap_those_of_release_1_3(folder):
    for cell, (lower, upper) in intervals(ROOT / "results" / folder / "cell_summary.csv").items():
        old = RELEASE_1_3[cell] if 1 < cell[1] < cell[0] else (cell[1], cell[1])
        assert lower <= old[1] and old[0] <= upper


@pytest.mark.slow
@pytest.mark.parametrize(("n", "k"), [(7, 4), (12, 5), (12, 8), (19, 3)])
def test_the_replay_confirms_a_claim_from_each_kind_of_row(tmp_path, n, k):
    """From a stored matrix, from listed rows, from merged rows, and from the sieve."""
    bdc_capacity.cell(n, k, 1e-5, certificate=(path := tmp_path / "cell.npz"))
    subprocess.run([sys.executable, ROOT / "replay" / "cell.py", path], check=True)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "k", "tolerance"), [(19, 3, 0.002), (12, 9, 1e-6), (19, 2, 0.5)])
@pytest.mark.parametrize("solver", ["lno", "sparse"])
def test_a_claim_is_what_the_checker_gives_for_its_witness(solver, n, k, tolerance):
    claimed, witness = solve_cell(n, k, tolerance, solver, 2)
    lower, upper = cell_enclosure(cell_inputs(n, k, 1), witness, 0)
    assert 3 * lower.error < lower.value - claimed.lower < 3e-6
    assert 3 * upper.error < claimed.upper - upper.value < 3e-6
    assert claimed.upper - claimed.lower <= tolerance


def test_a_faulty_search_makes_no_false_claim(monkeypatch):
    """It takes every divergence for 0.01 less than it is."""
    true = TableChannel.max_divergence
    monkeypatch.setattr(TableChannel, "max_divergence", lambda *x: true(*x) - 0.01)
    cell = bdc_capacity.cell(10, 5)
    assert cell.lower <= 2.460956 and 2.460954 <= cell.upper <= cell.lower + 0.002


@pytest.mark.slow
def test_kernels_are_right_on_a_cpu_without_wide_vectors(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CPU_NAME", "generic")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))

    def there(*words):
        return subprocess.check_output([sys.executable, "-m", "bdc_capacity", *map(str, words)])

    found = json.loads(there("cell", 20, 8, "--json", "--certificate", tmp_path / "cell.npz"))
    assert found["lower"] <= 3.176106 and found["upper"] >= 3.176005
    assert bdc_capacity.verify(tmp_path / "cell.npz")
    bdc_capacity.cell(14, 11, certificate=tmp_path / "here.npz")
    assert b"all hold" in there("verify", tmp_path / "here.npz")
