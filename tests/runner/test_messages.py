"""What a run says: its progress, its warnings, and the cause of a failure."""

import errno
import os
import subprocess
import sys

import pytest
from conftest import TINY

from bdc_capacity.plan.job import Job
from bdc_capacity.runner.events import due_job
from bdc_capacity.runner.full_disk import full_disk
from bdc_capacity.runner.progress import Run


def planned_run(folder, seconds):
    """Job i has the stamp folder/i."""
    run = Run()
    due = {str(i): due_job(Job("a", seconds=x), folder / str(i)) for i, x in enumerate(seconds)}
    run.take({"event": "plan", "due": due}, 0)
    return run


def begin(run, folder, job, now):
    run.take({"event": "submit", "id": job, "threads": 1}, now)
    (folder / str(job)).touch()
    run.note_starts(now)


def test_progress_is_weighted_by_cost_and_learns_the_pace(tmp_path):
    run = planned_run(tmp_path, [100, 900])
    begin(run, tmp_path, 0, 0)
    run.take({"event": "finish", "id": 0}, 200)
    assert run.progress(200) == pytest.approx((0.1, 1800), rel=0.05)
    begin(run, tmp_path, 1, 200)
    assert run.progress(1100) == pytest.approx((0.55, 900), rel=0.1)
    assert run.progress(10**6)[0] < 1


@pytest.mark.parametrize("has_run_before", [False, True])
def test_time_in_the_queue_is_not_work(tmp_path, has_run_before):
    if has_run_before:
        (tmp_path / "0").touch()
        os.utime(tmp_path / "0", (1e9, 1e9))
    run = planned_run(tmp_path, [100])
    run.take({"event": "submit", "id": 0, "threads": 1}, 0)
    run.note_starts(5000)
    assert run.progress(5000) == pytest.approx((0, 100), abs=0.5)
    (tmp_path / "0").touch()
    run.note_starts(5000)
    assert run.progress(5050)[0] == pytest.approx(0.5, abs=0.01)


def test_a_job_that_was_never_seen_to_start_still_counts(tmp_path):
    run = planned_run(tmp_path, [9])
    run.take({"event": "finish", "id": 0}, 9)
    assert run.progress(9) == (1, 0)


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EDQUOT])
def test_a_full_disk_or_quota_is_found_out(tmp_path, monkeypatch, number):
    def full(_):
        raise OSError(number, os.strerror(number))

    assert not full_disk([tmp_path / "not yet made"])
    monkeypatch.setattr(os, "fsync", full)
    assert f"{tmp_path} is full ({os.strerror(number)})" in full_disk([tmp_path / "not yet made"])


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize(("full", "d"), [("stdout", "0.5"), ("stderr", "7")])
def test_a_stream_on_a_full_disk_is_named_on_the_other(full, d):
    with open("/dev/full", "w") as device:  # noqa: PTH123
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, full: device}
        done = subprocess.run([sys.executable, "-m", "bdc_capacity", "bounds", d], **streams)
    said = done.stdout or done.stderr
    assert done.returncode == 2 and b"No space left" in said and b"Traceback" not in said


@pytest.mark.slow
@pytest.mark.parametrize("size", ["8k", "40k"])
def test_a_run_on_a_disk_that_fills_up_says_so(tmp_path, size):
    """Its own log, Snakemake's and the jobs' are all on that disk."""
    if subprocess.run(["unshare", "-rm", "mount", "-t", "tmpfs", "none", tmp_path]).returncode:
        pytest.skip("this user may not mount a small disk")
    script = f'mount -t tmpfs -o size={size} none "$0" && cd "$0" && exec "$@"'
    command = [sys.executable, "-m", "bdc_capacity", "reproduce", "table", "--config", *TINY]
    done = subprocess.run(
        ["unshare", "-rm", "sh", "-c", script, tmp_path, *command], capture_output=True, text=True
    )
    assert done.returncode and "No space left" in done.stderr and "Traceback" not in done.stderr
