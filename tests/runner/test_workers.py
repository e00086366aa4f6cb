"""Workers run the short jobs, and long checks are jobs of their own."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from conftest import TINY, counts, has_ended, wait_for

from bdc_capacity.errors import BdcError
from bdc_capacity.paper import verdict
from bdc_capacity.runner import workers
from bdc_capacity.store.archive import read_record, write_record

HOLD = (
    "import os, sys; from bdc_capacity.runner import workers; workers.start(['stamps/c.stamp'], 1);"
    "print(os.environ[workers.VARIABLE], flush=True); sys.stdin.read()"
)


@pytest.fixture
def owner():
    """A process that has started one worker, and the worker's address."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", HOLD], **pipes) as process:
        yield psutil.Process(process.pid), process.stdout.readline().strip()


def short_job(address, folder, k=2, stamp="stamps/c.stamp"):
    """Its exit status, what it said, and whether its own process loaded numpy."""
    words = f"stage paper.jobs.run_cell --n 5 --k {k} --tolerance 0.01 --solver lno"
    words += f" --threads 1 --cell c.csv --certificate c.npz --checkpoints . --stamp {stamp}"
    command = [sys.executable, "-X", "importtime", "-m", "bdc_capacity", *words.split()]
    env = os.environ | {workers.VARIABLE: address}
    done = subprocess.run(
        [*command, "--checkpoint-seconds=9"], cwd=folder, env=env, text=True, capture_output=True
    )
    return done.returncode, done.stderr.splitlines()[-1], "numpy" in done.stderr


@pytest.mark.slow
def test_a_worker_runs_jobs_in_their_folder_and_reports_their_errors(owner, tmp_path):
    assert short_job(owner[1], tmp_path, k=9) == (
        2,
        "bdc: error: k must be from 0 to n = 5, not 9",
        False,
    )
    assert short_job(owner[1], tmp_path)[::2] == (0, False) and (tmp_path / "c.csv").exists()


def test_a_job_runs_itself_if_the_workers_are_gone(owner, tmp_path):
    (worker,) = owner[0].children()
    worker.kill()
    assert short_job(owner[1], tmp_path)[::2] == (0, True) and (tmp_path / "c.csv").exists()


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_workers_end_with_the_workflow_and_leave_nothing(owner, number):
    (worker,) = owner[0].children()
    for process in [owner[0], worker][: 1 + (number == signal.SIGINT)]:  # as Ctrl-C does
        process.send_signal(number)
    wait_for(lambda: has_ended(worker) and has_ended(owner[0]))
    assert not Path(owner[1]).exists()


def test_a_job_that_is_not_listed_runs_itself(owner, tmp_path):
    assert short_job(owner[1], tmp_path, stamp="stamps/long.stamp")[::2] == (0, True)


def test_no_other_user_can_reach_a_worker(owner):
    assert Path(owner[1]).stat().st_mode & 0o777 == 0o700


def test_a_check_that_is_done_is_kept_and_stands_for_no_other_file(checkout, tmp_path):
    def run(*words, **options):
        settings = "local_seconds=0", "lower_d=[0.3]", "search_hops=0", "search_iterations=5"
        return checkout.reproduce(
            *words, "-C", *TINY, "sum_max=5", *settings, cwd=tmp_path, **options
        )

    results = tmp_path / "results"
    assert counts(run("verify", "-n"))["check_certificates"] == 1
    run("results/verified/cells/n3_k2.txt")
    assert [path.name for path in (results / "cells").iterdir()] == ["n3_k2.csv"]
    assert "check_certificates" not in counts(run("verify", "-n"))
    certificate = results / "certificates" / "cells" / "n3_k2.npz"
    record = read_record(certificate)
    fields = {"n": 3, "k": 2, "lower": 1.47, "upper": 1.47}
    fields |= {name: record.array(name) for name in ("output", "point")}
    write_record(certificate, "cell", **fields)
    receipt = results / "verified" / "cells" / "n3_k2.txt"
    with pytest.raises(BdcError, match=r"FAILED .*n3_k2.npz: claims"):
        verdict.conclude([certificate], [receipt], 1, tmp_path / "verdict.txt")
    assert "FAILED verified/cells/n3_k2" in run("results/verified/cells/n3_k2.txt", status=1)
    assert not receipt.exists()
