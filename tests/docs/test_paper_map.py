"""Each function that docs/paper-map.md names computes what the page says.

The truth is enumeration, or a value that the paper prints (Rubinstein and Con, arXiv 2305.07156).
"""

import csv
import re
from fractions import Fraction
from functools import cache
from itertools import product

import brute
import numpy as np
import pytest
from conftest import ROOT
from matplotlib.figure import Figure
from scipy import stats
from scipy.optimize import minimize

from bdc_capacity.jobs.settings_file import defaults
from bdc_capacity.paper import figures as paper_figures
from bdc_capacity.paper import tables as paper_tables
from bdc_capacity.paper.plan import grid_cells
from bdc_capacity.paper.searches.blocks import reference
from bdc_capacity.paper.searches.blocks.blahut_arimoto import first_state, iterate
from bdc_capacity.paper.searches.blocks.lno import TableChannel
from bdc_capacity.paper.searches.blocks.sparse import SparseChannel
from bdc_capacity.paper.searches.theorem4 import searches
from bdc_capacity.paper.searches.theorem4.objective import RateModel
from bdc_capacity.paper.searches.theorem4.searches import best_geometric_law
from bdc_capacity.proof.blocks.halves import Halves
from bdc_capacity.proof.blocks.lemmas import lemma1_upper, lemma2_upper, lemma3_upper
from bdc_capacity.proof.blocks.mixture import block_upper, mixture_upper
from bdc_capacity.proof.blocks.orbits import orbits
from bdc_capacity.proof.blocks.table import Table
from bdc_capacity.proof.envelope import anchor, best_upper, poisson_anchor
from bdc_capacity.proof.theorem4.bound import rate_lower
from bdc_capacity.proof.theorem4.channel import RepeatChannel
from bdc_capacity.runner.settings import complete_config

PUBLISHED = ROOT / "results" / "published"
CELLS, UPPER, LOWER, LAWS = (
    PUBLISHED / f"{name}.csv"
    for name in ("capacity_table", "upper_bound", "lower_bound", "law_summary")
)
# Table 1 of the paper: the upper bound, its n, and the earlier bound.
TABLE_1 = {0.01: (0.9583, 24, 0.963), 0.2: (0.4786, 22, 0.491), 0.6: (0.1524, 27, 0.165)}
# Table 2: the bound of Drinea and Mitzenmacher, the direct bound, and that by the Poisson channel.
TABLE_2 = {0.5: (0.101860, 0.104075, 0.061094), 0.7: (0.045324, 0.047726, 0.036657)}
# How far our upper bounds may be below those that the paper prints.
TABLE_1_SLACK = 0.001

CHECKED = set()


def checks(*functions):
    """Note which entries of the page a test is for."""
    CHECKED.update((function.__module__, function.__name__) for function in functions)
    return lambda test: test


def test_every_entry_of_the_page_has_a_test():
    page = (ROOT / "docs" / "paper-map.md").read_text()
    entries = {
        (f"bdc_capacity.{path.replace('/', '.')}", name)
        for path, names in re.findall(r"`([\w/]+)\.py`: ((?:`\w+`(?:, )?)+)", page)
        for name in re.findall(r"\w+", names)
    }
    assert entries == CHECKED


def read_rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def by_d(path):
    return {
        float(row["d"]): {name: float(text) for name, text in row.items() if text}
        for row in read_rows(path)
    }


def information(p, channel):
    return brute.entropy(p @ channel) - p @ brute.row_entropies(channel)


def capacity(channel):
    """From above, to within 10^-5."""
    return brute.capacity(channel[:, channel.any(axis=0)], 1e-5)[1]


@cache
def small_cells():
    """C_{n,k} up to n = 6."""
    return {(n, k): capacity(brute.matrix(n, k)) for n in range(1, 7) for k in range(n + 1)}


# The upper bound


@checks(reference.algorithm1)
def test_algorithm_1_comes_within_its_tolerance_of_the_capacity():
    p, rate = reference.algorithm1(brute.matrix(5, 3), 1e-3)
    assert small_cells()[5, 3] - 1e-3 <= rate <= small_cells()[5, 3]
    assert rate <= information(p, brute.matrix(5, 3)) <= small_cells()[5, 3]


@checks(reference.algorithm2, reference.algorithm3)
@pytest.mark.parametrize(("n", "k"), [(4, 1), (5, 3), (6, 6)])
def test_algorithms_2_and_3_give_the_transition_probabilities(n, k):
    oracle = reference.make_oracle(n, k)
    for (x, y), truth in np.ndenumerate(brute.matrix(n, k)):
        assert reference.algorithm2(x, n, y, k) == pytest.approx(truth)
        assert reference.algorithm3(x, y, oracle) == pytest.approx(truth)


