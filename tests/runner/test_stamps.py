"""No stale result is called current, and no current one is computed again."""

import json
import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from conftest import DRY, ROOT, Checkout, counts

import bdc_capacity
from bdc_capacity.numerics.fingerprint import EDITED
from bdc_capacity.runner.plan import Plan
from bdc_capacity.runner.settings import complete_config, read_config
from bdc_capacity.runner.stamps import Stamps, context, job_of, write_stamp

QUICK = read_config(ROOT / "workflow/presets/quick.yaml")
FINISHED = ROOT / "tests" / "formats" / "finished"
ONE_CELL = {"n_max": 4, "sum_max": 2, "extra_cells": [[4, 2]]}


def plan(*layers):
    return Plan(complete_config(layers), 16000)


def origin(path):
    stamp = json.loads(path.read_text())
    return stamp["context"], stamp["code"]


def stale(results, settings):
    stamps, jobs = Stamps(results), plan(QUICK, settings).solvers
    return {job.name for job in jobs if stamps.is_stale(job, *origin(stamps.path(job)))}


def test_the_plan_knows_every_flag_of_every_rule(quick):
    """Or else a change of that flag would leave a stale result. A geometric law ignores three."""
    whole, stamps = plan(QUICK), sorted(quick.glob("stamps/**/*.stamp"))
    assert len(stamps) > 100
    for path in stamps:
        job = whole.job(job_of(str(path))[1])
        unused = {"seed", "hops", "iterations"} if "search/geometric" in job.name else set()
        unused |= {"seed", "hops"} if "search/ascent" in job.name else set()
        unused |= {"start"}  # a file that only the ascent has
        assert json.loads(path.read_text())["settings"].keys() - unused == job.settings.keys()


@pytest.mark.slow
def test_results_are_held_against_their_own_settings(quick):
    every = {job.name for job in plan(QUICK).solvers}
    assert stale(quick, {}) == stale(quick, {"checkpoint_seconds": 5, "max_threads": 1}) == set()
    assert stale(quick, {"tolerance": 0.01}) == set()
    assert stale(quick, {"tolerance": 0.001}) == {name for name in every if "cells/" in name}
    assert "cells/n8_k4" in stale(quick, {"solver": "sparse"})
    assert stale(quick, {"seed": 1}) == {name for name in every if "heuristic" in name}
    for key, field in [("upper", "flip"), ("upper", "window"), ("lower", "contexts")]:
        first, *others = QUICK[f"frontier_{key}"]
        entries = [first | {field: first[field] + (0.1 if field == "flip" else 1)}, *others]
        assert stale(quick, {f"frontier_{key}": entries}) == {f"stationary/{key}_0.1"}


def test_two_settings_that_swap_values_are_noticed(tmp_path):
    before, after = (
        plan({"seed": seed, "search_hops": 1 - seed}).job("search/heuristic_deletion_0.5")
        for seed in (0, 1)
    )
    stamps = Stamps(tmp_path)
    write_stamp(path := stamps.path(before), before.settings, "a", "code")
    assert not stamps.is_stale(before, "a", "code") and stamps.is_stale(before, "b", "code")
    assert stamps.is_stale(after, "a", "code")  # though its result is gone: a table may rest on it
    path.write_text(path.read_text()[:30])
    assert stamps.is_stale(before, "a", "code")


@pytest.mark.parametrize(("name", "lasts"), [("cells/n8_k4", True), ("upper_curve", False)])
def test_only_a_solvers_result_outlasts_its_release(tmp_path, name, lasts):
    job, stamps = plan().job(name), Stamps(tmp_path)
    write_stamp(path := stamps.path(job), job.settings, "a", "old")
    assert stamps.is_stale(job, "a", "new")
    path.write_text(path.read_text().replace(bdc_capacity.__version__, "0.9"))
    assert stamps.is_stale(job, "a", "new") != lasts and stamps.is_stale(job, "b", "new")
    if lasts:
        assert stamps.adopt(job, "a", "new") and not stamps.is_stale(job, "a", "new")
    assert stamps.is_stale(job, "a", "an edit of new")
    write_stamp(path, job.settings, "a", EDITED)
    assert stamps.is_stale(job, "a", EDITED)


@pytest.mark.parametrize("results", [".", "./sub", "/", "/a/stamps", "../a b", "a//b/"])
def test_a_stamps_path_names_its_folder_and_job(results):
    folder, name = job_of(f"{results.rstrip('/')}/stamps/cells/n4_k2.stamp")
    assert (str(folder), name) == (os.path.normpath(results), "cells/n4_k2")


def gap(results):
    cell = pd.read_csv(results / "cells" / "n4_k2.csv").iloc[0]
    return cell.upper - cell.lower


def test_a_tighter_tolerance_counts_in_the_current_folder(checkout, tmp_path):
    (tmp_path / "here.yaml").write_text(json.dumps(ONE_CELL | {"results_dir": "."}))
    words = "cells", "--configfile", "here.yaml", "--quiet", "progress"
    assert "Ran 2 jobs" in checkout.reproduce(*words, cwd=tmp_path)
    assert gap(tmp_path) > 1e-5
    assert "Ran 2 jobs" in checkout.reproduce(*words, "-C", "tolerance=1e-5", cwd=tmp_path)
    assert gap(tmp_path) <= 1e-5


def importing(checkout, folder, settings, prefix, rules="*"):
    (folder / "Snakefile").write_text(
        f"module bdc:\n    snakefile: {str(checkout.path / 'Snakefile')!r}\n"
        f"    config: {settings!r}\n    prefix: {prefix!r}\n\nuse rule {rules} from bdc as bdc_*\n"
    )


