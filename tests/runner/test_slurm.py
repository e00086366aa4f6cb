"""Slurm, played by shell scripts whose jobs never start. tests/slurm.sh has a real one."""

import os
import signal
import subprocess

import psutil
import pytest
from conftest import REPRODUCE, ROOT, SNAKEMAKE, wait_for

from bdc_capacity.errors import BdcError
from bdc_capacity.runner import slurm, workers

COMMANDS = {
    "sbatch": """sleep 0.1
        name=$(echo "$*" | grep -o 'bdc-[0-9a-f]*-[^ ]*' | head -n 1)
        echo "$$ $name" >"$QUEUE/$$"; echo $$ >>"$QUEUE.all"; echo $$""",
    "squeue": """[ -z "$SQUEUE_PARTITION" ] || exit 0
        case "$*" in *"%i %j"*) cat "$QUEUE"/* 2>/dev/null;; esac; exit 0""",
    "scancel": """[ -z "$SCANCEL_STATE" ] || exit 0
        for id; do [ -e "$QUEUE.stuck" ] || rm -f "$QUEUE/$id"; done""",
    "sinfo": "echo 'main*'",
    **dict.fromkeys(("sacct", "sacctmgr", "scontrol", "srun"), ""),
}


@pytest.fixture
def queue(tmp_path, monkeypatch):
    """A folder with a file for each queued job. The user's defaults hide them all."""
    (queue := tmp_path / "queue").mkdir()
    (tmp_path / "bin").mkdir()
    for name, script in COMMANDS.items():
        (path := tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}/bin:{os.environ['PATH']}")
    monkeypatch.setenv("QUEUE", str(queue))
    monkeypatch.setenv("SQUEUE_PARTITION", "gpu")
    monkeypatch.setenv("SCANCEL_STATE", "RUNNING")
    return queue


def test_jobs_of_an_earlier_run_are_named(queue, tmp_path):
    tag, other = slurm.new_tag(tmp_path / "a", "00"), slurm.new_tag(tmp_path / "b", "00")
    (queue / "theirs").write_bytes(f"12 {other}_2e\n13 caf".encode() + b"\xe9\n15 a\n\n")
    (queue / "ours").write_text(f"11 {tag}_1f\n14_[1-3] mine{tag}_1f\n")
    with pytest.raises(BdcError, match=r"`scancel 11 14_\[1-3\]`"):
        slurm.require_no_jobs(tmp_path / "a")
    (queue / "ours").unlink()
    slurm.require_no_jobs(tmp_path / "a")


def test_only_the_runs_own_jobs_are_cancelled_and_any_that_stay_are_named(queue, tmp_path):
    tag, later = (slurm.new_tag(tmp_path, run) for run in ("00", "11"))
    for number, name in enumerate((tag, later)):
        (queue / str(number)).write_text(f"{number} {name}_1f\n")
    assert slurm.cancel(tag) == "" and [path.name for path in queue.iterdir()] == ["1"]
    queue.with_suffix(".stuck").touch()
    assert "`scancel 1`" in slurm.cancel(later, 0)


@pytest.mark.parametrize(
    ("program", "number"), [(REPRODUCE, signal.SIGTERM), (SNAKEMAKE, signal.SIGINT)]
)
def test_a_run_stopped_while_it_submits_leaves_an_empty_queue(
    checkout, queue, tmp_path, program, number
):
    words = "cells --cores 64 --slurm-no-account --slurm-init-seconds-before-status-checks 1"
    words += " --seconds-between-status-checks 1 --config n_max=12 sum_max=18 local_seconds=0.25"
    env = {name: os.environ[name] for name in ("PATH", "QUEUE", "SQUEUE_PARTITION")}
    process = checkout.start(
        *("--profile", ROOT / "workflow/profiles/slurm", *words.split()),
        *["--snakefile", checkout.path / "Snakefile"] * (program == SNAKEMAKE),
        program=program,
        cwd=tmp_path,
        env=env,
        stderr=subprocess.PIPE,
    )
    wait_for(lambda: len(list(queue.iterdir())) >= 4, process)
    family = psutil.Process(process.pid).children(recursive=True)
    assert sum(workers.SERVE in command(each) for each in family) == 2  # the profile's local-cores
    process.send_signal(number)
    said = process.communicate(timeout=120)[1]
    assert len(queue.with_suffix(".all").read_text().split()) >= 4 and not list(queue.iterdir())
    assert program == SNAKEMAKE or "bdc: stopped" in said


def command(process):
    try:
        return process.cmdline()
    except psutil.NoSuchProcess:
        return []
