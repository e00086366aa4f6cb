import json

import numpy as np
import pytest
from scipy import optimize, stats

import bdc_capacity
from bdc_capacity.jobs import settings_file
from bdc_capacity.paper.searches.theorem4 import searches
from bdc_capacity.paper.searches.theorem4.objective import RateModel
from bdc_capacity.paper.searches.theorem4.searches import ascend, best_geometric_law, geometric_law
from bdc_capacity.proof.theorem4.bound import rate_lower
from bdc_capacity.proof.theorem4.channel import RepeatChannel

HALF = RepeatChannel("deletion", 0.5)


@pytest.fixture(scope="module")
def model():
    return RateModel(HALF, 120)


# Table 2 of the paper, and its Theorem 1.2.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("flag", "value", "paper"),
    [("--d", 0.5, 0.104075), ("--d", 0.9, 0.012379), ("--poisson", 0.19, 0.1221 * 0.19)],
)
def test_search_reaches_the_paper(bdc, tmp_path, flag, value, paper, monkeypatch):
    if value != 0.5:  # the long runs are slow, and the first descent is enough
        monkeypatch.setitem(settings_file.defaults(), "search_hops", 0)
    found = json.loads(bdc("search", flag, value, "--json", "--output", tmp_path / "law.csv").out)
    assert found["rate"] > paper
    again = json.loads(bdc("rate", tmp_path / "law.csv", flag, value, "--json").out)
    assert again["rate"] == found["rate"]


def test_the_seed_and_nothing_else_decides_the_hops(monkeypatch):
    def tried(seed):
        """Every (Delta, L0) that the search evaluates."""
        points = []

        def recording(model, *point):
            points.append(point)
            return evaluate(model, *point)

        monkeypatch.setattr(searches, "constrained_blahut_arimoto", recording)
        return bdc_capacity.search(d=0.1, seed=seed), points

    monkeypatch.setitem(settings_file.defaults(), "search_hops", 1)
    monkeypatch.setitem(settings_file.defaults(), "search_iterations", 10)
    evaluate = searches.constrained_blahut_arimoto
    first, again, other = tried(3), tried(3), tried(4)
    assert first == again and first[1] != other[1]


def test_search_objective_is_theorem_4_and_has_its_gradient(model):
    law = geometric_law(0.85, 120)
    rate, gradient = model.rate_and_gradient(law)
    assert rate == pytest.approx(rate_lower(law, HALF).value, abs=1e-8)
    move = law * np.random.default_rng(0).normal(size=len(law))
    move -= law * move.sum()
    slope = (model.rate(law + 1e-5 * move) - model.rate(law - 1e-5 * move)) / 2e-5
    assert gradient @ move == pytest.approx(slope, rel=1e-5)


def test_constrained_step_matches_a_general_optimiser():
    lengths = np.arange(1, 13)
    rho = stats.binom.pmf(np.arange(13), lengths[:, None], 0.5)

    def score(p):
        return stats.entropy(p @ rho, base=2) - p @ (
            stats.entropy(rho.T, base=2) + 3 * 0.5**lengths
        )

    constraint = optimize.LinearConstraint([np.ones(12), lengths], [1, 5], [1, 5])
    best = optimize.minimize(
        lambda p: -score(p),
        np.full(12, 1 / 12),
        bounds=[(0, 1)] * 12,
        constraints=constraint,
        tol=1e-10,
    )
    law = searches.constrained_blahut_arimoto(RateModel(HALF, 12), 3.0, 5.0, 2000)[1:]
    assert law @ lengths == pytest.approx(5)
    assert score(law) == pytest.approx(-best.fun, abs=1e-6)


def test_information_loss_without_noise_is_the_entropy_of_the_split():
    law = np.array([0, 0.5, 0.5, 0, 0])
    loss = searches.information_loss(RateModel(RepeatChannel("deletion", 1e-6), 4), law)
    assert loss == pytest.approx(2 - 1.5, abs=1e-3)


@pytest.mark.slow
def test_ascent_beats_the_heuristic_which_beats_the_best_geometric_law(model):
    found = searches.search_law(model, 0, 0, 100).law
    laws = best_geometric_law(model), found, ascend(model, found, 300)
    rates = [rate_lower(law, HALF).claim_lower() for law in laws]
    assert 0.10186 <= rates[0] < rates[1] < rates[2]
