"""The searches on any channel: more time is never worse, and every table keeps to its budget."""

import json
import math
from itertools import pairwise, product

import numpy as np
import pytest
from any_channel_truth import random_channel
from conftest import ROOT

from bdc_capacity import capacity
from bdc_capacity.channels.searches import code_ladder
from bdc_capacity.channels.searches.code_ladder import planned_rungs, proved_codes
from bdc_capacity.channels.searches.cost import Budget, budget, workflow_budget
from bdc_capacity.channels.searches.linear import Linear
from bdc_capacity.channels.searches.source_fit import fit_source, uniform_source
from bdc_capacity.channels.searches.source_ladder import LEAST_SECONDS, proved_sources
from bdc_capacity.channels.searches.symmetries import find_symmetries
from bdc_capacity.proof.general.channel import Channel, longest_string
from bdc_capacity.proof.general.search.windows import list_windows
from bdc_capacity.proof.general.upper import mean_lengths, nominal_tails
from bdc_capacity.proof.general.words import of_input, pulled
from bdc_capacity.runner.plan import Plan
from bdc_capacity.runner.settings import complete_config

DIGITS = "0123456789abcdef"


def table(rows, **limits):
    entries = tuple((u, s, p) for u, row in rows.items() for s, p in row.items())
    return Channel(len(rows), "table", table=entries, **limits)


def searched(channel):
    return (strings := channel.strings()), find_symmetries(strings)


def bounds(channel, seconds=0.4):
    """The lower bound gets the least time, which is enough on these channels."""
    search = searched(channel)
    lowers = proved_sources(*search, Budget(0, 1000), 1)
    uppers = proved_codes(*search, Budget(seconds, 1000), 1)
    return max(x.bound.claim_lower() for x in lowers), min(x.claim_upper() for _, x in uppers)


def largest_table(inputs, outputs):
    """With the longest strings that are allowed, and with no symmetry."""
    rng, longest = np.random.default_rng(inputs), longest_string(outputs)
    rows = {}
    for u in DIGITS[:inputs]:
        strings = {"".join(rng.choice([*DIGITS[:outputs]], k)) for k in range(longest + 1)}
        strings = sorted(strings | {*DIGITS[:outputs]})
        rows[u] = dict(zip(strings, rng.dirichlet(np.ones(len(strings))).tolist(), strict=True))
    return table(rows)


PREFIX_CODE = table({"a": {"0": 1}, "b": {"10": 1}, "c": {"11": 1}})
LARGE = {
    "long strings": table({u: {u: 0.99, 8 * u: 0.01} for u in "ACGT"}),
    "many outputs": table({u: {u: 0.9, DIGITS[8 + int(u)]: 0.09, 4 * u: 0.01} for u in "01234567"}),
    "nearly all deleted": Channel(8, deletion=0.99),
    **{f"{q} by {a}": largest_table(q, a) for q, a in product((2, 8), (2, 16))},
}


@pytest.mark.slow
def test_a_larger_budget_proves_all_that_a_smaller_one_does(short_searches):
    channel = Channel(2, deletion=0.1, max_run=5)

    def proved(seconds, threads):
        search = *searched(channel), Budget(seconds, 1000), threads
        lowers = [rung.bound for rung in proved_sources(*search)]
        return lowers, [bound for _, bound in proved_codes(*search)]

    for few, more in zip(proved(0.1, 1), proved(0.8, 2), strict=True):
        assert len(few) < len(more) and few == more[: len(few)]


@pytest.mark.slow
def test_a_prefix_code_gets_its_capacity(short_searches):
    lower, upper = bounds(PREFIX_CODE, 0.1)
    assert lower <= math.log2(3) <= upper < lower + 1e-6


def repeats(mean):
    """The Poisson repeat channel, cut at 8 copies."""
    odds = [mean**k / math.factorial(k) for k in range(9)]
    return table({u: {k * u: x / sum(odds) for k, x in enumerate(odds)} for u in "01"})


@pytest.mark.parametrize(
    ("channel", "least", "most"),
    [(repeats(0.7), 0.07, 0.132), (repeats(0.4), 0.03, 0.1), (Channel(deletion=0.75), 0.02, 0.1)],
)
def test_a_very_noisy_channel_gets_a_useful_lower_bound_within_the_budget(channel, least, most):
    rungs = [*proved_sources(*searched(channel), Budget(0.7, 1000), 1)]
    assert least < max(rung.bound.claim_lower() for rung in rungs) < most
    assert rungs[-1].spent <= 0.7


