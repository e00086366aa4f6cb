"""Threads, memory and the folder for caches."""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from bdc_capacity.errors import require

Item = TypeVar("Item")
Result = TypeVar("Result")

OWN_CGROUPS, CGROUP_ROOT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def in_order(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Iterator[Result]:
    """Map on threads. Results keep their order, so no sum depends on the thread count."""
    if threads == 1:
        yield from map(work, items)
    else:
        with ThreadPoolExecutor(threads) as pool:
            yield from pool.map(work, items)


def run_all(work: Callable[[Item], object], items: Iterable[Item], threads: int) -> None:
    """Do the work on threads for its side effects."""
    for _ in in_order(work, items, threads):
        pass


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []


def _cgroups(controller: str) -> Iterator[Path]:
    """The cgroups of this process and all above them, of version 1 or 2. Each may set a limit."""
    own = ["/"]
    with suppress(OSError):
        for line in OWN_CGROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            own += [path] if not controllers or controller in controllers.split(",") else []
    for inner in (Path(path.lstrip("/")) for path in own):
        for group in (inner, *inner.parents):
            yield from (CGROUP_ROOT / group, CGROUP_ROOT / controller / group)


def _allocated(name: str) -> list[int]:
    """What Slurm granted, for the sites that do not enforce it by a cgroup."""
    text = os.environ.get(name, "")
    return [int(text)] if text.isdecimal() and int(text) else []


def thread_count(threads: int | None) -> int:
    """The number asked for, or else the cores that this process may use."""
    if threads is not None:
        require(threads >= 1, f"threads must be at least 1, not {threads}")
        return threads
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [cores or 1, *_allocated("SLURM_CPUS_ON_NODE")]
    for group in _cgroups("cpu"):
        files = "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"
        match [word for name in files for word in _words(group / name)]:
            case [quota, period] if quota.isdecimal():
                limits.append(math.ceil(int(quota) / int(period)))
    return min(limits)


def memory_mb() -> int:
    """The memory of this machine, or of its container or allocation if that is less."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    limits += [size * 2**20 for size in _allocated("SLURM_MEM_PER_NODE")]
    for cores in _allocated("SLURM_CPUS_ON_NODE"):
        limits += [cores * size * 2**20 for size in _allocated("SLURM_MEM_PER_CPU")]
    for group in _cgroups("memory"):
        files = "memory.max", "memory.high", "memory.limit_in_bytes"
        words = [word for name in files for word in _words(group / name)]
        limits += [int(word) for word in words if word.isdecimal()]
    return min(limits) // 10**6


def cache_home() -> Path:
    """The user's folder for caches, which may be missing or closed to writing."""
    with suppress(RuntimeError):
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return Path(os.devnull)  # this user has no home


def require_memory(job: str, need_mb: float, have_mb: float | None = None) -> None:
    """Refuse a job that cannot fit."""
    have_mb = memory_mb() if have_mb is None else have_mb
    require(
        need_mb <= have_mb,
        f"{job} needs about {need_mb / 1000:,.1f} GB of memory; {have_mb / 1000:,.1f} GB is here",
    )
