"""A job's stamp: the settings, the files and the source code that its result was made from.

The stamp of the job NAME is stamps/NAME.stamp in the results folder. Stamps travel with that
folder, which Snakemake's own records do not. A solver's result outlasts its release: it is then
held against its settings and files alone.
"""

import hashlib
import json
import logging
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from bdc_capacity.errors import BdcError
from bdc_capacity.jobs.job import Job
from bdc_capacity.numerics.fingerprint import code_hash, same_code
from bdc_capacity.runner.lock import as_a_job
from bdc_capacity.store.files import read_text, write_text
from bdc_capacity.version import __version__

log = logging.getLogger(__name__)
FORMAT = 3
FLAGS_THAT_CHANGE_NO_RESULT = {"threads", "checkpoints", "checkpoint_seconds"}
# Snakemake deletes a job's stamp before it runs the job again, so the reasons are noted here.
REASONS = "logs/reasons.log"


def job_of(stamp: str) -> tuple[Path, str]:
    """The results folder and the name of the job, from the path of its stamp. Else no name."""
    results, found, name = f"./{stamp}".rpartition("/stamps/")
    root = "/" if stamp.startswith("/") else ""
    return Path(root, results), name.removesuffix(".stamp") if found else ""


def context(results: Path, files: Iterable[str | Path]) -> str:
    """A hash of the names of a job's files. The formats of one table or figure count as one."""
    names = {str(Path(os.path.relpath(file, results)).with_suffix("")) for file in files}
    return hashlib.sha256(repr(sorted(names)).encode()).hexdigest()[:16]


def write_stamp(path: Path, settings: dict[str, Any], context: str, code: str) -> None:
    stamp = {"settings": settings, "context": context, "code": code, "version": __version__}
    write_text(path, json.dumps(stamp | {"format": FORMAT}, sort_keys=True) + "\n")


@contextmanager
def stamped(
    path: Path, stage: str, settings: dict[str, Any], files: dict[str, list[Path]]
) -> Iterator[None]:
    """Surround a job. Its stamp comes first, so that no result is ever without one.

    It is written again if the source code was edited meanwhile, or another job has replaced it.
    """
    results, name = job_of(str(path))
    with suppress(BdcError):
        for job, _, reason in (x.partition(": ") for x in read_text(results / REASONS).split("\n")):
            if reason and job == name:
                log.info("run again, because of %s", reason)
    settings = {k: x for k, x in settings.items() if k not in FLAGS_THAT_CHANGE_NO_RESULT}
    paths = [x for flag in files.keys() - FLAGS_THAT_CHANGE_NO_RESULT for x in files[flag]]
    with as_a_job(results):
        write_stamp(path, settings, names := context(results, paths), code := code_hash(stage))
        written = path.read_bytes()
        yield
        if (now := code_hash(stage)) != code or not path.exists() or path.read_bytes() != written:
            write_stamp(path, settings, names, now)


def _difference(stamp: dict[str, Any], job: Job, context: str, code: str) -> str:
    """What has changed since the stamp, if anything. A looser tolerance is no change."""
    for name, now in job.settings.items():
        then = stamp["settings"].get(name)
        if then > now if name == "tolerance" else then != now:
            is_long = isinstance(now, dict | list)
            return f"a change of {name}" + ("" if is_long else f" from {then} to {now}")
    if stamp["version"] != __version__ and not job.result:
        return f"the upgrade from release {stamp['version']}"
    if stamp["context"] != context:
        return "a change in which files it reads or writes"
    if stamp["version"] == __version__ and not same_code(stamp["code"], code):
        return "a change of its source code"
    return ""


class Stamps:
    """The stamps of a results folder."""

    def __init__(self, results: Path):
        self.results, self._reasons = results, dict[str, str]()

    def path(self, job: Job) -> Path:
        return self.results / "stamps" / f"{job.name}.stamp"

    def is_missing(self, job: Job) -> bool:
        """Whether it is a solver's job, and its result is not there."""
        return job.result is not None and not (self.results / job.result).exists()

    def is_stale(self, job: Job, context: str, code: str) -> bool:
        """Whether the job may have run, and not as it would now.

        Its result may have been deleted since, but a table may still rest on that.
        """
        if not self.path(job).exists():
            self._reasons[job.name] = "a missing stamp"
            return not self.is_missing(job)
        try:
            reason = _difference(json.loads(read_text(self.path(job))), job, context, code)
        except (ValueError, LookupError, TypeError, AttributeError):
            reason = "a stamp that is damaged or of an old format"
        self._reasons[job.name] = reason
        return bool(reason)

    def adopt(self, job: Job, context: str, code: str) -> bool:
        """Tie a result of another release to this source code, so that an edit reruns it.

        Returns whether the result, though not stale, was made by another command than today's.
        """
        stamp = json.loads(read_text(self.path(job)))
        if inherited := stamp["version"] != __version__:
            write_stamp(self.path(job), stamp["settings"], context, code)
        return inherited or stamp["settings"] != job.settings

    def note_reasons(self, due: Iterable[Job]) -> None:
        """Before these jobs start, tell those that have run before why they run again."""
        lines = []
        for job in due:
            if self.path(job).exists() or (job.result and not self.is_missing(job)):
                other = "a newer input, a missing output or a flag such as --forcerun"
                missing = "a missing result" if self.is_missing(job) else ""
                lines.append(f"{job.name}: {self._reasons.get(job.name) or missing or other}\n")
        write_text(self.results / REASONS, "".join(lines))
