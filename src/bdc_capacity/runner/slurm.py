"""Finding and cancelling the Slurm jobs of a results folder, by a tag in their names."""

import hashlib
import logging
import os
import re
import time
from pathlib import Path
from subprocess import SubprocessError, run

from bdc_capacity.errors import require
from bdc_capacity.store.files import write_text

log = logging.getLogger(__name__)
MARK = ".slurm"
WAIT_SECONDS, POLL_SECONDS = 60, 0.5


def require_plain_name(results: Path) -> None:
    """The Slurm plugin puts a job's settings and files between the double quotes of a shell."""
    name = str(results.absolute())
    is_plain = name.isprintable() and not set(name) & set('$`\\"')
    require(is_plain, f'Slurm jobs cannot use {name!r}; choose a folder without $ ` \\ or "')


def folder_tag(results: Path) -> str:
    """How the names of the jobs of every run in this folder begin."""
    return "bdc-" + hashlib.sha256(bytes(results.resolve())).hexdigest()[:10]


def mark(results: Path, clusters: set[str]) -> None:
    """Note in the folder that it has had jobs, and on which clusters besides the local one."""
    names = ",".join([*clusters, os.environ.get("SBATCH_CLUSTERS", "")]).split(",")
    write_text(results / MARK, " ".join([folder_tag(results), *sorted({*names} - {""})]) + "\n")


def _cancellations(results: Path, tag: str) -> list[list[str]]:
    """For each cluster that has jobs with this tag, the command that cancels them."""
    for name in [name for name in os.environ if name.startswith(("SQUEUE_", "SCANCEL_"))]:
        del os.environ[name]  # these defaults would hide jobs, from Snakemake too
    commands, mark = [], results / MARK
    for cluster in ["", *mark.read_text().split()[1:]] if mark.exists() else []:
        where = ["--clusters", cluster] if cluster else []
        squeue = ["squeue", *where, "--noheader", "--all", "--format", "%i %j"]
        try:
            queue = run(squeue, capture_output=True, timeout=WAIT_SECONDS, check=True).stdout
        except FileNotFoundError:
            break  # the results were copied from the cluster
        except SubprocessError:
            log.warning("squeue fails, so Slurm jobs named %s... may still be running", tag)
            continue
        if ids := re.findall(rf"(?m)^ *(\d\S*) [\w-]*{tag}", queue.decode(errors="replace")):
            commands.append(["scancel", *where, *ids])
    return commands


def require_no_jobs(results: Path) -> None:
    """Jobs outlive a run that is killed, and a new run would submit them again."""
    remedy = "; ".join(map(" ".join, _cancellations(results, folder_tag(results))))
    fault = f"Slurm jobs of an earlier run in {results} are still queued or running"
    require(not remedy, f"{fault}; wait for them, or cancel them with `{remedy}`")


def cancel(results: Path, tag: str, seconds: float = WAIT_SECONDS) -> None:
    """Cancel a run's jobs, wait so long for them to leave the queue, and name any that stay."""
    deadline = time.monotonic() + seconds
    while (commands := _cancellations(results, tag)) and time.monotonic() < deadline:
        for command in commands:
            run(command, capture_output=True)  # which fails if a job has ended meanwhile
        time.sleep(POLL_SECONDS)
    for command in commands:
        log.warning("Slurm jobs are still in the queue: `%s`", " ".join(command))
