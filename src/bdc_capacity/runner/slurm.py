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
MARK = ".slurm"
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


def require_plain_name(results: Path) -> None:
    """The Slurm plugin puts a job's settings and files between the double quotes of a shell."""
    name = str(results.absolute())
    require(
        name.isprintable() and not set(name) & set('$`\\"'),
        f'Slurm jobs cannot use the folder {name!r}; choose one without $ ` \\ or " in its path',
    )


def folder_tag(results: Path) -> str:
    """How the names of the jobs of every run in this folder begin."""
    return "bdc-" + hashlib.sha256(bytes(results.resolve())).hexdigest()[:10]


def mark(results: Path, clusters: set[str]) -> None:
    """Note in the folder that it has had jobs, and on which clusters besides the local one."""
    names = ",".join([*clusters, os.environ.get("SBATCH_CLUSTERS", "")]).split(",")
    write_text(results / MARK, " ".join([folder_tag(results), *sorted({*names} - {""})]) + "\n")


def _cancellations(results: Path, tag: str) -> list[list[str]]:
    """For each cluster that has jobs with this tag, the command that cancels them."""
    commands, mark = [], results / MARK
    for cluster in ["", *mark.read_text().split()[1:]] if mark.exists() else []:
        where = ["--clusters", cluster] if cluster else []
        queue = _output("squeue", *where, "--noheader", "--all", "--format", "%i %j")
        if ids := re.findall(rf"(?m)^ *(\d\S*) [\w-]*{tag}", queue):
            commands.append(["scancel", *where, *ids])
    return commands


def _spelled(commands: list[list[str]]) -> str:
    return f"`{'; '.join(map(' '.join, commands))}`"


def require_no_jobs(results: Path) -> None:
    """Jobs outlive a controller that is killed, and a new run would submit them again."""
    try:
        commands = _cancellations(results, folder_tag(results))
    except FileNotFoundError:
        return  # the results were copied from the cluster
    except _FAILURES:
        log.warning("squeue fails, so jobs of an earlier run in %s may still be running", results)
        return
    require(
        not commands,
        f"Slurm jobs of an earlier run in {results} are still queued or running; wait for them,"
        f" or cancel them with {_spelled(commands)}",
    )


def cancel(results: Path, tag: str, seconds: float = CANCEL_SECONDS) -> str:
    """Cancel a run's jobs, and wait so long for them to leave the queue. Says what is left."""
    deadline = time.monotonic() + seconds
    try:
        while commands := _cancellations(results, tag):
            for command in commands:
                with suppress(*_FAILURES):  # a job may have ended meanwhile
                    _output(*command)
            if time.monotonic() >= deadline:
                return f"Slurm jobs are still in the queue: {_spelled(commands)}"
            time.sleep(POLL_SECONDS)
    except _FAILURES:
        return f"squeue fails, so Slurm jobs with {tag} in their names may still be running"
    return ""
