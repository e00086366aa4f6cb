"""The steps between values of d, and the largest width."""

import json
import random
import shutil
from fractions import Fraction
from math import comb

import brute
import numpy as np
import pytest
from conftest import ROOT
from sound_folder import frontier_tables

import bdc_capacity
from bdc_capacity.frontier import jobs
from bdc_capacity.frontier.methods import FINITE_STATE, STATIONARY
from bdc_capacity.frontier.plan import frontier_points
from bdc_capacity.frontier.searches.stationary.fit import code_between
from bdc_capacity.frontier.sides import sized
from bdc_capacity.proof.envelope import Envelope, anchor, best_upper, step_loss
from bdc_capacity.proof.stationary.witness import OutputCode
from bdc_capacity.runner.plan import Plan
from bdc_capacity.runner.settings import complete_config

pytestmark = pytest.mark.usefixtures("short_searches")
SAMPLES = ROOT / "tests" / "formats" / "1"


@pytest.mark.parametrize("seed", range(20))
def test_the_step_costs_a_little_more_than_its_entropy(seed):
    rng = random.Random(seed)
    d, e = Fraction(rng.random()), Fraction(10 ** -rng.uniform(1, 12))
    truth = (1 - d) * (brute.entropy([e, 1 - e]) + e)
    assert truth <= step_loss(d, d + e * (1 - d)) <= 1.03 * truth


@pytest.mark.parametrize(("d", "larger"), [(0.0, 0.01), (0.3, 0.301), (0.5, 0.6), (0.9, 1.0)])
def test_no_input_law_loses_more_than_the_step(d, larger):
    """The pattern of further deletions has the entropy h(e) for each bit of the output at d."""

    def information(p, d):
        parts = [comb(6, k) * d ** (6 - k) * (1 - d) ** k * brute.matrix(6, k) for k in range(7)]
        return brute.row_entropies(p @ np.hstack(parts)) - p @ brute.row_entropies(np.hstack(parts))

    for p in np.random.default_rng(0).dirichlet(np.full(64, 0.3), 20):
        loss = (information(p, d) - information(p, larger)) / 6
        assert 0 < loss <= step_loss(Fraction(d), Fraction(larger))


def random_envelope(seed):
    rng = random.Random(seed)
    ds = [[rng.randrange(1, 100) / 100 for _ in range(12)] for _ in range(2)]
    lower = [anchor(d, (1 - d) ** 2 * rng.uniform(0.8, 0.9), "below") for d in ds[0]]
    upper = [anchor(d, (1 - d) ** 2 * rng.uniform(1, 1.1), "above") for d in ds[1]]
    return Envelope(lower, upper), lower, upper


@pytest.mark.parametrize("seed", range(5))
def test_the_largest_width_is_the_supremum_of_the_carried_bounds(seed):
    envelope, lower, upper = random_envelope(seed)

    def best_lower(d):
        return max([0, *(each.bound_at(d) for each in lower if each.d >= d)])

    points = [Fraction(i, 100) + step for i in range(100) for step in (0, Fraction(1, 10**12))]
    for least, most in ((0, 1), (Fraction(1, 5), Fraction(1, 2))):
        inside = [d for d in points if least <= d <= most]
        widths = [best_upper(upper, d).bound_at(d) - best_lower(d) for d in inside]
        assert 0 <= envelope.largest_width(least, most) - max(widths) < 1e-11
        for d, width in zip(inside, widths, strict=True):
            assert envelope.upper(d).value - envelope.lower(d).value <= width


def test_a_step_goes_only_the_way_that_carrying_does_not():
    envelope = Envelope([anchor(0.6, 0.1, "below")], [anchor(0.6, 0.12, "above")])
    lower, upper = envelope.lower(0.600001), envelope.upper(0.599999)
    assert 0.1 - 3e-5 < lower.value < 0.1 - 2e-5 and 0.12 + 2e-5 < upper.value < 0.12 + 3e-5
    assert lower.method == "below, then a small step from d = 0.6"
    assert envelope.lower(0.599999).method == "below at d = 0.6"


def test_the_last_digit_of_d_does_not_matter():
    for d in np.linspace(0, 1, 21):
        here, there = bdc_capacity.bounds(d), bdc_capacity.bounds(round(d, 2))
        assert (here.lower, here.upper) == pytest.approx((there.lower, there.upper), abs=2e-9)


@pytest.fixture
def folder(tmp_path):
    certificates = [
        shutil.copy(SAMPLES / name, tmp_path) for name in ("source.json", "output_code.json")
    ]
    frontier_tables(tmp_path, [0.499999, 0.5, 0.500001])
    assert len(certificates) == 2 and bdc_capacity.verify(tmp_path).ok
    return tmp_path


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("width.csv", "d_min,d_max,largest_width\n0,1,0.78\n", "below the proved 0.788656"),
        ("width.csv", "d_min,d_max,largest_width\n0.5,0.6,0.169\n", "below the proved 0.1691723"),
        ("width.csv", "d_min,d_max,largest_width\n1,0,1\n", "not a range"),
        ("step.csv", "d,lower\n0.500001,0.10566\n", "above the proved 0.105650"),
        ("step.csv", "d,upper\n0.499999,0.16918\n", "below the proved 0.169193"),
    ],
)
def test_widths_and_steps_are_checked(refused, folder, name, text, words):
    (folder / name).write_text(text)
    refused(words, "verify", folder)


