"""Holding a result against the settings, the files and the source code that it should come from.

A solver's result outlasts its release: it is then held against its settings and files alone. If it
has no stamp, as in release 1.0, its settings are in its own fields and in provenance.json.
"""

import json
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from bdc_capacity.errors import BdcError
from bdc_capacity.numerics.fingerprint import same_code
from bdc_capacity.plan.all_jobs import Plan
from bdc_capacity.plan.config import complete_config
from bdc_capacity.plan.job import Job
from bdc_capacity.runner.stamp_file import Stamp, write_stamp
from bdc_capacity.solvers.cell.cost import CLOSED_FORM
from bdc_capacity.store.archive import is_zip, zip_fields
from bdc_capacity.store.files import read_text
from bdc_capacity.store.tables import read_table
from bdc_capacity.version import __version__

_UNREADABLE = (BdcError, ValueError, LookupError, TypeError, AttributeError)
# The settings that a certificate holds under another name, or by leaving them out.
_IN_CERTIFICATE, _UNSAID = {"flip": "nominal_flip"}, {"r": 0}


class Stamps:
    """The stamps of a results folder."""

    def __init__(self, results: Path):
        self.results = results

    def path(self, job: Job) -> Path:
        return self.results / "stamps" / f"{job.name}.stamp"

    def is_missing(self, job: Job) -> bool:
        """Whether it is a solver's job, and its result is not there."""
        return job.result is not None and not (self.results / job.result).exists()

    @cached_property
    def _last_run(self) -> dict[str, Job]:
        with suppress(*_UNREADABLE):
            settings = json.loads(read_text(self.results / "provenance.json"))["settings"]
            return {job.name: job for job in Plan(complete_config([settings]), 10**9).solvers}
        return {}

    def _inferred_settings(self, job: Job) -> dict[str, Any]:
        """Those that a solver's result would have had in its stamp."""
        path = self.results / str(job.result)
        if job.name.startswith("cells/"):
            row = read_table(path, "cell_summary")[0]
            free = job.settings["solver"] == "auto" or row["solver"] == CLOSED_FORM
            own = ["tolerance", *([] if free else ["solver"])]
            return {**job.settings, **{name: row[name] for name in own}}
        if path.suffix == ".csv":
            return dict(self._last_run[job.name].settings)
        fields = zip_fields(path) if is_zip(path) else json.loads(read_text(path))
        certificate: dict[str, Any] = _UNSAID | (fields or {})
        certificate |= certificate.get("settings", {})
        return {
            name: certificate.get(_IN_CERTIFICATE.get(name, name), value)
            for name, value in self._last_run.get(job.name, job).settings.items()
        }

    def _stored(self, job: Job) -> Stamp:
        """An empty stamp, which no job matches, if there is no telling."""
        with suppress(*_UNREADABLE):
            if self.path(job).exists():
                stamp = json.loads(read_text(self.path(job)))
                stamp["settings"] |= stamp["settings"].pop("point", {})  # a channel, in format 2
                if "ds" not in stamp["settings"]:  # format 2 had one stamp for many nearby points
                    return stamp
            if job.result:
                return {"settings": self._inferred_settings(job), "context": ""}
        return {}

    def is_stale(self, job: Job, context: str, code: str) -> bool:
        """Whether the job has run, and not as it would now, nor to a tighter tolerance.

        Its result may have been deleted since, but a table may still rest on that.
        """
        if self.is_missing(job) and not self.path(job).exists():
            return False
        stored = self._stored(job)
        with suppress(*_UNREADABLE):
            settings = stored["settings"]
            if "tolerance" in settings:
                settings["tolerance"] = max(settings["tolerance"], job.settings["tolerance"])
            if any(settings[name] != value for name, value in job.settings.items()):
                return True
            if stored.get("version") != __version__:  # before format 3 a solver had no context
                return not job.result or stored["context"] not in ("", context)
            return stored["context"] != context or not same_code(stored["code"], code)
        return True

    def adopt(self, job: Job, context: str, code: str) -> bool:
        """Tie a result of another release to this source code, so that an edit reruns it.

        Returns whether the result, though not stale, was made by another command than today's.
        """
        stored = self._stored(job)
        if inherited := stored.get("version") != __version__:
            write_stamp(self.path(job), stored | {"context": context}, code)
        return inherited or stored["settings"] != job.settings

    def stamp_the_unstamped(self, solvers: list[Job]) -> None:
        """To be done before provenance.json is replaced."""
        for job in (self._last_run | {job.name: job for job in solvers}).values():
            if not self.is_missing(job) and not self.path(job).exists():
                write_stamp(self.path(job), self._stored(job), None)
