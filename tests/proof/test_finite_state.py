from collections import defaultdict
from functools import cache

import brute
import numpy as np
import pytest

from bdc_capacity.frontier.searches.finite_state import fit_source, objective
from bdc_capacity.proof.blocks.table import row_entropies_by_flips
from bdc_capacity.proof.finite_state import bound as finite_state
from bdc_capacity.proof.finite_state import likely_blocks as likely
from bdc_capacity.proof.finite_state.witness import BitSource, entropy_increments

SOURCE = BitSource(np.array([[1, 0], [2, 0], [2, 1]]), np.array([0.1, 0.6, 0.3]))
LAW = finite_state.stationary_law(SOURCE.steps().sum(axis=0))[0]


output_law = cache(brute.output_law)


def output_entropy(x, d):
    return brute.entropy(output_law(x, d).values())


def increment(x, d):
    return output_entropy(x, d) - output_entropy(x[1:], d)


def increments(n, d):
    return entropy_increments(n, d, lambda n, k: row_entropies_by_flips(n, k, 1))


@pytest.mark.parametrize("d", [0.01, 0.3, 0.7])
def test_increments_bound_those_of_enumeration(d):
    truth = [increment(brute.word_of_flips(flips, 8), d) for flips in range(128)]
    excess = increments(8, d) - truth
    assert excess.min() > -1e-12 and excess.max() < 1e-7


@pytest.mark.parametrize("d", [0.2, 0.6])
def test_a_block_bounds_the_increment_of_every_longer_input(d):
    block = increments(5, d)
    for flips in range(256):
        assert increment(brute.word_of_flips(flips, 9), d) <= block[flips % 16] + 1e-12


def test_mean_increment_matches_enumeration():
    law = brute.source_law(SOURCE.successor, SOURCE.flip, LAW, 8)
    truth = sum(chance * increment(x, 0.4) for x, chance in law.items())
    assert finite_state.mean_increment(SOURCE.steps(), LAW, increments(8, 0.4)) == pytest.approx(
        truth
    )


@pytest.mark.slow
def test_birch_bound_matches_enumeration_and_lies_under_the_entropy_rate():
    d, outputs = 0.05, 3

    def last_flip_entropy(start):
        """After a surviving 0, from 10 more input bits: too few survive with chance 1e-8."""
        starts = [defaultdict(float), defaultdict(float)]
        for x, chance in brute.source_law(SOURCE.successor, SOURCE.flip, start, 11).items():
            for y, given in brute.output_law(x[1:], d).items():
                starts[0][y[:outputs]] += chance * given
                starts[1][y[: outputs - 1]] += chance * given
        return brute.entropy(starts[0].values()) - brute.entropy(starts[1].values())

    steps = finite_state.output_steps(SOURCE.steps(), d)[0]
    birch = [finite_state.birch_entropy(steps, LAW, j) for j in (outputs, 6, 12)]
    assert birch[0] == pytest.approx(
        sum(LAW[s] * last_flip_entropy(np.eye(3)[s]) for s in range(3)), abs=1e-6
    )
    assert birch[0] <= birch[1] <= birch[2] <= last_flip_entropy(LAW)


@pytest.mark.slow
@pytest.mark.parametrize(("block", "effort"), [(4, 0), (9, 3e4), (10, 2e5)])
def test_likely_inputs_match_a_plain_walk(block, effort):
    d, table = 0.5, increments(block, 0.5)

    def saving(x, reached):
        if len(x) <= likely.TASK_FLIPS or reached.sum() * effort >= len(output_law(x, d)):
            return sum(saving(x + str(int(x[-1]) ^ b), reached @ SOURCE.steps()[b]) for b in (0, 1))
        if len(x) <= block:
            return 0.0
        index = sum((x[i] != x[i + 1]) << i for i in range(block - 1))
        return reached.sum() * (table[index] - increment(x, d))

    ours = likely.likely_saving(SOURCE, LAW, d, table, effort, 2)[0]
    assert ours > 0 and ours == pytest.approx(saving("0", LAW), abs=1e-9)


def test_search_objective_is_the_checked_bound_and_has_its_gradient():
    table, move = increments(10, 0.4), np.array([1.0, -2.0, 0.5])
    value, gradient, _ = objective(SOURCE, 0.4, 6, table)
    assert value == pytest.approx(finite_state.source_lower(SOURCE, 0.4, 6, table, 0, 1).value)
    ends = [
        objective(BitSource(SOURCE.successor, SOURCE.flip + h * move), 0.4, 6, table)[0]
        for h in (1e-6, -1e-6)
    ]
    assert gradient @ move == pytest.approx((ends[0] - ends[1]) / 2e-6, rel=1e-5)


def test_small_d_agrees_with_the_series_of_kanoria_and_montanari():
    d, table = 0.01, increments(14, 0.01)
    bound = finite_state.source_lower(fit_source(d, 16, 8, table), d, 10, table, 0, 1).claim_lower()
    assert bound == pytest.approx(1 + d * np.log2(d) - 1.15416377 * d + 1.67814594 * d**2, abs=2e-5)
