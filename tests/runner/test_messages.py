"""What a run says: its progress, and the cause of a failure."""

import logging
import subprocess
import sys
from types import SimpleNamespace

import pytest
from conftest import TINY

from bdc_capacity.jobs.job import Job
from bdc_capacity.runner.controller import Controller
from bdc_capacity.runner.logger_plugin import LogHandler


def hear(handler, **fields):
    handler.handle(logging.makeLogRecord(fields))


def test_progress_is_the_share_of_the_cost_that_is_finished(monkeypatch, caplog):
    due = {0: Job("a", seconds=100), 1: Job("b", seconds=900)}
    monkeypatch.setattr(Controller, "started", SimpleNamespace(due=due))
    handler = LogHandler(None, None)
    with caplog.at_level(logging.DEBUG, "bdc_capacity"):
        hear(handler, event="job_info", jobid=1)  # which may wait in a queue for hours
        for number in (0, 1, 2):  # the last is a target, which does no work
            hear(handler, event="job_finished", job_id=number)
    assert caplog.messages == ["1/2 jobs", "2/2 jobs"]
    assert [record.share for record in caplog.records] == pytest.approx([0.1, 1], abs=0.001)


def test_a_job_that_is_tried_again_has_not_failed_yet():
    handler = LogHandler(None, None)
    for event, number in [("job_error", 1), ("job_error", 2), ("job_info", 1)]:
        hear(handler, event=event, jobid=number)
    assert list(handler.failed) == [2]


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
    """All the logs are on that disk. The larger one fills up just after the first job's command."""
    if subprocess.run(["unshare", "-rm", "mount", "-t", "tmpfs", "none", tmp_path]).returncode:
        pytest.skip("this user may not mount a small disk")
    script = f'mount -t tmpfs -o size={size} none "$0" && cd "$0" && exec "$@"'
    command = [sys.executable, "-m", "bdc_capacity", "reproduce", "table", "-c1", "-C", *TINY]
    done = subprocess.run(
        ["unshare", "-rm", "sh", "-c", script, tmp_path, *command], capture_output=True, text=True
    )
    assert done.returncode and "No space left" in done.stderr and "Traceback" not in done.stderr
