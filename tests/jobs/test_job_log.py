"""`bdc stage`, and what a job says in its log."""

import json

import pytest

from bdc_capacity.jobs.job import Job
from bdc_capacity.runner.stamps import Stamps
from bdc_capacity.store.tables import read_table

SETTINGS = {"n": 7, "k": 3, "tolerance": 1e-4, "solver": "lno"}


@pytest.fixture
def run(bdc, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = [f"--{name}={value}" for name, value in SETTINGS.items()]
    flags += ["--threads=1", "--checkpoints=None", "--checkpoint-seconds=9", "--cell=c.csv"]
    flags += ["--certificate=c.npz", "--stamp=stamps/c.stamp"]
    return lambda: bdc("stage", "paper.jobs.run_cell", *flags).err


def test_a_job_logs_its_sizes_its_convergence_and_its_result(run, tmp_path):
    log, (row,) = run(), read_table(tmp_path / "c.csv", "cell_summary")
    assert "n=7, k=3, tolerance=0.0001" in log.splitlines()[0] and "run again" not in log
    assert all(f"iteration {count}, gap" in log for count in (1, 2, 4, row["iterations"]))
    assert log.count(f"lower={row['lower']}, upper={row['upper']}") == 2  # for each of its files


@pytest.mark.parametrize(
    ("settings", "stamp", "deleted", "reason"),
    [
        ({"tolerance": 1e-5}, {}, None, "tolerance from 0.0001 to 1e-05"),
        ({}, {"code": "former"}, None, "its source code"),
        ({}, {"context": "former"}, None, "which files"),
        ({}, {"settings": 3}, None, "damaged"),
        ({}, {}, "c.csv", "a missing result"),
        ({}, {}, "stamps/c.stamp", "a missing stamp"),
        ({}, {}, None, "a newer input"),
    ],
)
def test_a_job_logs_why_it_runs_again(run, tmp_path, settings, stamp, deleted, reason):
    run()
    stamps, job = Stamps(tmp_path), Job("c", SETTINGS | settings, result="c.csv")
    made = json.loads(stamps.path(job).read_text())
    stamps.path(job).write_text(json.dumps(made | stamp))
    if deleted:
        (tmp_path / deleted).unlink()
    stamps.is_stale(job, made["context"], made["code"])
    stamps.note_reasons([job])
    assert "run again, because of" in (line := run().splitlines()[1]) and reason in line


@pytest.mark.parametrize("name", ["paper.jobs.absent", "absent.run", "paper.jobs", "a=0.5"])
def test_only_a_function_is_a_stage(refused, name):
    refused("there is no stage", "stage", name)