def test_a_fit_stops_at_its_limit_on_work():
    strings, symmetries = searched(repeats(0.7))
    endless = uniform_source(strings, symmetries, 4, 40, 1e-15)
    assert 10**5 < fit_source(strings, endless, 2, 30, 1, 10**5)[1] < 10**7


@pytest.mark.slow
@pytest.mark.parametrize("channel", LARGE.values(), ids=LARGE)
def test_the_planned_cost_keeps_to_the_budget(channel, monkeypatch):
    strings, symmetries = searched(channel)
    ladder, plans = [*code_ladder.code_ladder(strings, symmetries)], []
    monkeypatch.setattr(code_ladder, "code_ladder", lambda *_: ladder)
    for minutes in (0.02, 0.5, 2, 60):
        given = budget("upper", minutes, 2, 2000)
        rungs, costs = zip(*planned_rungs(strings, symmetries, given), strict=True)
        assert sum(cost.seconds for cost in costs) <= given.seconds
        assert max(cost.memory_mb for cost in costs) <= given.memory_mb
        plans.append([(rung.code.m, rung.code.window, rung.iterations) for rung in rungs])
    assert all(few == more[: len(few)] for few, more in pairwise(plans))
    *_, last = proved_sources(strings, symmetries, budget("lower", 0.001), 1)
    assert last.spent <= LEAST_SECONDS


def test_our_settings_reach_the_sizes_of_the_published_frontier():
    jobs = Plan(complete_config([]), 16000).jobs("frontier", "stationary/general_")
    assert len(jobs) > 10
    for job in jobs:
        published = json.loads((ROOT / "results/published" / job.certificate).read_text())
        given = workflow_budget("upper", job.settings["minutes"])
        *_, (last, _) = planned_rungs(*searched(Channel(deletion=job.settings["d"])), given)
        assert (last.code.m, last.code.window) == (published["m"], published["window"]), job.name


@pytest.mark.slow
@pytest.mark.parametrize("run", [7, 1000])
def test_a_loose_limit_on_runs_costs_next_to_nothing(run):
    lower, upper = bounds(Channel(4, deletion=0.01, max_run=run))
    assert 1.9047 < lower <= upper < lower + 0.0002


@pytest.mark.slow
def test_the_source_of_a_result_keeps_a_loose_limit_on_runs(fitted_source):
    source = capacity(alphabet=4, deletion=0.01, max_run=6, minutes=0.002).source
    sample = source.sample(200_000, seed=0)
    assert "222222" in source.states and "222222" in sample
    assert not any(7 * symbol in sample for symbol in "0123")


@pytest.mark.slow
@pytest.mark.parametrize("rare", [1e-6, 1e-3])
def test_one_rare_long_string_widens_the_gap_by_no_more_than_its_probability(rare):
    rows = {u: {"": 0.01, u: 0.99} for u in "ACGT"}
    rows["A"] = {"": 0.01, "A": 0.99 - rare, "ACGTTGCA": rare}
    lower, upper = bounds(table(rows), 2.6)
    assert 1.904 < lower <= upper < lower + 0.0002 + rare


@pytest.mark.parametrize("widths", [[3], [3, 3, 3], [3, 2, 2, 0]])
def test_the_linear_map_is_that_of_the_definition_and_has_its_transpose(widths):
    """Fewer widths than the order are exact if the lengths ignore all but the first outputs."""
    strings, symmetries = searched(random_channel(0, 2, 3, longest=5))
    windows, rng = list_windows(strings, symmetries, 4).symbols, np.random.default_rng(0)
    tails = nominal_tails(strings, 3, 0.2)
    linear = Linear(strings, windows, tails[:, None], widths, 1)
    lengths = rng.random(3 ** (widths[-1] + 1)).repeat(3 ** (3 - widths[-1]))
    for window, found in zip(windows, linear.on_edges(lengths).T, strict=True):
        values = mean_lengths(strings, lengths)
        for u in window[::-1]:
            values = pulled(of_input(strings, u), values)
        assert found[0] == pytest.approx(values @ tails[window[0]], abs=1e-5)
    edges, lengths = rng.random((2, 1, len(windows))), rng.random(3**4)
    assert linear.words(edges) @ lengths == pytest.approx(np.vdot(edges, linear.on_edges(lengths)))
