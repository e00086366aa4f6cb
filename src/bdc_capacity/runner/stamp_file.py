"""Writing a job's stamp: the settings, files and source code that its result was made from.

The stamp of the job NAME is stamps/NAME.stamp in the results folder. Stamps travel with that
folder, which Snakemake's own records do not.
"""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.runner.lock import as_a_job
from bdc_capacity.store.files import write_text
from bdc_capacity.version import __version__

Stamp = dict[str, Any]
FORMAT = 3
FLAGS_THAT_CHANGE_NO_RESULT = {"threads", "checkpoints", "checkpoint_seconds"}


def job_of(stamp: str) -> tuple[Path, str]:
    """The results folder and the name of the job, from the path of its stamp. Else no name."""
    results, found, name = f"./{stamp}".rpartition("/stamps/")
    root = "/" if stamp.startswith("/") else ""
    return Path(root, results), name.removesuffix(".stamp") if found else ""


def context(results: Path, files: Iterable[str | Path]) -> str:
    """A hash of the names of a job's files. The formats of one table or figure count as one."""
    names = {str(Path(os.path.relpath(file, results)).with_suffix("")) for file in files}
    return hashlib.sha256(repr(sorted(names)).encode()).hexdigest()[:16]


def write_stamp(path: Path, stamp: Stamp, code: str | None) -> None:
    """With no hash of the source code, it is the stamp of a result of unknown origin."""
    origin = {"code": code, "version": __version__} if code else {}
    write_text(path, json.dumps(stamp | origin | {"format": FORMAT}, sort_keys=True) + "\n")


@contextmanager
def stamped(path: Path, module: str, flags: dict[str, Any]) -> Iterator[None]:
    """Surround a job. Its stamp comes first, so that no result is ever without one.

    It is written again if the source code was edited meanwhile, or another job has replaced it.
    """
    results, settings, files = job_of(str(path))[0], {}, list[Path]()
    for name in flags.keys() - FLAGS_THAT_CHANGE_NO_RESULT:
        values = flags[name] if isinstance(flags[name], list) else [flags[name]]
        if all(isinstance(value, Path) for value in values):
            files += values
        else:
            settings[name] = flags[name]
    stamp = {"settings": settings, "context": context(results, files)}
    with as_a_job(results):
        write_stamp(path, stamp, code := code_hash(module))
        written = path.read_bytes()
        yield
        if (now := code_hash(module)) != code or not path.exists() or path.read_bytes() != written:
            write_stamp(path, stamp, now)
