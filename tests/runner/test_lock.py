"""One run at a time, on any host, and no write by a job of an earlier run."""

import fcntl
import os
import subprocess
import sys

import pytest

from bdc_capacity.runner import lock

BEGIN = """
import sys
from pathlib import Path
from bdc_capacity.errors import BdcError
from bdc_capacity.runner.lock import Lock
try:
    Lock(Path(sys.argv[1])).begin()
except BdcError as error:
    print(error)
"""


def refusal(results):
    return subprocess.check_output([sys.executable, "-c", BEGIN, results], text=True)


@pytest.mark.parametrize("take", [fcntl.lockf, fcntl.flock], ids=["today", "release 1.1"])
def test_a_second_run_is_refused(tmp_path, take):
    with (tmp_path / ".lock").open("w") as file:
        take(file, fcntl.LOCK_EX)
        assert "another run" in refusal(tmp_path)
    assert not refusal(tmp_path)


def test_a_run_on_another_host_counts_where_locks_do_not_reach(tmp_path):
    (path := tmp_path / ".lock").write_text("12345678 login2\n")
    assert "from the host login2" in refusal(tmp_path)
    os.utime(path, (0, path.stat().st_mtime - 2 * lock.DEAD_SECONDS))
    assert not refusal(tmp_path)
    assert len(path.read_text().split()) == 1  # a run that has ended names no host


def test_a_job_of_an_earlier_run_replaces_nothing(bdc, tmp_path, monkeypatch):
    from bdc_capacity.stages import cell

    def job(tolerance):
        flags = f"--n 4 --k 2 --solver lno --tolerance {tolerance} --threads 1 --cell c.csv"
        flags += " --certificate c.npz --checkpoints . --checkpoint-seconds 9"
        return bdc("stage", "stages.cell.run_cell", *flags.split(), "--stamp", "stamps/c.stamp")

    def overtaken(*arguments):
        """While the first job works, a later run begins and does the same job."""
        monkeypatch.setattr(cell, "solve_cell", solve)
        (tmp_path / ".lock").write_text("second\n")
        monkeypatch.setenv(lock.VARIABLE, "second")
        assert job(1e-6).status == 0
        monkeypatch.setenv(lock.VARIABLE, "first")
        return solve(*arguments)

    monkeypatch.chdir(tmp_path)
    solve = cell.solve_cell
    monkeypatch.setattr(cell, "solve_cell", overtaken)
    (tmp_path / ".lock").write_text("first\n")
    monkeypatch.setenv(lock.VARIABLE, "first")
    result = job(0.1)
    assert result.status == 2 and "a later run has taken over" in result.err
    assert all("1e-06" in (tmp_path / name).read_text() for name in ("c.csv", "stamps/c.stamp"))
