"""What is checked before a run touches its folders."""

import fcntl
import hashlib
import json
import logging
import os
import subprocess
from contextlib import suppress
from pathlib import Path

from bdc_capacity.errors import BdcError, require
from bdc_capacity.plan.config import complete_config
from bdc_capacity.plan.job import Config
from bdc_capacity.store.bundle import PUBLISHED
from bdc_capacity.store.files import read_text, write_text

log = logging.getLogger(__name__)
# These settings change no figure.
_INCIDENTAL = {
    *("results_dir", "figures_dir", "default_targets"),
    *("max_threads", "max_runtime", "checkpoint_seconds", "local_seconds"),
}


def lock(results: Path) -> None:
    """One run at a time in a results folder. The lock ends with the process, however that ends."""
    try:
        results.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(results / ".lock", os.O_WRONLY | os.O_CREAT, 0o666)
    except OSError as error:
        raise BdcError(f"cannot write to {results}: {error.strerror}") from None
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise BdcError(f"another run is using {results}") from None
    except OSError:
        log.warning("%s cannot be locked: do not start a second run in it", results)


def _tag(results: Path) -> str:
    return "bdc-" + hashlib.sha256(bytes(results.resolve())).hexdigest()[:10]


def slurm_tag(results: Path) -> str:
    """A word for the name of every Slurm job of this folder, which is marked as having had some."""
    write_text(results / ".slurm", _tag(results) + "\n")
    return _tag(results)


def require_no_slurm_jobs(results: Path) -> None:
    """Jobs outlive a controller that is killed, and a new run would submit them again."""
    if not (results / ".slurm").exists():
        return
    command = ["squeue", "--noheader", "--all", "--format", "%i %j"]
    try:
        queue = subprocess.run(command, capture_output=True, text=True, timeout=60, check=True)
    except FileNotFoundError:
        return  # the results were copied from the cluster
    except (OSError, subprocess.SubprocessError):
        log.warning("squeue fails, so jobs of an earlier run in %s may still be running", results)
        return
    ids = [line.split()[0] for line in queue.stdout.splitlines() if _tag(results) in line]
    require(
        not ids,
        f"Slurm jobs of an earlier run in {results} are still queued or running; wait for them,"
        f" or cancel them with `scancel {' '.join(ids)}`",
    )


def _shapes(key: str, frontier: bool) -> bool:
    """Whether a setting changes the frontier's figure, or else the paper's."""
    of_laws, of_frontier = (
        key.startswith(("search", "seed")),
        key.startswith(("frontier", "ascent")),
    )
    return key not in _INCIDENTAL and (of_laws or of_frontier == frontier)


def warn_of_overwriting(config: Config, figures: Path, frontier: bool) -> None:
    """Say so if other settings are about to replace the published figures."""
    with suppress(BdcError):
        settings = json.loads(read_text(PUBLISHED / "provenance.json"))["settings"]
        published = complete_config([settings])
        changed = [
            key for key in config if _shapes(key, frontier) and config[key] != published[key]
        ]
        at_risk = figures / ("frontier.png" if frontier else "figure1.png")
        if changed and figures.name == Path(published["figures_dir"]).name and at_risk.exists():
            log.warning(
                "this run overwrites %s in %s/ with an experiment (%s changed);"
                " set figures_dir to keep both",
                "the frontier's figure" if frontier else "the paper's figures",
                figures,
                ", ".join(sorted(changed)),
            )
