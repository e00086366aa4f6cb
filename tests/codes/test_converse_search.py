"""The search for a converse, and its certificates for several reads, states and low noise."""

import math

import converse_truth as listing
import pytest
from conftest import ROOT
from scipy.stats import binom

import bdc_capacity
from bdc_capacity import Channel
from bdc_capacity.channels.searches.cost import Budget
from bdc_capacity.codes.goal import Goal
from bdc_capacity.codes.searches import converse_search
from bdc_capacity.proof.finite.receivers import joined
from bdc_capacity.proof.general.certificate import channel_fields
from bdc_capacity.store.archive import write_record, zip_fields

SAMPLES = ROOT / "tests" / "formats" / "5"


@pytest.fixture(autouse=True)
def _short_fits(monkeypatch):
    monkeypatch.setattr(converse_search, "ITERATIONS", 20)


@pytest.fixture
def verified(tmp_path):
    def bits(channel, goal, seconds=0.1):
        fields = converse_search.best_converse(channel, goal, Budget(seconds, 1000), 1)
        stated = channel_fields(channel) | {"length": goal.length}
        write_record(path := tmp_path / "upper.npz", "finite_converse", **stated | fields)
        assert bdc_capacity.verify(path, strict=True, threads=1).ok
        return fields["upper_bits"]

    return bits


def test_the_planned_sizes_keep_to_the_budget(monkeypatch):
    fit, found = converse_search.fitted_witness, []

    def first_fit(channel, shape, goal, threads):
        found[:] = found or fit(channel, shape, goal, threads)
        return found[0]._replace(shape=shape), *found[1:]

    monkeypatch.setattr(converse_search, "fitted_witness", first_fit)
    channel, goal = joined(Channel(deletion=0.2), 1, 1, 0), Goal(300, 0.2)
    best = converse_search.windowed_witnesses(channel, goal, Budget(100, 900), 1)[-1]
    follows = len(best.grid.log_weights) > 0
    sizes = converse_search.ConverseSizes(best.shape, follows, best.grid.points_per_bit)
    cost = converse_search.planned_cost(channel, sizes, found[1][follows], goal.length, found[2])
    assert 20 < cost.seconds <= 100 and cost.memory_mb <= 900


@pytest.mark.slow
def test_the_code_of_varshamov_and_tenengolts_is_within_a_bit_of_the_best(verified):
    bits = verified(Channel(deletion=0.004), Goal(32, binom.sf(1, 32, 0.004)), 2)
    assert 0 <= bits - (32 - math.log2(33)) <= 1


@pytest.mark.slow
def test_more_reads_of_dna_allow_more_bits_and_two_or_three_stay_below_the_count(verified):
    channel = Channel(4, deletion=0.02, insertion=0.017, substitution=0.022845)
    two, three, eight = (verified(channel, Goal(110, 0.01, reads=k)) for k in (2, 3, 8))
    # With the strings told, the exact meta-converse is near 206.0 and 216.2 bits, by sampling.
    assert 205.5 < two < 207 and 216 < three < 217 and 220 < eight < 220.02


@pytest.mark.slow
def test_aligning_two_reads_beats_telling_their_deletions(verified):
    two = verified(Channel(deletion=0.4), Goal(40, 0.1, reads=2))
    assert abs(two - verified(Channel(deletion=0.16), Goal(40, 0.1))) < 0.3 and two < 25


@pytest.mark.slow
def test_bursts_that_are_no_bursts_give_about_the_converse_without_them(verified):
    plain = verified(Channel(deletion=0.1), Goal(30, 0.1))
    assert abs(verified(Channel(deletion=0.1, burst=0.1), Goal(30, 0.1), 0.5) - plain) < 1.5


@pytest.mark.slow
def test_states_that_recall_the_input_have_a_converse(verified):
    assert verified(listing.WITH_MEMORY["repeated symbols"][0], Goal(30, 0.1)) < 25


@pytest.mark.slow
@pytest.mark.parametrize(
    ("channel", "reads", "least"),
    [
        (Channel(), 8, 6),
        (Channel(deletion=1), 2, 0),
        (Channel(deletion=0.5, insertion=0.5), 2, 0),
        (Channel(substitution=0.5, deletion=0.1), 2, 0),
        (Channel(max_run=1), 2, 1),
        (Channel(burst=0.5), 1, 6),
        (Channel(deletion=0.5, burst=0), 3, 1),
        (Channel(deletion=1e-15, insertion=1e-15, substitution=1e-15), 8, 6),
    ],
)
def test_extreme_channels(verified, channel, reads, least):
    assert least <= verified(channel, Goal(6, 0.1, reads=reads)) <= 6.16


def test_reads_with_too_many_states_have_no_converse():
    channel = listing.WITH_MEMORY["repeated symbols"][0]
    moves = [
        move._replace(state=f"{move.state}{k}", after=f"{move.after}{k}")
        for move in channel.states.moves
        for k in range(2)
    ]
    doubled = Channel(
        model="states",
        states=channel.states._replace(moves=tuple(moves), start=((moves[0].state, 1.0),)),
    )
    assert converse_search.least_converse_seconds(doubled, Goal(9, 0.1, reads=8)) == math.inf


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sample", "changes"),
    [
        ("aligned", {"reads": 3}),
        ("aligned", {"reads": 1}),
        ("aligned", {"insertion": 0.01}),
        ("told", {"reads": 4}),
        ("told", {"reads": 9}),
        ("told", {"burst": 0.2}),
        ("burst", {"burst": 0.7}),
        ("burst", {"reads": 2}),
        ("runs", {"counts_runs": 0}),
        ("runs", {"error": 0.02}),
    ],
)
def test_an_altered_certificate_fails(bdc, tmp_path, sample, changes):
    original = SAMPLES / f"converse_{sample}.npz"
    fields = {name: x() if callable(x) else x for name, x in zip_fields(original).items()}
    write_record(path := tmp_path / "upper.npz", **fields | changes)
    assert (bdc("verify", original).status, bdc("verify", path).status) == (0, 1)
