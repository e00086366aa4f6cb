"""Real machines: limits, caches, and paths that are not plain files."""

import errno
import json
import os
import shutil
import stat
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity.numerics import fingerprint, jit, machine
from bdc_capacity.numerics.arrays import entropy_terms
from bdc_capacity.store.files import write_text

JOB = "slurm/job_7"


@pytest.fixture
def eight_cores(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(machine, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8))
    for name in ("SLURM_CPUS_ON_NODE", "SLURM_MEM_PER_NODE"):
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
    ],
    ids=["version 2", "version 1", "container"],
)
def test_the_limits_of_every_enclosing_cgroup_count(eight_cores, files):
    assert machine.thread_count(None) == 8 and machine.memory_mb() > 1000
    for name, text in files.items():
        write_text(eight_cores / name, text)
    assert (machine.memory_mb(), machine.thread_count(None)) == (700, 3)


def test_an_allocation_counts_without_a_cgroup(eight_cores, monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "3")
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "1000")
    assert (machine.memory_mb(), machine.thread_count(None)) == (1048, 3)


def triple(x):
    return 3 * x


triple.__module__ = entropy_terms.__module__


@pytest.fixture
def kernels(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path


def loaded_from_cache():
    compiled = jit.kernel(triple)
    assert compiled(5) == 15
    return bool(compiled.stats.cache_hits)


@pytest.mark.parametrize("damage", ["cut", "flip", "empty"])
def test_a_damaged_kernel_is_compiled_again(kernels, caplog, damage):
    assert not loaded_from_cache() and loaded_from_cache()
    (path,) = kernels.rglob("*.kernel")
    data = bytearray(path.read_bytes())
    data[data.index(b"ELF") + 100] ^= 1
    path.write_bytes({"cut": data[:500], "flip": data, "empty": b""}[damage])
    assert not loaded_from_cache() and loaded_from_cache()
    assert f"damaged kernels in {kernels}" in caplog.text


def test_a_full_cache_is_named_and_done_without(kernels, caplog, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_bytes", full)
    assert not loaded_from_cache() and not loaded_from_cache()
    (warning,) = caplog.messages
    assert str(kernels) in warning and "No space left" in warning


def test_a_home_that_cannot_be_written_to_is_named_and_done_without(tmp_path, caplog, monkeypatch):
    (tmp_path / "home").touch()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    assert not loaded_from_cache()
    assert f"without the kernel cache in {tmp_path}/home/.cache" in caplog.text


@pytest.mark.parametrize(
    ("source", "same"),
    [
        ('"""Words."""\n# More.\ndef f(x,):\n    """Words."""\n    return (x+1), \'a\'\n', True),
        ('def f(x):\n    return x + 1.0, "a"\n', False),
        ('def f(x):\n    return x + 1, ""\n', False),
        ('def f(x=None):\n    return x + 1, "a"\n', False),
    ],
)
def test_a_hash_sees_code_and_not_comments(tmp_path, monkeypatch, source, same):
    monkeypatch.setattr(fingerprint, "PACKAGE", tmp_path)
    hashes = []
    for name, text in enumerate(('def f(x):\n    return x + 1, "a"\n', source)):
        (tmp_path / f"{tmp_path.name}{name}.py").write_text(text)
        hashes.append(fingerprint.code_hash(f"{tmp_path.name}{name}"))
    assert (hashes[0] == hashes[1]) == same


def test_a_link_is_followed_and_the_mode_is_kept(bdc, tmp_path):
    (target := tmp_path / "target.csv").touch(0o640)
    (link := tmp_path / "link.csv").symlink_to(target)
    (dangling := tmp_path / "new.npz").symlink_to("elsewhere/new.npz")
    assert bdc("cell", 6, 3, "--output", link, "--certificate", dangling).status == 0
    assert link.is_symlink() and target.read_text().startswith("n,k,lower")
    assert stat.S_IMODE(target.stat().st_mode) == 0o640
    assert dangling.is_symlink() and bdc_capacity.verify(tmp_path / "elsewhere").ok


def test_a_loop_of_links_is_refused(refused, tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    refused("loop", "cell", 6, 3, "--output", tmp_path / "loop")


def test_a_pipe_is_written_to(bdc, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe.npz")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    assert bdc("cell", 6, 3, "--certificate", pipe).status == 0
    (tmp_path / "cell.npz").write_bytes(os.read(reader, 10**6))
    os.close(reader)
    assert pipe.is_fifo() and bdc_capacity.verify(tmp_path / "cell.npz").ok


def test_a_device_is_written_to(bdc):
    reader, writer = os.openpty()
    device = Path(os.ttyname(writer))
    assert bdc("cell", 6, 3, "--output", device).status == 0
    assert device.is_char_device() and os.read(reader, 9) == b"n,k,lower"
    os.close(reader), os.close(writer)


def test_standard_output_can_be_named_when_it_is_a_file(tmp_path):
    command = [sys.executable, "-m", "bdc_capacity", "cell", "6", "3", "--json"]
    with (tmp_path / "out").open("w") as out:
        subprocess.run([*command, "--output", "/proc/self/fd/1"], stdout=out, check=True)
    header, row, answer = (tmp_path / "out").read_text().splitlines()
    assert header.startswith("n,k") and str(json.loads(answer)["upper"]) in row


def test_the_folder_is_synced_after_the_rename(tmp_path, monkeypatch):
    synced = []

    def note(descriptor):
        synced.append((stat.S_ISDIR(os.fstat(descriptor).st_mode), (tmp_path / "a").exists()))

    monkeypatch.setattr(os, "fsync", note)
    write_text(tmp_path / "a", "text")
    assert synced == [(False, False), (True, True)]


def test_a_users_matplotlib_settings_change_no_figure(tmp_path):
    def draw(folder, **env):
        folder.mkdir(exist_ok=True)
        table = ROOT / "results/published/capacity_table.csv"
        stage = ["stage", "report.heat_map.draw", "--table", table, "--folder", "."]
        command = [sys.executable, "-m", "bdc_capacity", *stage]
        subprocess.run(command, cwd=folder, env=os.environ | env, check=True)
        return (folder / "heat_map.png").read_bytes()

    (own := tmp_path / "own").mkdir()
    (own / "matplotlibrc").write_text("text.usetex: True\naxes.facecolor: red\n")
    shutil.copy(own / "matplotlibrc", tmp_path)
    with (tmp_path / "matplotlibrc").open("ab") as file:
        file.write(b"# caf\xe9\n")
    assert draw(own, MATPLOTLIBRC=str(tmp_path), MPLBACKEND="absent") == draw(tmp_path / "plain")