@checks(reference.algorithm4_step)
def test_algorithm_4_takes_one_step_of_blahut_arimoto():
    channel, p = brute.matrix(5, 3), np.random.default_rng(0).dirichlet(np.ones(32))
    weights = np.prod((p[:, None] * channel / (p @ channel)) ** channel, axis=1)
    step = reference.algorithm4_step(reference.make_oracle(5, 3), p)
    np.testing.assert_allclose(step, weights / weights.sum())


@checks(iterate)
def test_the_iteration_encloses_the_capacity():
    state = first_state(len((channel := reference.MatrixChannel(6, 3)).output_sizes))
    iterate(lambda _: channel, state, lambda: state.gap(0.0) <= 1e-3)
    lower, upper = state.enclosure(0.0)
    assert upper - 1e-3 <= lower <= small_cells()[6, 3] <= upper + 1e-5


def assert_is_the_channel(channel, n, k, inputs):
    """A solver keeps some of the inputs, and one output for each orbit of the symmetries."""
    rows, orbit, rng = brute.matrix(n, k)[inputs], orbits(k)[0], np.random.default_rng(0)
    p, f = rng.random(len(rows)), rng.random(orbit.max() + 1)
    np.testing.assert_allclose(channel.forward(p), np.bincount(orbit, p @ rows))
    np.testing.assert_allclose(channel.backward(f), rows @ f[orbit])
    np.testing.assert_allclose(channel.entropies, brute.row_entropies(rows), atol=1e-9)


@checks(TableChannel, SparseChannel)
def test_each_solver_holds_the_channel_that_keeps_k_of_n_bits():
    sparse = SparseChannel(8, 6)
    assert_is_the_channel(TableChannel(Table(11, 3, 1), float), 11, 3, np.arange(2**10))
    assert_is_the_channel(sparse, 8, 6, sparse.inputs)


@checks(Halves)
def test_the_halves_give_the_means_of_a_list_of_inputs():
    halves, rng = Halves(11, 3, 1), np.random.default_rng(0)
    inputs, f = rng.choice(2**11, 50), rng.random(len(halves.sizes))
    truth = brute.matrix(11, 3)[inputs] @ f[halves.label]
    np.testing.assert_allclose(halves.means(halves.sides(inputs), f), truth)


@checks(grid_cells)
def test_the_grid_is_the_papers_and_one_more_cell():
    section_3_1 = {(n, k) for n in range(1, 29) for k in range(1, n + 1) if n + k <= 39}
    section_3_2 = {(n, k) for n in range(18, 25) for k in range(n - 3, n)}
    assert set(grid_cells(complete_config([]))) == section_3_1 | section_3_2 | {(22, 18)}


@checks(lemma1_upper, lemma2_upper, lemma3_upper)
@pytest.mark.parametrize(("n", "k"), [(4, 2), (5, 2), (6, 3), (6, 5)])
def test_the_lemmas_are_the_papers_and_bound_the_cell(n, k):
    cells = small_cells()
    exact = {cell: Fraction(value) for cell, value in cells.items()}

    def told_how_many_of_the_last_survive(s):
        """The mean, over the sets of k surviving positions, of the two parts' capacities."""
        counts = [word[-s:].count("1") for word in brute.words(n) if word.count("1") == k]
        return np.mean([cells[s, i] + cells[n - s, k - i] for i in counts])

    pairs = [
        (lemma1_upper(exact, n, k), cells[n - 1, k]),
        (lemma2_upper(exact, n, k), told_how_many_of_the_last_survive(1)),
        *((lemma3_upper(exact, n, k, s), told_how_many_of_the_last_survive(s)) for s in (1, 2, 3)),
    ]
    for bound, stated in pairs:
        assert cells[n, k] < float(bound) == pytest.approx(stated)


@checks(mixture_upper)
@pytest.mark.parametrize(("n", "d"), [(1, 0.3), (4, 0.1), (5, 0.6)])
def test_the_mixture_is_the_binomial_mean_and_bounds_the_capacity_of_a_block(n, d):
    outputs = [y for k in range(n + 1) for y in brute.words(k)]
    block = np.array([[brute.output_law(x, d).get(y, 0) for y in outputs] for x in brute.words(n)])
    mean = stats.binom(n, 1 - d).pmf(range(n + 1)) @ [small_cells()[n, k] for k in range(n + 1)]
    bound = n * float(mixture_upper(small_cells(), n, d))
    assert capacity(block) - 1e-5 <= bound == pytest.approx(mean)