@pytest.mark.slow
def test_own_certificates_are_drawn_on_and_checked(bdc, tmp_path):
    assert bdc("certify", 0.00015, "--minutes", 0.002, "--output", tmp_path).status == 0
    ours, own = (
        json.loads(bdc("bounds", 0.00015, "--json", *more).out)
        for more in ([], ["--results", tmp_path])
    )
    assert own["upper"] < ours["upper"] and own["upper_method"] == "your general"
    path = next(tmp_path.rglob("upper_*.json"))
    path.write_text(json.dumps(json.loads(path.read_text()) | {"upper": own["upper"] - 1e-4}))
    result = bdc("bounds", 0.00015, "--results", tmp_path)
    assert (result.status, result.out) == (1, "") and "claims upper" in result.err
    assert bdc("bounds", 0.5, "--results", tmp_path).status == 0


def test_a_filled_frontier_has_both_bounds_at_every_point_where_they_gain():
    config = complete_config([{"frontier_step": 0.006}])
    points, plan = frontier_points(config), Plan(config, 16000)
    assert {*(i / 100 for i in range(1, 100)), *(i / 1000 for i in range(1, 10))} <= set(points)
    files = [job.result for x in ("stationary/", "nearby/") for job in plan.jobs("frontier", x)]
    made = [name.removesuffix(".json").rpartition("/")[2].split("_") for name in files]
    upper = sorted(float(d) for kind, d in made if kind == "upper")
    lower = sorted(float(d) for kind, d in made if kind in ("lower", "runs"))
    general = {float(d) for kind, d in made if kind == "general"}
    assert {d for d in points if d <= 0.135} < general and max(general) == 0.35
    assert upper == [d for d in points if d <= 0.72] and lower == [*points, 1]


def test_a_grid_of_ones_own_is_not_filled_and_entries_win():
    entry = {"d": 0.37, "m": 5, "flip": 0.2, "fit_window": 9, "window": 11, "iterations": 7}
    plan = Plan(
        complete_config(
            [{"frontier_step": 0.006}, {"frontier_d": [0.37], "frontier_upper": [entry]}]
        ),
        16000,
    )
    hubs = plan.jobs("frontier", "stationary/")
    assert [job.name for job in hubs] == ["stationary/upper_0.37", "stationary/lower_0.37"]
    assert plan.jobs("frontier", "nearby/") == [] and hubs[0].settings == entry | {"r": 0}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stage", "sizes", "hub", "side", "d"),
    [
        (jobs.nearby_stationary, [10, 0], "1/output_code.json", "upper", 0.5),
        (jobs.nearby_finite_state, [10, 1e4], "1/source.json", "lower", 0.5),
        (jobs.nearby_runs, [1e-5, 8], "2/runs.json", "lower", 0.8),
    ],
)
def test_a_witness_serves_nearby_d(tmp_path, stage, sizes, hub, side, d):
    ds, paths = [d - 0.01, d, d + 0.01], [tmp_path / f"{i}.json" for i in range(3)]
    for each, path in zip(ds, paths, strict=True):
        given = SAMPLES.parent / hub
        stage(each, *sizes, [given] if side == "upper" else given, 1, path)
    bounds = [json.loads(path.read_text())[side] for path in paths]
    assert bdc_capacity.verify(tmp_path).ok and bounds[0] > bounds[1] > bounds[2] > 0
    if d == 0.5:
        assert bounds[1] == pytest.approx(
            json.loads((SAMPLES.parent / hub).read_text())[side], abs=2e-6
        )


def test_a_code_between_two_follows_their_log_odds():
    first = OutputCode(0.04, 2, 0.4, np.array([0.5, 0.2]))
    second = OutputCode(0.16, 3, 0.2, np.array([0.9, 0.2, 0.5, 0.8]))
    middle = code_between(first, second, 0.09)
    assert (middle.d, middle.m, middle.nominal_flip) == (0.09, 3, 0.3)
    assert middle.repeat == pytest.approx([0.75, 0.2, 0.5, 0.5])
    assert code_between(first, second, 0.5).repeat == pytest.approx(second.repeat)
    # The longer code at the first d gives each output the length that the shorter one gave.
    assert code_between(first, second, 0.04).lengths() == pytest.approx(np.tile(first.lengths(), 2))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("d", "width"), [(0, 0), (1e-6, 3e-5), (0.37, 0.04), (0.999, 3e-4), (1, 0)]
)
def test_certify_encloses_the_published_bounds_and_verifies(bdc, tmp_path, d, width):
    found = json.loads(bdc("certify", d, "--minutes", 0.002, "--output", tmp_path, "--json").out)
    ours = bdc_capacity.bounds(d)
    assert found["d"] == d and 0 <= found["upper"] - found["lower"] <= width
    assert found["lower"] <= ours.upper and ours.lower <= found["upper"]
    assert bdc("verify", tmp_path).status == 0


@pytest.mark.parametrize("method", [STATIONARY, FINITE_STATE])
@pytest.mark.parametrize("seconds", [30, 150])
def test_the_sizes_of_certify_use_most_of_their_time(method, seconds):
    assert seconds / 3 < method.cost(sized(method, 0.37, seconds, 1) | {"d": 0.37}, 1)[0] <= seconds


@pytest.mark.parametrize(
    ("words", "command"),
    [
        ("d must be", "certify 1.5"),
        ("minutes must be", "certify 0.5 --minutes 0"),
        ("cannot write", "certify 0.5 --output /dev/null/here"),
        ("does not exist", "bounds 0.5 --results absent"),
    ],
)
def test_bad_requests(refused, words, command):
    refused(words, *command.split())


def test_a_bound_carried_from_far_off_points_to_certify(bdc):
    assert all(f"`bdc certify {d}`" in bdc("bounds", d).err for d in (0.0003, 0.0555, 0.101))
    near = 0, 5e-5, 0.05, 0.5, 0.500001, 0.92, 0.925, 0.99, 1
    assert not any("certify" in bdc("bounds", d).err for d in near)
