"""From settings to jobs, and from stored results back to the jobs that are stale."""

import json
import os
import shutil

import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity.plan import config
from bdc_capacity.plan.all_jobs import Plan
from bdc_capacity.plan.config import complete_config, read_config
from bdc_capacity.plan.frontier import BITS, RUNS, UPPER
from bdc_capacity.plan.job import grid_cells
from bdc_capacity.runner import lock as guards
from bdc_capacity.runner.progress import Run
from bdc_capacity.runner.stamps import Stamps

QUICK = read_config(ROOT / "workflow/presets/quick.yaml")


def plan(*layers, have_mb=16000):
    return Plan(complete_config(layers), have_mb)


def stationary(*layers):
    names = (job.name.partition("/") for job in plan(*layers).frontier)
    return [name for group, _, name in names if name.startswith(("upper", "lower"))]


@pytest.mark.parametrize(
    ("layers", "extras"),
    [
        ([{"n_max": 20}], []),
        ([{"n_max": 20, "extra_cells": [[22, 18], [20, 4]]}], [[20, 4]]),
        ([QUICK, {"n_max": 16}], [[15, 7], [16, 8]]),
        ([{"n_max": 20}, {"n_max": 22}], [[22, 18]]),
    ],
)
def test_default_extra_cells_past_n_max_drop_out(layers, extras):
    settings = complete_config(layers)
    assert settings["extra_cells"] == extras and max(grid_cells(settings))[0] == settings["n_max"]


def test_a_checkouts_own_settings_lie_under_all_others(tmp_path):
    (own := tmp_path / "config.yaml").write_text("n_max: 20\nseed: 5\n")
    settings = complete_config([{"seed": 6}], own)
    assert (settings["n_max"], settings["seed"], settings["extra_cells"]) == (20, 6, [])


def test_the_functions_take_their_defaults_from_config_yaml(bdc, monkeypatch):
    assert bdc_capacity.cell(8, 4) == bdc_capacity.cell(8, 4, 0.002)
    monkeypatch.setitem(config._defaults(), "tolerance", 1e-5)
    assert bdc_capacity.cell(8, 4) == bdc_capacity.cell(8, 4, 1e-5)
    assert json.loads(bdc("cell", 8, 4, "--json").out)["upper"] == bdc_capacity.cell(8, 4).upper


@pytest.mark.parametrize(
    ("settings", "jobs"),
    [
        ({"frontier_d": [0.37]}, ["upper_0.37", "lower_0.37"]),
        ({"frontier_d": [0.37, 0.5]}, ["upper_0.37", "upper_0.5", "lower_0.37", "lower_0.5"]),
        ({"frontier_d": [0.9]}, ["upper_0.72"]),
        ({"frontier_d": [0.37], "frontier_lower": []}, ["upper_0.37"]),
        (
            {"frontier_d": [0.37], "frontier_upper": [{"d": 0.37, "skip": "yes"}, {"d": 0.2}]},
            ["upper_0.2", "lower_0.37"],
        ),
    ],
)
def test_each_d_of_the_grid_gets_its_jobs(settings, jobs):
    assert stationary(settings) == jobs


def test_listed_sizes_stand_and_the_rule_fills_the_rest():
    listed = next(entry for entry in complete_config([])["frontier_upper"] if entry["d"] == 0.5)
    kept = plan({"frontier_d": [0.5]}).job("stationary/upper_0.5").settings
    assert listed.items() <= kept.items()
    filled = plan({"frontier_upper": [{"d": 0.5, "window": 26}]}).job("stationary/upper_0.5")
    assert filled.settings == UPPER.sizes(0.5) | {"d": 0.5, "window": 26}


@pytest.mark.parametrize("d", [0.0001, 0.003, 0.123, 0.37, 0.62, 0.7, 0.9, 0.99])
def test_default_sizes_suit_a_laptop(d):
    for kind in (UPPER, BITS, *[RUNS] * (d > 0.5)):
        job = plan().job(f"{kind.prefix}_{d}")
        assert job.settings["d"] == d and job.seconds < 900 and job.memory_mb < 8000


@pytest.mark.parametrize(
    ("words", "name"),
    [("write 0.37", "upper_0.370"), ("not a number", "lower_0..3"), ("between 0", "upper_1.0")],
)
def test_a_file_that_no_job_makes_is_refused(words, name):
    with pytest.raises(bdc_capacity.BdcError, match=words):
        plan().job(f"stationary/{name}")


def test_time_is_capped_and_a_long_cell_gets_enough_submissions():
    cell, day = plan(have_mb=240000).job("cells/n36_k18"), 1440
    hours = cell.asked_minutes(cell.threads, 1, 0) / 60
    assert hours > 24 and cell.asked_minutes(cell.threads, 2, 0) / 60 > 1.99 * hours
    assert {cell.asked_minutes(cell.threads, attempt, day) for attempt in (1, 2, 9)} == {day}
    legs = cell.legs(day)
    assert 24 * (legs - 1) < hours <= 24 * legs
    memory = [cell.asked_mb(attempt, day, 10**7) for attempt in (1, legs, legs + 1)]
    assert memory[0] == memory[1] and memory[2] >= 2 * memory[0] - 1


