"""From settings to jobs."""

import json
import subprocess
import sys

import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity.frontier.methods import STATIONARY
from bdc_capacity.jobs import settings_file
from bdc_capacity.jobs.job import SNAKEMAKE_MB
from bdc_capacity.paper.plan import grid_cells
from bdc_capacity.runner.plan import Plan
from bdc_capacity.runner.settings import complete_config, read_config

QUICK = read_config(ROOT / "workflow/presets/quick.yaml")


def plan(*layers, have_mb=16000):
    return Plan(complete_config(layers), have_mb)


def stationary(*layers):
    names = (job.name.partition("/") for job in plan(*layers).jobs("frontier", "stationary/"))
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
    monkeypatch.setitem(settings_file.defaults(), "tolerance", 1e-5)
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
    assert filled.settings == STATIONARY.sizes({"d": 0.5}) | {"d": 0.5, "window": 26}


@pytest.mark.slow
@pytest.mark.parametrize("d", [0.0001, 0.003, 0.123, 0.37, 0.62, 0.7, 0.9, 0.99])
def test_default_sizes_suit_a_laptop(d):
    for label in ("upper", "lower", "runs")[: 2 + (d > 0.5)]:
        job = plan().job(f"stationary/{label}_{d}")
        assert job.settings["d"] == d and job.seconds < 900 and job.memory_mb < 8000


@pytest.mark.parametrize(
    ("words", "name"),
    [("write 0.37", "upper_0.370"), ("not a number", "lower_0..3"), ("between 0", "upper_1.0")],
)
def test_a_file_that_no_job_makes_is_refused(words, name):
    with pytest.raises(bdc_capacity.BdcError, match=words):
        plan().job(f"stationary/{name}")


def test_time_is_capped_and_a_long_cell_gets_enough_submissions():
    cell, day = plan(have_mb=240000).job("cells/n40_k24"), 1440
    hours = cell.asked_minutes(cell.threads, 1, 0) / 60
    assert hours > 24 and cell.asked_minutes(cell.threads, 2, 0) / 60 > 1.99 * hours
    assert {cell.asked_minutes(cell.threads, attempt, day) for attempt in (1, 2, 9)} == {day}
    legs = cell.legs(day)
    assert 24 * (legs - 1) < hours <= 24 * legs
    memory = [cell.asked_mb(attempt, day, 10**7) for attempt in (1, legs, legs + 1)]
    assert memory[0] == memory[1] and memory[2] - SNAKEMAKE_MB >= 2 * (memory[0] - SNAKEMAKE_MB) - 1


def test_a_folder_may_begin_at_home(monkeypatch):
    monkeypatch.setenv("HOME", "/home/me")
    folders = ("results_dir", "figures_dir", "published_dir")
    settings = complete_config([dict.fromkeys(folders, "~/mine")])
    assert [settings[key] for key in folders] == ["/home/me/mine"] * 3


def test_nearby_points_that_share_their_hubs_are_checked_together():
    whole = plan({"local_seconds": 0})
    checked = [x for job in whole.jobs("frontier", "verified/nearby/") for x in job.inputs]
    assert checked == [job.certificate for job in whole.jobs("frontier", "nearby/")]
    assert len(whole.jobs("frontier", "verified/nearby/")) < len(checked) / 4


def test_the_smallest_job_has_room_to_compile_beside_snakemake():
    compiling, snakemake = 330, 106  # measured, in MB
    for name in ("cells/n2_k1", "cells/n12_k6", "cells/n13_k5", "capacity_table"):
        assert plan().job(name).asked_mb(1, 0, 16000) >= compiling + 2 * snakemake


def test_the_preset_long_adds_cells_to_the_papers_grid_and_fits_in_16_gb():
    paper, long = plan(), plan(read_config(ROOT / "workflow/presets/long.yaml"), have_mb=14400)
    assert {job.name for job in paper.solvers if "cells" in job.name} < {
        job.name for job in long.solvers
    }
    assert paper.job("capacity_table").settings == {"n_max": 28}
    assert long.job("capacity_table").settings["n_max"] >= 33
    assert all(job.memory_mb <= 14400 for job in long.jobs("paper", "cells/"))


def test_the_papers_verdict_does_not_leave_a_core_idle():
    jobs = Plan(complete_config([]), 16000).jobs("paper")
    assert {job.name: job.threads for job in jobs}["verify_paper"] >= 2


def test_planning_loads_no_compiler():
    """Every start of Snakemake plans, also beside each job on a cluster."""
    script = "import sys, bdc_capacity.runner.plan; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script]) == b"False\n"
