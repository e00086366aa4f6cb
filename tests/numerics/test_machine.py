"""The limits of real machines."""

import os

import pytest

from bdc_capacity.numerics import machine
from bdc_capacity.store.files import write_text

JOB = "slurm/job_7"


@pytest.fixture
def eight_cores(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(machine, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    for name in ("SLURM_CPUS_ON_NODE", "SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


@pytest.mark.parametrize(
    "files",
    [
        {
            "own": f"0::/{JOB}/step_0/task_0\n",
            f"{JOB}/step_0/task_0/memory.max": "max",
            f"{JOB}/step_0/cpu.max": "max 100000",
            f"{JOB}/memory.max": "700000000",
            f"{JOB}/cpu.max": "250000 100000",
            "slurm/memory.max": "900000000",
            "slurm/job_8/memory.max": "1000000",
        },
        {
            "own": f"4:memory:/{JOB}/step_0\n3:cpu,cpuacct:/{JOB}\n2:pids:/other\n",
            f"memory/{JOB}/step_0/memory.limit_in_bytes": "9223372036854771712",
            f"memory/{JOB}/memory.limit_in_bytes": "700000000",
            "memory/other/memory.limit_in_bytes": "1000000",
            f"cpu/{JOB}/cpu.cfs_quota_us": "300000",
            f"cpu/{JOB}/cpu.cfs_period_us": "100000",
            "cpu/cpu.cfs_quota_us": "-1",
            "cpu/cpu.cfs_period_us": "100000",
        },
        {"own": "0::/not/mounted/here\n", "memory.max": "700000000", "cpu.max": "300000 100000"},
        {"memory.high": "700000000", "memory.max": "max", "cpu.max": "300000 100000"},
    ],
    ids=["version 2", "version 1", "container", "throttled"],
)
def test_the_limits_of_every_enclosing_cgroup_count(eight_cores, files):
    assert machine.thread_count(None) == 8 and machine.memory_mb() > 1000
    for name, text in files.items():
        write_text(eight_cores / name, text)
    assert (machine.memory_mb(), machine.thread_count(None)) == (700, 3)


def test_a_system_without_cgroups_or_affinity_gives_all_that_it_has(eight_cores, monkeypatch):
    """As macOS is."""
    monkeypatch.delattr(os, "sched_getaffinity")
    monkeypatch.setattr(os, "cpu_count", lambda: 10)
    monkeypatch.setattr(os, "sysconf", {"SC_PAGE_SIZE": 2**14, "SC_PHYS_PAGES": 2**20}.get)
    assert (machine.memory_mb(), machine.thread_count(None)) == (17179, 10)


def test_an_allocation_counts_without_a_cgroup(eight_cores, monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "3")
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "1000")
    assert (machine.memory_mb(), machine.thread_count(None)) == (1048, 3)
    monkeypatch.delenv("SLURM_MEM_PER_NODE")
    monkeypatch.setenv("SLURM_MEM_PER_CPU", "500")
    assert machine.memory_mb() == 1572
