"""One run at a time, and no write by a job of an earlier run."""

import subprocess
import sys

import pytest

from bdc_capacity import BdcError
from bdc_capacity.runner import lock
from bdc_capacity.store.files import write_text

BEGIN = """
import sys
from pathlib import Path
from bdc_capacity.runner.lock import begin_run
print(begin_run(Path(sys.argv[1]), 1234), flush=True)
sys.stdin.read()
"""


def begun(results):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    process = subprocess.Popen([sys.executable, "-c", BEGIN, results], **pipes)
    return process, process.stdout.readline().strip()


def test_a_second_run_is_refused_until_the_first_is_killed(tmp_path):
    first, _ = begun(tmp_path / "new")
    with first:
        with pytest.raises(BdcError, match="another run is using"):
            lock.begin_run(tmp_path / "new", 1)
        first.kill()
    second, name = begun(tmp_path / "new")
    with second:
        assert name and lock.planned_memory(tmp_path / "new") == 1234


def test_a_job_of_an_earlier_run_replaces_nothing(tmp_path, monkeypatch):
    first, name = begun(tmp_path)
    first.communicate()
    monkeypatch.setenv(lock.RUN, name)
    with lock.as_a_job(tmp_path):
        write_text(tmp_path / "result", "in time")
        begun(tmp_path)[0].communicate()
        with pytest.raises(BdcError, match="a later run has taken over"):
            write_text(tmp_path / "result", "too late")
    assert (tmp_path / "result").read_text() == "in time"


def test_a_folder_that_cannot_be_made_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(BdcError, match="cannot write to"):
        lock.begin_run(tmp_path / "file" / "results", 1)
