"""Threads, memory and the folder for caches."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

from bdc_capacity.errors import require

Item = TypeVar("Item")
Result = TypeVar("Result")

OWN_CGROUPS, CGROUP_ROOT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def in_order(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Iterator[Result]:
    """Map on threads. Results keep their order, so no sum depends on the thread count.

    Once the caller stops, no more work begins. Only Ctrl-C does not wait for what has begun.
    """
    if threads == 1:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(wait=not isinstance(sys.exception(), KeyboardInterrupt), cancel_futures=True)


def run_all(work: Callable[[Item], object], items: Iterable[Item], threads: int) -> None:
    """Do the work on threads for its side effects."""
    for _ in in_order(work, items, threads):
        pass


def _allocated(name: str) -> int:
    """What Slurm granted, for the sites that do not enforce it by a cgroup."""
    text = os.environ.get(name, "")
    return int(text) if text.isdecimal() and int(text) else sys.maxsize


def thread_count(threads: int | None) -> int:
    """The number asked for, or else the cores that affinity, a container and Slurm allow."""
    if threads is None:
        import loky

        return min(loky.cpu_count(), _allocated("SLURM_CPUS_ON_NODE"))
    require(threads >= 1, f"threads must be at least 1, not {threads}")
    return threads


@cache
def _cgroup_limit() -> int:
    """On the memory, by each cgroup around this process. psutil and the like see only the host."""
    groups, limit = [Path()], sys.maxsize
    with suppress(OSError):
        for line in OWN_CGROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "memory" in controllers.split(","):
                own = Path(path.lstrip("/"))
                groups += [own, *own.parents]
    for group in groups:
        version_1 = CGROUP_ROOT / "memory" / group / "memory.limit_in_bytes"
        for file in (version_1, *(CGROUP_ROOT / group / x for x in ("memory.max", "memory.high"))):
            with suppress(OSError, ValueError):  # it is missing, or says "max"
                limit = min(limit, int(file.read_text()))
    return limit


def memory_mb() -> int:
    """The memory of this machine, or of its container or allocation if that is less."""
    whole = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    by_cores = _allocated("SLURM_MEM_PER_CPU") * _allocated("SLURM_CPUS_ON_NODE")
    allocation = min(_allocated("SLURM_MEM_PER_NODE"), by_cores) * 2**20
    return min(whole, allocation, _cgroup_limit()) // 10**6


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
