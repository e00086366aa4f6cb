"""Where a job's stamp lies, and how it is written. It imports little, since every job needs it."""

import json
from pathlib import Path
from typing import Any

from bdc_capacity.store.files import write_text
from bdc_capacity.version import __version__

Stamp = dict[str, Any]


def stamp_file(job: str) -> str:
    """Under the results folder."""
    return f"stamps/{job}.stamp"


def stamp_path(results: Path, job: str) -> Path:
    return results / stamp_file(job)


def job_of(stamp: str) -> tuple[Path, str]:
    """The results folder and the name of the job, from the path of its stamp. Else no name."""
    results, found, name = f"./{stamp}".rpartition("/stamps/")
    root = "/" if stamp.startswith("/") else ""
    return Path(root, results), name.removesuffix(".stamp") if found else ""


def write_stamp(path: Path, stamp: Stamp, code: str | None) -> None:
    """With no code, it is the stamp of a result of unknown origin."""
    origin = {"code": code, "version": __version__} if code else {}
    write_text(path, json.dumps(stamp | origin | {"format": 2}, sort_keys=True) + "\n")