@checks(block_upper)
@pytest.mark.parametrize("d", TABLE_1)
def test_the_least_mixture_is_that_of_table_1(d):
    cells = {(int(row["n"]), int(row["k"])): float(row["upper"]) for row in read_rows(CELLS)}
    (bound, n), (printed, printed_n, _) = block_upper(cells, d), TABLE_1[d]
    assert printed - TABLE_1_SLACK < bound <= printed and n == printed_n


@checks(best_upper)
def test_an_upper_bound_extends_to_larger_d_and_never_to_smaller():
    anchors = [anchor(0.65, 0.1313, "Table 1"), anchor(0.68, 0.1199, "Table 1")]
    for d, ratio in ((0.6, 1), (0.66, 0.1313 / 0.35), (0.68, 0.1199 / 0.32), (0.9, 0.1199 / 0.32)):
        assert float(best_upper(anchors, d).bound_at(d)) == pytest.approx(ratio * (1 - d))


# The lower bound


def copies_of_runs(d, longest):
    """At [a, k], the probability that the deletion channel leaves k of a bits."""
    return stats.binom.pmf(np.arange(longest + 1), np.arange(longest + 1)[:, None], 1 - d)


def geometric(p, longest):
    weights = np.append(0, p ** np.arange(longest))
    return weights / weights.sum()


@cache
def model_at_half():
    return RateModel(RepeatChannel("deletion", 0.5), 100)


@checks(RepeatChannel)
def test_rho_is_binomial_or_poisson():
    np.testing.assert_allclose(RepeatChannel("deletion", 0.3).run_table(9), copies_of_runs(0.3, 9))
    rho = RepeatChannel("poisson", 0.19).run_table(9)
    truth = stats.poisson.pmf(np.arange(rho.shape[1]), 0.19 * np.arange(10)[:, None])
    np.testing.assert_allclose(rho, truth, atol=1e-90)


@checks(rate_lower)
@pytest.mark.parametrize(("d", "p"), [(0.5, 0.89), (0.7, 0.94)])  # p is Drinea and Mitzenmacher's
def test_theorem_4_gives_the_earlier_bounds_of_table_2(d, p):
    rate = rate_lower(geometric(p, 300), RepeatChannel("deletion", d)).claim_lower()
    assert rate == pytest.approx(TABLE_2[d][0], abs=1e-5)


@checks(best_geometric_law)
def test_the_best_geometric_distribution_is_that_of_drinea_and_mitzenmacher():
    found = best_geometric_law(model_at_half())
    p = found[2] / found[1]
    np.testing.assert_allclose(found, geometric(p, 100))
    assert round(p, 2) == 0.89
    assert rate_lower(found, model_at_half().channel).claim_lower() >= TABLE_2[0.5][0]


@checks(searches.constrained_blahut_arimoto)
def test_the_constrained_iteration_meets_a_general_optimiser():
    d, longest, penalty, mean = 0.3, 8, 2.0, 3.5
    lengths, channel = np.arange(1, longest + 1), copies_of_runs(d, longest)[1:]

    def score(p):
        return information(p, channel) - penalty * p @ d**lengths

    best = minimize(
        lambda p: -score(p),
        np.full(longest, 1 / longest),
        bounds=[(0, 1)] * longest,
        constraints={"type": "eq", "fun": lambda p: [p.sum() - 1, p @ lengths - mean]},
        tol=1e-10,
    )
    model = RateModel(RepeatChannel("deletion", d), longest)
    found = searches.constrained_blahut_arimoto(model, penalty, mean, 500)[1:]
    assert (found.sum(), found @ lengths) == pytest.approx((1, mean))
    assert score(found) == pytest.approx(-best.fun, abs=1e-6)


@checks(searches.search_law)
def test_the_search_reaches_the_direct_bound_of_table_2():
    found = searches.search_law(model_at_half(), seed=0, hops=0, iterations=100)
    assert found.law @ np.arange(101) == pytest.approx(found.mean_length)
    assert rate_lower(found.law, model_at_half().channel).claim_lower() >= TABLE_2[0.5][1]


