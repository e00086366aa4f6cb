"""One run at a time in a results folder, and no write by a job that has outlived its run."""

import atexit
import os
import sys
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import psutil

from bdc_capacity.errors import BdcError, require
from bdc_capacity.store.files import BEFORE_REPLACING, write_text

RECORD = ".run"  # the name of the folder's latest run, and the MB that it allows a job
# In the environment of a job: the name of its run and, on the run's own host, its process.
RUN, PROCESS = "BDC_RUN", "BDC_PROCESS"


def begin_run(results: Path, have_mb: int) -> str:
    """Lock the folder until this process ends, however it ends. Returns the name of the run."""
    from filelock import FileLock, Timeout  # which a job need not load

    lock, name = FileLock(results / ".lock"), uuid.uuid4().hex[:8]
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise BdcError(f"another run is using {results}") from None
    except OSError as error:
        raise BdcError(f"cannot write to {results}: {error.strerror}") from None
    atexit.register(lock.release)
    write_text(results / RECORD, f"{name} {have_mb}\n")
    os.environ.update({RUN: name, PROCESS: str(os.getpid())})
    return name


def planned_memory(results: Path) -> int:
    record = results / RECORD
    return int(record.read_text().split()[1]) if record.exists() else sys.maxsize


@cache
def _end_with(process: int) -> None:
    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            psutil.Process(process).wait()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def as_a_job(results: Path) -> Iterator[None]:
    """Put no file in place once a later run has begun. A command typed by hand has no run."""
    if PROCESS in os.environ:
        _end_with(int(os.environ[PROCESS]))

    def require_latest() -> None:
        with suppress(FileNotFoundError, KeyError):
            is_latest = (results / RECORD).read_text().startswith(os.environ[RUN])
            require(is_latest, f"a later run has taken over {results}")

    BEFORE_REPLACING.append(require_latest)
    try:
        yield
    finally:
        BEFORE_REPLACING.remove(require_latest)
