"""One run at a time in a results folder, and no write by a job that has outlived its run.

The file `.lock` names the latest run, and its host while it lasts. A lock on that file ends with
the process, however that ends. Some file systems keep locks to one host, so the run also touches
the file every few seconds.
"""

import atexit
import errno
import fcntl
import logging
import os
import platform
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from bdc_capacity.errors import BdcError, require
from bdc_capacity.store.files import BEFORE_REPLACING

log = logging.getLogger(__name__)
FILE, RECORD = ".lock", ".run"
# In the environment of a job: the name of its run, and whether it holds its lock on this host.
VARIABLE, LOCAL = "BDC_RUN", "BDC_LOCAL"
TOUCH_SECONDS, DEAD_SECONDS, WATCH_SECONDS = 10, 60, 0.2
_TAKEN = errno.EACCES, errno.EAGAIN
# The name of the run that this process controls, if it controls one.
RUN = uuid.uuid4().hex[:8]


class Lock:
    """Held from its making to the end of the process, which must not open its file again."""

    def __init__(self, results: Path):
        self.results, self.is_held = results, True
        try:
            results.mkdir(parents=True, exist_ok=True)
            self._file = os.open(results / FILE, os.O_RDWR | os.O_CREAT, 0o666)
            self._take()
            self._require_no_other_host()
        except OSError as error:
            raise BdcError(f"cannot write to {results}: {error.strerror}") from None

    def _take(self) -> None:
        """By lockf, which spans more cluster file systems than the flock of release 1.1."""
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            fcntl.flock(self._file, fcntl.LOCK_UN)
            fcntl.lockf(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            require(error.errno not in _TAKEN, f"another run is using {self.results}")
            log.warning("%s cannot be locked: do not start a second run in it", self.results)
            self.is_held = False

    def _require_no_other_host(self) -> None:
        host = os.pread(self._file, 1000, 0).decode(errors="replace").partition(" ")[2].strip()
        if host not in ("", platform.node()):
            with tempfile.TemporaryFile(dir=self.results) as now:  # by the file server's clock
                age = os.fstat(now.fileno()).st_mtime - os.fstat(self._file).st_mtime
            require(
                age > DEAD_SECONDS,
                f"another run is using {self.results}, from the host {host};"
                " if it was killed, try again in a minute",
            )

    def _write(self, text: str) -> None:
        os.ftruncate(self._file, os.pwrite(self._file, text.encode(), 0))
        os.fsync(self._file)

    def _touch(self) -> None:
        while True:
            time.sleep(TOUCH_SECONDS)
            with suppress(OSError):
                os.utime(self._file)

    def _end(self) -> None:
        with suppress(OSError):
            if os.pread(self._file, len(RUN), 0) == RUN.encode():
                self._write(f"{RUN}\n")

    def begin(self) -> None:
        """From now on only the jobs that this process starts may write here."""
        try:
            self._write(f"{RUN} {platform.node()}\n")
        except OSError as error:
            raise BdcError(f"cannot write to {self.results}: {error.strerror}") from None
        os.environ.update({VARIABLE: RUN, LOCAL: "yes" if self.is_held else ""})
        threading.Thread(target=self._touch, daemon=True).start()
        atexit.register(self._end)


def planned_memory(results: Path) -> int:
    """The MB to a job with which the latest run in this folder was planned."""
    record = results / RECORD
    return int(record.read_text().split()[1]) if record.exists() else sys.maxsize


def _is_locked(path: Path) -> bool:
    """Also if there is no telling."""
    with suppress(OSError), path.open("rb") as file:
        os.lockf(file.fileno(), os.F_TEST, 0)
        return False
    return True


@cache
def _end_with_the_run(results: Path) -> None:
    """For a job on the host of its run: end this process as soon as the run has ended."""

    def watch() -> None:
        while _is_locked(results / FILE):
            time.sleep(WATCH_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def as_a_job(results: Path) -> Iterator[None]:
    """Put no file in place once a later run has begun. A command typed by hand has no run."""
    if os.environ.get(LOCAL):
        _end_with_the_run(results)

    def require_latest() -> None:
        with suppress(FileNotFoundError, KeyError):
            latest = (results / FILE).read_bytes().startswith(os.environ[VARIABLE].encode())
            require(latest, f"a later run has taken over {results}")

    BEFORE_REPLACING.append(require_latest)
    try:
        yield
    finally:
        BEFORE_REPLACING.remove(require_latest)
