"""From the planned jobs to the directives of their rules."""

import json
import sys
from functools import cached_property
from pathlib import Path
from typing import Any

from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.plan.job import Job
from bdc_capacity.runner import workers
from bdc_capacity.runner.controller import Controller, one_line_errors
from bdc_capacity.runner.stamp_file import stamp_file
from bdc_capacity.runner.stamps import wanted

# The package beside this Snakemake, whether or not its environment is active.
BDC = [sys.executable, "-P", "-m", "bdc_capacity"]
RETRIES = 3


class Jobs:
    """The jobs of one rule: their name with its wildcards, their stage, and its settings."""

    def __init__(self, run: Controller, name: str, stage: str, settings: str = ""):
        self.run, self.name, self.stage, self.settings = run, name, stage, set(settings.split())
        self.stamp = f"{run.results_dir}/{stamp_file(name)}"
        self.log = f"{run.results_dir}/logs/{name}.log"
        self.benchmark = f"{run.results_dir}/logs/{name}.tsv"
        self._max_runtime = run.config["max_runtime"]

    @cached_property
    def _code(self) -> str:
        return code_hash(self.stage.rpartition(".")[0])

    def _job(self, wildcards: Any) -> Job:
        job = self.run.plan.job(self.name.format_map(wildcards))
        assert job.settings.keys() <= self.settings, f"the rule of {job.name} omits a setting"
        return job

    def rerun_if_stale(self, wildcards: Any) -> list[str]:
        """An input function that adds no file."""
        if self.run.snakemake.is_controller:
            with one_line_errors():
                self.run.check(self._job(wildcards), self._code)
        return []

    def priority(self, wildcards: Any) -> int:
        return int(self._job(wildcards).seconds)

    def threads(self, wildcards: Any) -> int:
        return self._job(wildcards).threads

    def memory(self, wildcards: Any, attempt: int) -> int:
        return self._job(wildcards).asked_mb(attempt, self._max_runtime, self.run.plan.have_mb)

    def minutes(self, wildcards: Any, threads: int, attempt: int) -> int:
        return self._job(wildcards).asked_minutes(threads, attempt, self._max_runtime)

    def retries(self) -> int | None:
        """Enough for the longest job to go on past the time limit. None leaves the profile's."""
        start = self.name.partition("{")[0]
        own = (job for job in self.run.plan.solvers if job.name.startswith(start))
        legs = max((job.legs(self._max_runtime) for job in own), default=1)
        return legs + RETRIES if legs > 1 else None

    def command(self, wildcards: Any, input: Any, output: Any) -> list[str]:
        """The stage, its settings, and a flag for each named input and output."""
        run, job = self.run, self._job(wildcards)
        flags = {**dict(input.items()), **dict(output.items()), **job.choices}
        flags["stamp"] = [output.stamp, json.dumps(wanted(job))]
        flags["folder"] = Path(output[0]).parent
        if job.resumes:
            flags["checkpoints"] = run.results / "checkpoints"
            flags["checkpoint-seconds"] = run.config["checkpoint_seconds"]
        if run.holds_lock:
            flags["end-with"] = run.results
        words = [*BDC, "stage", self.stage, *[workers.FLAG] * job.is_short]
        for name, value in flags.items():
            words += [f"--{name}", *map(str, value if isinstance(value, list) else [value])]
        return words