@checks(searches.information_loss)
def test_the_loss_of_a_merge_is_that_of_enumeration():
    runs, rho = {2: 0.7, 5: 0.3}, copies_of_runs(0.5, 10)
    pairs = list(product(runs, repeat=2))
    p = np.array([runs[a] * runs[b] for a, b in pairs])
    apart = np.array([np.outer(rho[a], rho[b]).ravel() for a, b in pairs])
    merged = np.array([rho[a + b] for a, b in pairs])
    found = searches.information_loss(model_at_half(), np.bincount([*runs], [*runs.values()]))
    assert found == pytest.approx(information(p, apart) - information(p, merged))


@checks(poisson_anchor)
def test_the_papers_poisson_rate_gives_theorem_1_2():
    found = poisson_anchor(0.19, 0.0232, "Section 4.2")
    for d in (0.01, 0.5, 0.99):
        assert 0.1221 * (1 - d) < found.bound_at(d) < 0.1222 * (1 - d)


# The functions that write files


@checks(paper_tables.upper_table)
def test_the_curve_gives_table_1_and_theorem_1_1(tmp_path):
    bounds, constant = tmp_path / "upper_bound.csv", tmp_path / "upper_constant.csv"
    paper_tables.upper_table(CELLS, 5, 0.68, bounds, constant)
    rows, ratio = by_d(bounds), by_d(constant)[0.68]["constant"]
    assert 0.3745 - TABLE_1_SLACK < ratio <= 0.3745
    assert list(rows) == [0.2, 0.4, 0.6, 0.68, 0.8] and rows[0.8]["bound"] <= 0.3745 * 0.2
    for d in (0.2, 0.6):
        assert TABLE_1[d][0] - TABLE_1_SLACK < rows[d]["bound"] <= TABLE_1[d][0]


@pytest.mark.slow
@checks(paper_figures.figure1)
def test_figure_1_draws_our_bounds_and_the_papers(tmp_path, monkeypatch):
    figures, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda *x, **y: (figures.append(x[0]), save(*x, **y)))
    paper_figures.figure1(UPPER, LOWER, LAWS, tmp_path / "figure1.png")
    assert (tmp_path / "figure1.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "figure1.pdf").read_bytes().startswith(b"%PDF")

    capacities, ratios = (axes.lines for axes in figures[0].axes)
    lines = {line.get_label(): dict(line.get_xydata()) for line in capacities}
    for label in lines.keys() - {"Geometric runs, recomputed"}:
        assert 0 < lines[label].pop(paper_figures.NEARLY_ONE) < 1e-9
    assert lines["Upper bound, recomputed"] == {d: row["bound"] for d, row in by_d(UPPER).items()}
    lower = {d: max(row["direct"], row["prc"]) for d, row in by_d(LOWER).items()}
    assert lines["Lower bound, recomputed"] == lower
    for d, (printed, _, earlier) in TABLE_1.items():
        assert lines["The paper's upper bound"][d] == printed
        assert lines["Earlier upper bound"][d] == earlier
    for d, (earlier, direct, _) in TABLE_2.items():
        assert lines["The paper's lower bound"][d] == direct
        assert lines["Earlier lower bound"][d] == earlier
    for left, right in zip(capacities, ratios, strict=True):
        np.testing.assert_allclose(right.get_ydata() * (1 - right.get_xdata()), left.get_ydata())


@checks(paper_tables.table1)
def test_table_1_rounds_our_bounds_up_beside_the_papers(tmp_path):
    paper_tables.table1(UPPER, tmp_path / "table1.csv", defaults())
    for d, printed in TABLE_1.items():
        row, ours = by_d(tmp_path / "table1.csv")[d], by_d(UPPER)[d]
        assert (row["paper"], row["paper_n"], row["previous"]) == printed
        assert ours["bound"] <= row["ours"] < ours["bound"] + 1e-4 and row["n"] == ours["n"]
        assert row["difference"] == pytest.approx(row["ours"] - row["paper"])


@checks(paper_tables.table2)
def test_table_2_rounds_our_bounds_down_beside_the_papers(tmp_path):
    paper_tables.table2(LOWER, LAWS, tmp_path / "table2.csv", defaults())
    for d, printed in TABLE_2.items():
        row, ours = by_d(tmp_path / "table2.csv")[d], by_d(LOWER)[d]
        assert (row["previous"], row["paper_direct"], row["paper_prc"]) == printed
        assert row["previous"] <= row["geometric"] < row["direct"]
        for name in ("direct", "prc"):
            assert ours[name] - 1e-6 < row[name] <= ours[name]
            assert row[f"{name}_difference"] == pytest.approx(row[name] - row[f"paper_{name}"])