def test_a_cell_keeps_its_solver_inside_a_small_allocation():
    assert plan().job("cells/n17_k16").choices == {"solver": "sparse"}


@pytest.fixture(params=["stamped", "as release 1.0 left them", "adopted"])
def stored(request, quick, tmp_path):
    results = shutil.copytree(quick, tmp_path / "results")
    if request.param != "stamped":
        shutil.rmtree(results / "stamps")
    if request.param == "adopted":
        Stamps(results, plan({"seed": 7})).adopt()
        (results / "provenance.json").unlink()
    return results


def stale(results, settings):
    wanted = plan(QUICK, settings)
    stamps = Stamps(results, wanted)
    return {job.name for job in wanted.solvers if not stamps.is_current(job)}


def test_results_are_held_against_their_own_settings(stored):
    every = {job.name for job in plan(QUICK).solvers}
    assert stale(stored, {}) == stale(stored, {"checkpoint_seconds": 5, "max_threads": 1}) == set()
    assert stale(stored, {"tolerance": 0.01}) == set()
    assert stale(stored, {"tolerance": 0.001}) == {name for name in every if "cells/" in name}
    assert "cells/n8_k4" in stale(stored, {"solver": "sparse"})
    assert stale(stored, {"seed": 1}) == {name for name in every if "heuristic" in name}
    for key, field in [("upper", "flip"), ("upper", "window"), ("lower", "contexts")]:
        first, *others = QUICK[f"frontier_{key}"]
        entries = [first | {field: first[field] + (0.1 if field == "flip" else 1)}, *others]
        assert stale(stored, {f"frontier_{key}": entries}) == {f"stationary/{key}_0.1"}


def test_two_settings_that_swap_values_are_noticed(tmp_path):
    before, after = (
        plan({"seed": seed, "search_hops": 1 - seed}).job("search/heuristic_deletion_0.5")
        for seed in (0, 1)
    )
    (path := tmp_path / "stamps/search/heuristic_deletion_0.5.stamp").parent.mkdir(parents=True)
    stamps = Stamps(tmp_path, plan())
    path.write_text(before.stamp())
    assert stamps.is_current(before) and not stamps.is_current(after)
    path.write_text(before.stamp()[:30])
    assert not stamps.is_current(before)


@pytest.mark.parametrize(
    ("settings", "warned"),
    [
        ({}, []),
        ({"results_dir": "elsewhere", "max_threads": 2}, []),
        ({"n_max": 10, "figures_dir": "mine"}, []),
        ({"n_max": 10, "results_dir": "mine"}, ["the paper's figures"]),
        ({"frontier_d": [0.37]}, ["the frontier's figure"]),
    ],
)
def test_an_experiment_says_that_it_overwrites_the_figures(caplog, settings, warned):
    published = json.loads((ROOT / "results/published/provenance.json").read_text())["settings"]
    settings = complete_config([published, settings])
    for frontier in (False, True):
        guards.warn_of_overwriting(settings, ROOT / settings["figures_dir"], frontier)
    assert len(caplog.messages) == len(warned)
    for words, message in zip(warned, caplog.messages, strict=True):
        assert words in message and "figures_dir" in message


def test_slurm_jobs_of_an_earlier_run_are_named(tmp_path, monkeypatch):
    tag, other = guards.slurm_tag(tmp_path / "a"), guards.slurm_tag(tmp_path / "b")
    (squeue := tmp_path / "squeue").write_text(f"#!/bin/sh\ncat '{tmp_path}/queue'\n")
    squeue.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    (tmp_path / "queue").write_text(f"11 {tag}_1f\n12 {other}_2e\n13 bash\n14 mine{tag}_1f\n")
    with pytest.raises(bdc_capacity.BdcError, match="`scancel 11 14`"):
        guards.require_no_slurm_jobs(tmp_path / "a")
    (tmp_path / "queue").write_text(f"12 {other}_2e\n")
    guards.require_no_slurm_jobs(tmp_path / "a")


def test_progress_is_weighted_by_cost_and_learns_the_pace():
    run, seconds = Run(), {"0": 100, "1": 900, "2": 5000}
    jobs = {key: {"seconds": seconds[key], "due": key != "2"} for key in seconds}
    run.take({"event": "plan", "jobs": jobs}, 0)
    run.take({"event": "start", "id": 0, "threads": 1}, 0)
    run.take({"event": "finish", "id": 0}, 200)
    assert run.progress(200) == pytest.approx((0.1, 1800), rel=0.05)
    run.take({"event": "start", "id": 1, "threads": 1}, 200)
    assert run.progress(1100) == pytest.approx((0.55, 900), rel=0.1)
    assert run.progress(10**6)[0] < 1
