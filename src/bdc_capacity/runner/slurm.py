"""Finding and cancelling the Slurm jobs of a results folder, by a tag in their names.

Snakemake cancels only the jobs that it has registered, and goes on submitting while it stops.
"""

import hashlib
import logging
import os
import re
import subprocess
import time
from contextlib import suppress
from pathlib import Path

from bdc_capacity.errors import require
from bdc_capacity.store.files import write_text

log = logging.getLogger(__name__)
CANCEL_SECONDS, POLL_SECONDS = 60, 0.5
_FAILURES = OSError, subprocess.SubprocessError


def ignore_user_defaults() -> None:
    """Variables such as SQUEUE_PARTITION would hide jobs, from us and from Snakemake."""
    for name in [name for name in os.environ if name.startswith(("SQUEUE_", "SCANCEL_"))]:
        del os.environ[name]


def _output(*command: str) -> str:
    """In a session of its own, where a second Ctrl-C does not reach it. Names need not be UTF-8."""
    ignore_user_defaults()
    done = subprocess.run(
        command, capture_output=True, timeout=60, check=True, start_new_session=True
    )
    return done.stdout.decode(errors="replace")


def _queued(tag: str) -> list[str]:
    queue = _output("squeue", "--noheader", "--all", "--format", "%i %j")
    return re.findall(rf"(?m)^ *(\d\S*) [\w-]*{tag}", queue)


def _folder_tag(results: Path) -> str:
    return "bdc-" + hashlib.sha256(bytes(results.resolve())).hexdigest()[:10]


def new_tag(results: Path, run: str) -> str:
    """A word for the name of every job of one run. The folder is marked as having had some."""
    write_text(results / ".slurm", _folder_tag(results) + "\n")
    return f"{_folder_tag(results)}-{run}"


def require_no_jobs(results: Path) -> None:
    """Jobs outlive a controller that is killed, and a new run would submit them again."""
    if not (results / ".slurm").exists():
        return
    try:
        ids = _queued(_folder_tag(results))
    except FileNotFoundError:
        return  # the results were copied from the cluster
    except _FAILURES:
        log.warning("squeue fails, so jobs of an earlier run in %s may still be running", results)
        return
    require(
        not ids,
        f"Slurm jobs of an earlier run in {results} are still queued or running; wait for them,"
        f" or cancel them with `scancel {' '.join(ids)}`",
    )


def cancel(tag: str, seconds: float = CANCEL_SECONDS) -> str:
    """Cancel a run's jobs, and wait so long for them to leave the queue. Says what is left."""
    deadline = time.monotonic() + seconds
    try:
        while ids := _queued(tag):
            with suppress(*_FAILURES):  # a job may have ended meanwhile
                _output("scancel", *ids)
            if time.monotonic() >= deadline:
                return f"Slurm jobs are still in the queue: `scancel {' '.join(ids)}`"
            time.sleep(POLL_SECONDS)
    except _FAILURES:
        return f"squeue fails, so Slurm jobs with {tag} in their names may still be running"
    return ""
