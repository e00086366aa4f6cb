"""Holding a result against the settings and the code that made it.

Each job leaves a stamp, stamps/<job>.stamp. The stamps travel with the results folder, which
Snakemake's own records do not. What a solver of another release found is held against its settings
alone. Release 1.0 left no stamps: its settings are in a result's own fields and provenance.json.
"""

import json
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from bdc_capacity.errors import BdcError
from bdc_capacity.numerics.fingerprint import same_code
from bdc_capacity.plan.all_jobs import Plan
from bdc_capacity.plan.config import complete_config
from bdc_capacity.plan.job import Job
from bdc_capacity.runner.stamp_file import Stamp, stamp_path, write_stamp
from bdc_capacity.solvers.cell.cost import CLOSED_FORM
from bdc_capacity.store.files import read_text
from bdc_capacity.store.tables import read_table
from bdc_capacity.version import __version__

_UNREADABLE = (BdcError, ValueError, LookupError, TypeError, AttributeError)
# The settings that a certificate holds under another name, or by leaving them out.
_IN_CERTIFICATE, _UNSAID = {"flip": "nominal_flip"}, {"r": 0}


def wanted(job: Job) -> Stamp:
    """All that the result depends on, besides the job's code and its input files."""
    return json.loads(json.dumps({"settings": job.settings, "context": job.context}))


class Stamps:
    """The stamps of a results folder, as they bear on a plan."""

    def __init__(self, results: Path, plan: Plan):
        self.results, self.plan = results, plan

    @cached_property
    def _last_run(self) -> dict[str, Job]:
        with suppress(*_UNREADABLE):
            settings = json.loads(read_text(self.results / "provenance.json"))["settings"]
            solvers = Plan(complete_config([settings]), self.plan.have_mb).solvers
            return {job.name: job for job in solvers}
        return {}

    def _has_result(self, job: Job) -> bool:
        return job.result is not None and (self.results / job.result).exists()

    def _is_unstamped(self, job: Job) -> bool:
        return self._has_result(job) and not stamp_path(self.results, job.name).exists()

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
        certificate = _UNSAID | json.loads(read_text(path))
        certificate |= certificate.get("settings", {})
        return {
            name: certificate.get(_IN_CERTIFICATE.get(name, name), value)
            for name, value in self._last_run.get(job.name, job).settings.items()
        }

    def _stored(self, job: Job) -> Stamp:
        """An empty stamp, which no job matches, if there is no telling."""
        with suppress(*_UNREADABLE):
            if self._is_unstamped(job):
                return wanted(replace(job, settings=self._inferred_settings(job)))
            return dict(json.loads(read_text(stamp_path(self.results, job.name))))
        return {}

    def _is_inherited(self, job: Job, stored: Stamp) -> bool:
        return job.result is not None and stored.get("version") != __version__

    def is_current(self, job: Job, code: str) -> bool:
        """Whether the job was last run as this code would run it, or to a tighter tolerance."""
        stored, want = self._stored(job), wanted(job)
        with suppress(*_UNREADABLE):
            if "tolerance" in job.settings:
                tolerances = stored["settings"]["tolerance"], job.settings["tolerance"]
                stored["settings"]["tolerance"] = max(tolerances)
            same = all(stored[key] == want[key] for key in want)
            return same and (self._is_inherited(job, stored) or same_code(stored["code"], code))
        return False

    def is_missing(self, job: Job) -> bool:
        return job.result is not None and not self._has_result(job)

    def is_stale(self, job: Job, code: str) -> bool:
        """Also if its result was deleted, since a table may still rest on that."""
        has_run = not self.is_missing(job) or stamp_path(self.results, job.name).exists()
        return has_run and not self.is_current(job, code)

    def adopt(self, job: Job, code: str) -> bool:
        """If another release found this current result, tie it to this code, and say so.

        An edit then reruns it like any other.
        """
        if inherited := self._is_inherited(job, stored := self._stored(job)):
            write_stamp(stamp_path(self.results, job.name), stored, code)
        return inherited

    def stamp_the_unstamped(self) -> None:
        """To be done before provenance.json is replaced."""
        for job in (self._last_run | {job.name: job for job in self.plan.solvers}).values():
            if self._is_unstamped(job):
                write_stamp(stamp_path(self.results, job.name), self._stored(job), None)
