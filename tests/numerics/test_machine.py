"""The limits of real machines."""

import os
import threading

import loky
import pytest

from bdc_capacity.numerics import machine
from bdc_capacity.store.files import write_text

JOB = "slurm/job_7"


@pytest.fixture
def eight_cores(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(machine, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(machine, "_cgroup_limit", machine._cgroup_limit.__wrapped__)
    monkeypatch.setattr(loky, "cpu_count", lambda: 8)
    for name in ("SLURM_CPUS_ON_NODE", "SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


@pytest.mark.parametrize(
    "files",
    [
        {
            "own": f"0::/{JOB}/step_0/task_0\n",
            f"{JOB}/step_0/task_0/memory.max": "max",
            f"{JOB}/memory.max": "700000000",
            "slurm/memory.max": "900000000",
            "slurm/job_8/memory.max": "1000000",
        },
        {
            "own": f"4:memory:/{JOB}/step_0\n3:cpu,cpuacct:/{JOB}\n2:pids:/other\n",
            f"memory/{JOB}/step_0/memory.limit_in_bytes": "9223372036854771712",
            f"memory/{JOB}/memory.limit_in_bytes": "700000000",
            "memory/other/memory.limit_in_bytes": "1000000",
        },
        {"own": "0::/not/mounted/here\n", "memory.max": "700000000"},
        {"memory.high": "700000000", "memory.max": "max"},
    ],
    ids=["version 2", "version 1", "container", "throttled"],
)
def test_the_limits_of_every_enclosing_cgroup_count(eight_cores, files):
    assert machine.memory_mb() > 1000
    for name, text in files.items():
        write_text(eight_cores / name, text)
    assert machine.memory_mb() == 700


def test_a_system_without_cgroups_gives_all_that_it_has(eight_cores, monkeypatch):
    """As macOS is."""
    monkeypatch.setattr(os, "sysconf", {"SC_PAGE_SIZE": 2**14, "SC_PHYS_PAGES": 2**20}.get)
    assert (machine.memory_mb(), machine.thread_count(None)) == (17179, 8)


def test_an_allocation_counts_without_a_cgroup(eight_cores, monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "3")
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "1000")
    assert (machine.memory_mb(), machine.thread_count(None)) == (1048, 3)
    monkeypatch.delenv("SLURM_MEM_PER_NODE")
    monkeypatch.setenv("SLURM_MEM_PER_CPU", "500")
    assert machine.memory_mb() == 1572


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs affinity")
def test_the_cores_are_those_of_the_affinity():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(allowed)])
    try:
        assert machine.thread_count(None) == 1
    finally:
        os.sched_setaffinity(0, allowed)


def test_ctrl_c_drops_the_pending_work_and_does_not_wait_for_the_rest():
    others, released, begun, ended = set(threading.enumerate()), threading.Event(), [], []

    def items():
        yield from range(100)
        raise KeyboardInterrupt

    def work(item):
        begun.append(item)
        released.wait(60)
        ended.append(item)

    with pytest.raises(KeyboardInterrupt):
        machine.run_all(work, items(), 2)
    assert not ended
    released.set()
    for thread in set(threading.enumerate()) - others:
        thread.join()
    assert len(begun) <= 2
