"""From checked settings to the jobs of a run. What no machine could do is refused here."""

from bdc_capacity.errors import BdcError, require
from bdc_capacity.plan.checks import with_verdict
from bdc_capacity.plan.job import Config, Job
from bdc_capacity.plan.parts import PARTS


class Plan:
    """Every job that the settings name, with its cost, for jobs that may have `have_mb` each."""

    def __init__(self, config: Config, have_mb: int):
        self.config, self.have_mb = config, have_mb
        self._parts = {
            part.name: with_verdict(config, part.name, part.jobs(config, have_mb)) for part in PARTS
        }
        self._jobs = {job.name: job for jobs in self._parts.values() for job in jobs}
        self._jobs["provenance"] = Job("provenance", {"settings": config})
        self.solvers = [job for job in self._jobs.values() if job.result]
        require(
            2 * config["checkpoint_seconds"] <= 60 * (config["max_runtime"] or float("inf")),
            "checkpoint_seconds must be at most half of max_runtime, or a job could save nothing",
        )

    def jobs(self, part: str, prefix: str = "") -> list[Job]:
        """Those of one part whose names begin with the prefix."""
        return [job for job in self._parts[part] if job.name.startswith(prefix)]

    def job(self, name: str) -> Job:
        """Also a job outside the settings, when its file is asked for by name."""
        if name not in self._jobs:
            found = (part.unlisted(self.config, name, self.have_mb) for part in PARTS)
            if not (job := next(filter(None, found), None)):
                raise BdcError(f"these settings have no job {name}")
            self._jobs[name] = job
        return self._jobs[name]
