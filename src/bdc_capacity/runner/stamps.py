"""Holding a result against the settings stored with it.

Each job leaves a stamp, stamps/<job>.stamp, of its settings and its code. The stamps travel with
the results folder, which Snakemake's own records do not. A solver's result without a stamp, as
release 1.0 left them, is held against its own fields and provenance.json, whatever code made it.
"""

import json
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from bdc_capacity.errors import BdcError
from bdc_capacity.plan.all_jobs import Plan
from bdc_capacity.plan.config import complete_config
from bdc_capacity.plan.job import Job
from bdc_capacity.solvers.cell.cost import CLOSED_FORM
from bdc_capacity.store.files import read_text, write_text
from bdc_capacity.store.tables import read_table

_UNREADABLE = (BdcError, ValueError, LookupError, TypeError, AttributeError)
# The settings that a certificate holds under another name, or by leaving them out.
_IN_CERTIFICATE, _UNSAID = {"flip": "nominal_flip"}, {"r": 0}


def stamp_file(name: str) -> str:
    """Under the results folder."""
    return f"stamps/{name}.stamp"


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

    def _inferred(self, job: Job) -> str:
        """The stamp that a solver's result would have had."""
        path = self.results / str(job.result)
        if job.name.startswith("cells/"):
            row = read_table(path, "cell_summary")[0]
            free = job.settings["solver"] == "auto" or row["solver"] == CLOSED_FORM
            fields = {name: row[name] for name in ["tolerance", *([] if free else ["solver"])]}
            return replace(job, settings={**job.settings, **fields}).stamp()
        if path.suffix == ".csv":
            return self._last_run[job.name].stamp()
        certificate = _UNSAID | json.loads(read_text(path))
        certificate |= certificate.get("settings", {})
        settings = {
            name: certificate.get(_IN_CERTIFICATE.get(name, name), value)
            for name, value in self._last_run.get(job.name, job).settings.items()
        }
        return replace(job, settings=settings).stamp()

    def is_current(self, job: Job) -> bool:
        """Whether the job was last run as it would be now, or to a tighter tolerance."""
        path, wanted = self.results / stamp_file(job.name), json.loads(job.stamp())
        with suppress(*_UNREADABLE):
            inferred = self._has_result(job) and not path.exists()
            stored = json.loads(self._inferred(job) if inferred else read_text(path))
            if "tolerance" in job.settings:
                tolerances = stored["settings"]["tolerance"], job.settings["tolerance"]
                stored["settings"]["tolerance"] = max(tolerances)
            return bool(stored == wanted)
        return False

    def is_missing(self, job: Job) -> bool:
        return job.result is not None and not self._has_result(job)

    def adopt(self) -> None:
        """Stamp the results that have no stamp, before provenance.json is replaced."""
        for job in (self._last_run | {job.name: job for job in self.plan.solvers}).values():
            path = self.results / stamp_file(job.name)
            if self._has_result(job) and not path.exists():
                stamp = "{}"  # which no job matches
                with suppress(*_UNREADABLE):
                    stamp = self._inferred(job)
                write_text(path, stamp + "\n")
