"""From checked settings to the jobs of a run. What no machine could do is refused here."""

from importlib import import_module
from pathlib import Path

from bdc_capacity.errors import BdcError, require
from bdc_capacity.jobs.job import SECONDS_PER_THREAD, Config, Job, Part, threads_for

AUDIT_MB, AUDIT_SECONDS = 1500, 3
# A subject joins the workflow by having a plan.py with a `PART`. No list names it.
_PACKAGE = Path(__file__).parents[1]
_SUBJECTS = (".".join(x.parent.relative_to(_PACKAGE).parts) for x in _PACKAGE.rglob("plan.py"))
_MODULES = (import_module(f"bdc_capacity.{name}.plan") for name in _SUBJECTS if name != "runner")
PARTS: list[Part] = sorted((module.PART for module in _MODULES), key=lambda part: part.place)


def _with_verdict(config: Config, part: Part, have_mb: int) -> list[Job]:
    """The jobs of a part, with its verdict in place of its short checks."""
    jobs = part.jobs(config, have_mb)
    checks = (job for job in jobs if job.name.startswith("verified/"))
    short = {job.name: job for job in checks if job.seconds < config["local_seconds"]}
    seconds = AUDIT_SECONDS + sum(job.seconds for job in short.values())
    verdict = Job(
        f"verify_{part.name}",
        seconds=seconds,
        memory_mb=AUDIT_MB + max((job.memory_mb for job in short.values()), default=0),
        # One more than usual, since it runs last and the cores are free.
        threads=threads_for(config, seconds + SECONDS_PER_THREAD),
    )
    return [*(job for job in jobs if job.name not in short), verdict]


class Plan:
    """Every job that the settings name, with its cost, for jobs that may have `have_mb` each."""

    def __init__(self, config: Config, have_mb: int):
        self.config, self.have_mb = config, have_mb
        self._parts = {part.name: _with_verdict(config, part, have_mb) for part in PARTS}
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
