"""Slurm, played by shell scripts whose jobs never start. tests/slurm.sh has a real one."""

import os
import re
import signal
import subprocess

import psutil
import pytest
from conftest import REPRODUCE, ROOT, SNAKEMAKE, wait_for

from bdc_capacity.errors import BdcError
from bdc_capacity.paper.searches.blocks.cost import job_cost
from bdc_capacity.runner import slurm, workers

# The cluster that a command names has a queue of its own, in a subfolder. As in Slurm, the option
# is --clusters or --cluster.
HERE = """here=$QUEUE/$(echo "$*" | sed -n 's/.*--clusters*[ =]\\([a-z]*\\).*/\\1/p')\n"""
COMMANDS = {
    "sbatch": HERE
    + """[ -z "$REFUSAL" ] || { echo "$REFUSAL" >&2; exit 1; }
        sleep 0.1; mkdir -p "$here"; echo "$*" >>"$QUEUE.all"
        for word; do case $word in --wrap=*) printf %s "${word#*=}" >"$QUEUE.wrap";; esac; done
        name=$(echo "$*" | grep -o 'bdc-[0-9a-f]*-[^ ]*' | head -n 1)
        echo "$$ $name" >"$here/$$"; echo $$""",
    "squeue": HERE
    + """[ -z "$SQUEUE_PARTITION" ] || exit 0
        case "$*" in *"%i %j"*) cat "$here"/* 2>/dev/null;; esac; exit 0""",
    "scancel": HERE
    + """[ -z "$SCANCEL_STATE" ] || exit 0
        for id; do [ -e "$QUEUE.stuck" ] || rm -f -- "$here/$id"; done; exit 0""",
    "sinfo": "echo 'main*'",
    "srun": 'echo "$*" >"$QUEUE.srun"; exit 1',
    **dict.fromkeys(("sacct", "sacctmgr", "scontrol"), ""),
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
    monkeypatch.setattr(slurm, "POLL_SECONDS", 0.01)
    monkeypatch.setenv("QUEUE", str(queue))
    monkeypatch.setenv("SQUEUE_PARTITION", "gpu")
    monkeypatch.setenv("SCANCEL_STATE", "RUNNING")
    return queue


def new_tag(results, run, clusters=()):
    slurm.mark(results, set(clusters))
    return f"{slurm.folder_tag(results)}-{run}"


def queued(queue):
    return [path for path in queue.rglob("*") if path.is_file()]


def test_jobs_of_an_earlier_run_are_named(queue, tmp_path):
    tag, other = new_tag(tmp_path / "a", "00"), new_tag(tmp_path / "b", "00")
    (queue / "theirs").write_bytes(f"12 {other}_2e\n13 caf".encode() + b"\xe9\n15 a\n\n")
    (queue / "ours").write_text(f"11 {tag}_1f\n14_[1-3] mine{tag}_1f\n")
    with pytest.raises(BdcError, match=r"`scancel 11 14_\[1-3\]`"):
        slurm.require_no_jobs(tmp_path / "a")
    (queue / "ours").unlink()
    slurm.require_no_jobs(tmp_path / "a")


def test_only_the_runs_own_jobs_are_cancelled_and_any_that_stay_are_named(queue, tmp_path, caplog):
    tag, later = (new_tag(tmp_path, run) for run in ("00", "11"))
    for number, name in enumerate((tag, later)):
        (queue / str(number)).write_text(f"{number} {name}_1f\n")
    slurm.cancel(tmp_path, tag)
    assert [path.name for path in queue.iterdir()] == ["1"] and not caplog.text
    queue.with_suffix(".stuck").touch()
    slurm.cancel(tmp_path, later, 0.1)
    assert "`scancel 1`" in caplog.text


@pytest.mark.parametrize(("clusters", "variable"), [(["near,far"], ""), ([], "far")])
def test_jobs_on_another_cluster_are_found(queue, tmp_path, monkeypatch, clusters, variable):
    monkeypatch.setenv("SBATCH_CLUSTERS", variable)
    (queue / "far").mkdir()
    (queue / "far" / "7").write_text(f"CLUSTER: far\n7 {new_tag(tmp_path, '00', clusters)}_1f\n")
    with pytest.raises(BdcError, match="`scancel --clusters far 7`"):
        slurm.require_no_jobs(tmp_path)
    slurm.cancel(tmp_path, slurm.folder_tag(tmp_path))
    assert not queued(queue)


SITE = "--slurm-no-account --slurm-init-seconds-before-status-checks 1"
SITE += " --seconds-between-status-checks 1"
PROFILE = "--profile", ROOT / "workflow/profiles/slurm"
MANY = "n_max=24 sum_max=3 band_n_min=16 local_seconds=0.25"  # two local cells, and 28 others


def mocked(**more):
    return {name: os.environ[name] for name in ("PATH", "QUEUE", "SQUEUE_PARTITION")} | more


@pytest.mark.parametrize(
    ("program", "number", "where"),
    [
        (SNAKEMAKE, signal.SIGINT, ""),
        (REPRODUCE, signal.SIGTERM, "--default-resources clusters=far"),
    ],
)
def test_a_run_stopped_while_it_submits_leaves_an_empty_queue(
    checkout, queue, tmp_path, program, number, where
):
    words = f"cells --cores 64 {SITE} {where} --config {MANY}"
    process = checkout.start(
        *(*PROFILE, *words.split()),
        *["--snakefile", checkout.path / "Snakefile"] * (program == SNAKEMAKE),
        program=program,
        cwd=tmp_path,
        env=mocked(),
        stderr=subprocess.PIPE,
    )
    wait_for(lambda: len(queued(queue)) >= 4, process)
    assert {path.parent for path in queued(queue)} == {queue / "far" if where else queue}
    family = psutil.Process(process.pid).children(recursive=True)
    assert sum(workers.SERVE in command(each) for each in family) == 2  # the profile's local-cores
    process.send_signal(number)
    said = process.communicate(timeout=120)[1]
    assert not queued(queue) and "bdc: stopped" in said and process.returncode == 128 + number


def test_a_refusal_by_sbatch_is_shown(checkout, queue, tmp_path):
    words = f"results/cells/n26_k12.csv {SITE} --retries 0 --config n_max=3".split()
    env = mocked(REFUSAL="sbatch: error: Invalid account or account/partition combination")
    output = checkout.reproduce(*words, *PROFILE, cwd=tmp_path, env=env, status=1)
    assert "bdc: FAILED cells/n26_k12" in output and env["REFUSAL"] in output


def test_a_controller_in_a_small_allocation_asks_for_what_its_jobs_need(checkout, queue, tmp_path):
    words = f"results/cells/n32_k16.csv --executor slurm --jobs 2 {SITE} --config n_max=3".split()
    env = mocked(SLURM_MEM_PER_NODE="500")
    process = checkout.start(*words, program=REPRODUCE, cwd=tmp_path, env=env)
    wait_for(lambda: queued(queue), process)
    process.terminate()
    process.wait()
    assert int(re.search(r"--mem[ =](\d+)", queue.with_suffix(".all").read_text())[1]) > 1000
    local = "results/cells/n32_k16.csv", "--jobs", "2", "--config", "n_max=3"
    assert "0.5 GB is here" in checkout.reproduce(*local, cwd=tmp_path, env=env, status=2)


def test_a_submitted_job_uses_the_threads_that_its_memory_allowed(checkout, queue, tmp_path):
    for_one = int(job_cost(35, 13, 0.002, "auto", 1).memory_mb) + 1
    words = f"results/cells/n35_k13.csv --cores 64 --resources mem_mb={for_one} {SITE} -C n_max=3"
    process = checkout.start(
        *words.split(), *PROFILE, program=REPRODUCE, cwd=tmp_path, env=mocked()
    )
    wait_for(lambda: queued(queue), process)
    job = ["sh", queue.with_suffix(".wrap")]
    subprocess.run(job, cwd=tmp_path, env=checkout.env | mocked(), capture_output=True)
    process.terminate()
    process.wait()
    for record in (".all", ".srun"):
        assert re.findall(r"--cpus-per-task=(\d+)", queue.with_suffix(record).read_text()) == ["1"]


def test_a_folder_that_a_shell_would_rename_is_refused(checkout, queue, tmp_path):
    words = "cells", *PROFILE, "--config", "n_max=3", "results_dir=run$2"
    assert "run$2" in checkout.reproduce(*words, cwd=tmp_path, env=mocked(), status=2)
    assert not queued(queue) and not list(tmp_path.glob("run*"))


def command(process):
    try:
        return process.cmdline()
    except psutil.NoSuchProcess:
        return []
