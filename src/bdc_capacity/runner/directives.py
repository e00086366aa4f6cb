"""The functions that a rule's directives call: what the plan says of each of its jobs."""

from collections.abc import Callable
from typing import Any

from bdc_capacity.jobs.job import Job
from bdc_capacity.runner.controller import Controller, one_line_errors

RETRIES = 3


class Planned:
    """The jobs whose names match a pattern with wildcards, such as "cells/{cell}"."""

    def __init__(self, run: Controller, pattern: str):
        self._run, self._pattern, self._max_runtime = run, pattern, run.config["max_runtime"]
        own = (job for job in run.plan.solvers if job.name.startswith(pattern.partition("{")[0]))
        legs = max((job.legs(self._max_runtime) for job in own), default=1)
        # Enough for the longest job to go on past the time limit. None leaves the profile's.
        self.retries = legs + RETRIES if legs > 1 else None

    def _job(self, wildcards: Any) -> Job:
        with one_line_errors():
            return self._run.plan.job(self._pattern.format_map(wildcards))

    def argument(self, name: str) -> Callable[[Any], Any]:
        return lambda wildcards: self._job(wildcards).settings[name]

    def inputs(self, wildcards: Any) -> list[str]:
        return [f"{self._run.results_dir}/{name}" for name in self._job(wildcards).inputs]

    def seconds(self, wildcards: Any) -> int:
        return int(self._job(wildcards).seconds)

    def threads(self, wildcards: Any) -> int:
        return self._job(wildcards).threads

    def mem_mb(self, wildcards: Any, attempt: int) -> int:
        return self._job(wildcards).asked_mb(attempt, self._max_runtime, self._run.plan.have_mb)

    def runtime(self, wildcards: Any, threads: int, attempt: int) -> int:
        return self._job(wildcards).asked_minutes(threads, attempt, self._max_runtime)