def test_a_tighter_tolerance_counts_under_a_dotted_prefix(checkout, tmp_path):
    for tolerance in (2e-3, 1e-5):
        settings = ONE_CELL | {"tolerance": tolerance}
        importing(checkout, tmp_path, settings, "./sub", "capacity_cell, small_cell, cells")
        checkout.run("bdc_cells", cwd=tmp_path)
        assert (gap(tmp_path / "sub" / "results") <= 1e-5) == (tolerance == 1e-5)


def finished(release, folder):
    """A folder that a release finished. git keeps no times, so all files get the same."""
    shutil.copytree(FINISHED / release, folder, dirs_exist_ok=True)
    for path in folder.rglob("*"):
        os.utime(path, (1e9, 1e9))
    return folder / "results"


@pytest.mark.slow
def test_a_stale_result_is_caught_when_forcing_its_job_fails(tmp_path):
    clone, _ = Checkout(tmp_path / "clone"), finished("4", tmp_path / "run")
    internals = clone.path / "src/bdc_capacity/runner/snakemake_internals.py"
    internals.write_text(internals.read_text().replace(".add(output)", ".add('elsewhere')"))
    words = "cells", "--configfile", "settings.yaml", "-C", "tolerance=1e-5"
    output = clone.reproduce(*words, cwd=tmp_path / "run", status=2)
    assert "is stale, but Snakemake would keep it" in output and "up to date" not in output


def test_a_folder_that_release_1_3_finished_reruns_no_solver(checkout, tmp_path):
    """That release had no pools, so theirs are new."""
    finished("4", tmp_path)
    words = "paper", "frontier", "channels", "finite", "--configfile", "settings.yaml"
    rules = counts(checkout.run("-s", checkout.path / "Snakefile", *words, *DRY, cwd=tmp_path))
    assert rules.keys() == {
        *("capacity_table", "upper_curve", "evaluate_law", "lower_table", "frontier_table"),
        *("figure1", "table1", "table2", "heat_map", "law_plot", "frontier_plot", "provenance"),
        *("channel_table", "channel_plot", "finite_table", "finite_plot", "reads_plot"),
        *("pool_information", "pool_table", "pool_plot"),
        *words[:4],
        *("verify_paper", "finite_converse"),
    }
    assert rules["finite_converse"] == 1  # for two reads, which had none


def test_the_cells_of_release_1_3_are_not_called_proved_until_they_are_checked(checkout, tmp_path):
    finished("4", tmp_path)
    output = checkout.reproduce("upper", "--configfile", "settings.yaml", cwd=tmp_path)
    assert "NOT YET PROVED" in output and "Proved" not in output
    assert ": bdc reproduce verify --configfile settings.yaml\n" in output


@pytest.mark.parametrize("release", "123")
def test_a_result_of_an_older_release_is_computed_again(release):
    job, results = plan(ONE_CELL).job("cells/n4_k2"), FINISHED / release / "results"
    files = context(results, [results / job.result, results / job.certificate])
    assert Stamps(results).is_stale(job, files, "code")
    assert not Stamps(FINISHED / "4" / "results").is_stale(job, files, "code")


@pytest.mark.slow
@pytest.mark.parametrize("release", "1234")
def test_a_folder_that_any_release_finished_verifies(release):
    assert bdc_capacity.verify(FINISHED / release / "results", strict=True, threads=1)


def test_in_a_module_neither_an_upgrade_nor_a_harmless_setting_reruns_a_solver(checkout, tmp_path):
    """There Snakemake's own records count, and they hold the rule's former command."""
    importing(checkout, tmp_path, ONE_CELL, "sub")
    checkout.run("bdc_cells", cwd=tmp_path)
    importing(checkout, tmp_path, ONE_CELL | {"tolerance": 0.1, "checkpoint_seconds": 7}, "sub")
    for record in (tmp_path / ".snakemake" / "metadata").iterdir():
        record.write_text(json.dumps(json.loads(record.read_text()) | {"code": "former"}))
    stamp = tmp_path / "sub/results/stamps/cells/n4_k2.stamp"  # the other cell's is of this release
    stamp.write_text(json.dumps(json.loads(stamp.read_text()) | {"version": "", "code": "old"}))
    assert "Nothing to be done" in checkout.run("bdc_cells", cwd=tmp_path)
    assert bdc_capacity.__version__ in stamp.read_text()


EDIT_WHILE_RUNNING = """
import sys
from pathlib import Path
from bdc_capacity.cli import main
from bdc_capacity.jobs import provenance

def edit(*_, **__):
    with open(provenance.__file__, "a") as file:
        file.write(sys.argv[1] + chr(10))

provenance.write_record = edit
stamp = "--stamp", "stamps/a.stamp", "--settings", "{}"
main(["stage", "jobs.provenance.record_run", "--record", "x", *stamp])
"""


def test_a_job_whose_code_is_edited_under_it_leaves_a_stamp_that_matches_nothing(tmp_path):
    clone = Checkout(tmp_path / "clone")
    for line, edited in (("# A comment.", False), ("tables = None", True)):
        command = [sys.executable, "-c", EDIT_WHILE_RUNNING, line]
        subprocess.run(command, cwd=tmp_path, env=clone.env, check=True)
        assert (json.loads((tmp_path / "stamps/a.stamp").read_text())["code"] == EDITED) == edited
