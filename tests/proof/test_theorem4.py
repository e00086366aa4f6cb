from functools import cache
from itertools import product
from math import exp, prod

import brute
import numpy as np
import pytest
from scipy import stats

import bdc_capacity
from bdc_capacity.paper.searches.theorem4.searches import geometric_law
from bdc_capacity.proof.theorem4 import bound as theorem4
from bdc_capacity.proof.theorem4.bound import rate_lower
from bdc_capacity.proof.theorem4.channel import RepeatChannel
from bdc_capacity.proof.theorem4.law import law_array, law_mapping


# From a separate float64 implementation, good to 1e-8.
@pytest.mark.parametrize(
    ("law", "channel", "known"),
    [
        ({3: 0.5, 8: 0.3, 15: 0.2}, {"d": 0.5}, 0.088786254),
        ({1: 0.6, 2: 0.4}, {"d": 0.8}, -0.276731486),
        ({5: 0.5, 15: 0.3, 28: 0.2}, {"poisson": 0.5}, 0.054265864),
    ],
)
def test_rate_lies_just_below_known_values(law, channel, known):
    assert known - 1e-6 <= bdc_capacity.rate(law, **channel).rate <= known


def listed_types(law, d, rho, merges, first_merge=0, misprint=False):
    """Pr[T, K] with one row for each type (z, s_1, r_1, .., s_i, r_i), as in the paper."""
    for i in range(first_merge, merges + 1):
        for z, *rest in product(law, repeat=2 * i + 1):
            s, r = rest[::2], rest[1::2]
            chance = law[z] * prod(law[x] for x in s + (s[:1] + r[1:] if misprint else r))
            yield chance * d ** sum(s) * (rho(z + sum(r)) - rho(sum(r)) * d**z)[1:]


def run_law(kind, parameter):
    @cache
    def rho(a):
        copies = (
            stats.binom(a, 1 - parameter) if kind == "deletion" else stats.poisson(a * parameter)
        )
        return copies.pmf(np.arange(150))

    return parameter if kind == "deletion" else exp(-parameter), rho


@pytest.mark.parametrize(("kind", "parameter"), [("deletion", 0.25), ("poisson", 1.4)])
def test_rate_agrees_with_a_direct_listing_of_types(kind, parameter):
    law, (d, rho) = {2: 0.6, 5: 0.4}, run_law(kind, parameter)
    joint = np.array(list(listed_types(law, d, rho, 6)))
    deleted, mean = sum(p * d**z for z, p in law.items()), sum(p * z for z, p in law.items())
    runs = (1 + deleted) / (1 - deleted)
    unknown = brute.row_entropies(joint.ravel()) - brute.row_entropies(joint.sum(axis=0))
    direct = (runs * brute.entropy(law.values()) - unknown) / (runs * mean)
    ours = rate_lower(law_array(law), RepeatChannel(kind, parameter)).claim_lower()
    assert direct - 1e-7 <= ours <= direct


def test_misprints_in_the_law_of_types_lose_or_move_mass():
    law, (d, rho) = {2: 0.6, 5: 0.4}, run_law("deletion", 0.25)
    right = sum(listed_types(law, d, rho, 5))
    assert right.sum() == pytest.approx(1, abs=1e-7)
    assert sum(listed_types(law, d, rho, 5, first_merge=1)).sum() < 0.05
    assert abs(sum(listed_types(law, d, rho, 5, misprint=True)).sum() - 1) > 1e-3


def test_poisson_baseline():
    bound = bdc_capacity.rate(law_mapping(geometric_law(0.77, 150)), poisson=1.79)
    assert 0.11856 <= bound.ratio < 0.11857


# Drinea and Mitzenmacher (2007). The paper's Figure 1 misprints the first two: 0.2243, 0.101086.
@pytest.mark.parametrize(
    ("d", "p", "printed"), [(0.3, 0.77, 0.22243), (0.5, 0.89, 0.10186), (0.7, 0.94, 0.045324)]
)
def test_geometric_laws_give_the_published_rates(d, p, printed):
    assert 0 <= bdc_capacity.rate(law_mapping(geometric_law(p, 400)), d=d).rate - printed < 1e-5


@pytest.mark.parametrize("seed", range(6))
def test_a_coarser_truncation_never_raises_the_rate(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    law = np.concatenate(([0], rng.dirichlet(np.ones(rng.integers(2, 12)))))
    channel = RepeatChannel(("deletion", "poisson")[seed % 2], rng.uniform(0.3, 0.8))
    weights, rates = theorem4._merge_weights, []
    for kept in (1, 2, 3, 6, 11, 21, 51, None):
        monkeypatch.setattr(theorem4, "_merge_weights", lambda *x, kept=kept: weights(*x)[:kept])
        rates.append(rate_lower(law, channel).claim_lower())
    assert rates == sorted(rates) and rates[0] < rates[-1]
