"""What the workflow does around its rules: it plans, locks, reruns what is stale, and reports."""

import atexit
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.numerics.machine import memory_mb
from bdc_capacity.plan.all_jobs import Plan
from bdc_capacity.plan.config import complete_config, overrides
from bdc_capacity.plan.job import Job
from bdc_capacity.runner import events, interrupt, lock, slurm, workers
from bdc_capacity.runner.full_disk import full_disk
from bdc_capacity.runner.snakemake_internals import Scheduled, Snakemake
from bdc_capacity.runner.stamp_file import context, job_of
from bdc_capacity.runner.stamps import Stamps
from bdc_capacity.store.files import write_text

_code_hash = cache(code_hash)


def _complain(message: str) -> None:
    with suppress(OSError):
        print(f"bdc: error: {message}", file=sys.stderr, flush=True)


@contextmanager
def one_line_errors() -> Iterator[None]:
    try:
        yield
    except BdcError as error:
        _complain(str(error))
        sys.exit(2)


def _cancel(results: Path, tag: str) -> None:
    interrupt.ignore()
    if left := slurm.cancel(results, tag):
        _complain(left)


class Controller:
    """The checked settings of a run, its plan and its folders. The Snakefile makes one."""

    def __init__(self, workflow: Any, config: dict[str, Any]):
        self.snakemake = Snakemake(workflow)
        own = self.snakemake.folder.parents[1] / "config.yaml"
        with one_line_errors():
            self.config = complete_config(self._overrides(config), own)
        # As the rules spell them, and where they lie once the prefix of a module is applied.
        self.results_dir, self.figures_dir = (
            str(Path(self.config[key])) for key in ("results_dir", "figures_dir")
        )
        self.results = Path(self.snakemake.located(f"{self.results_dir}/"))
        self.figures = Path(self.snakemake.located(f"{self.figures_dir}/"))
        self.published = self.results / self.config["published_dir"]
        with one_line_errors():
            self.plan = Plan(self.config, self._memory_limit())
        self._stamps, self._is_stale = Stamps(self.results), dict[str, bool]()
        self._feed = events.Feed(os.environ.pop(events.VARIABLE, os.devnull))
        self._slurm_tag = ""
        if not self.snakemake.is_controller:  # a submitted job works in its own allocation
            for name in (workers.VARIABLE, lock.LOCAL):
                os.environ.pop(name, None)

    def _overrides(self, config: dict[str, Any]) -> list[dict[str, Any]]:
        """As the user typed them. In `config`, Snakemake has turned 1.10 into the number 1.1."""
        return [config] if self.snakemake.is_module else overrides(*self.snakemake.config_flags())

    def _memory_limit(self) -> int:
        """What `--resources mem_mb=...` allows, or else most of the machine that runs the jobs."""
        if not self.snakemake.is_controller:
            return lock.planned_memory(self.results)  # so that it gets the threads it asked for
        unknown = sys.maxsize if self.snakemake.may_submit else int(0.9 * memory_mb())
        return self.snakemake.memory_flag() or unknown

    @cached_property
    def _has_begun(self) -> bool:
        """Stands in for `onstart`, which Snakemake ignores in a module. Not so in a dry run."""
        if (limit := self._memory_limit()) != self.plan.have_mb:  # now the executor is known
            self.plan = Plan(self.config, limit)
        if limit < sys.maxsize and not self.snakemake.is_module:  # or it would bind the importer
            self.snakemake.limit_memory(limit)
        self._feed.pass_on_warnings()
        self.snakemake.listen(self._hear)
        if not self.snakemake.runs_jobs:
            return False
        if self.snakemake.uses_slurm:
            slurm.require_plain_name(self.results)
        held = lock.Lock(self.results)
        slurm.require_no_jobs(self.results)
        held.begin()
        write_text(self.results / lock.RECORD, f"{lock.RUN} {limit}\n")
        self._stamps.stamp_the_unstamped(self.plan.solvers)
        if self.snakemake.uses_slurm:
            slurm.ignore_user_defaults()
            self.snakemake.tag_slurm_jobs(tag := f"{slurm.folder_tag(self.results)}-{lock.RUN}")
            if not self.snakemake.leaves_jobs_queued:
                self._slurm_tag = tag
                atexit.register(_cancel, self.results, tag)
                interrupt.insist()
        return True

    def check_stamp(self, module: str, stamp: str, files: list[str]) -> str:
        """Have a job rerun if it is stale, and refuse one that cannot run. For a `params` function.

        Returns the hash of the module's source code.
        """
        name, code = job_of(stamp)[1], _code_hash(module)
        if name in self._is_stale or not self.snakemake.is_controller:
            return code
        with one_line_errors():
            has_begun, job = self._has_begun, self.plan.job(name)
            origin = context(self.results, set(files) - {stamp}), code
            self._is_stale[name] = stale = self._stamps.is_stale(job, *origin)
            if stale:
                self.snakemake.force(stamp)
            if stale or self._stamps.is_missing(job):
                job.require_fit(self.plan.have_mb, self.config["max_runtime"])
            elif has_begun and self._stamps.adopt(job, *origin):
                self.snakemake.forget(stamp)
        return code

    def _own_jobs(self) -> Iterator[tuple[Job, Scheduled]]:
        for each in self.snakemake.jobs():
            results, name = job_of(each.outputs.get("stamp", ""))
            if name and results == self.results:
                yield self.plan.job(name), each

    @cached_property
    def _plan_event(self) -> events.Event:
        """Once Snakemake has chosen its jobs. A stale result that it would keep ends the run."""
        jobs = list(self._own_jobs())
        for job, each in jobs:
            require(
                each.is_due or not self._is_stale[job.name],
                f"the result of {job.name} is stale, but Snakemake would keep it;"
                " delete it, or use --forcerun",
            )
        due = [(job, each) for job, each in jobs if each.is_due]
        if self.snakemake.runs_jobs:
            short = [each.outputs["stamp"] for job, each in due if job.is_short and each.is_local]
            workers.start(short, self.snakemake.local_cores())
            if self.snakemake.uses_slurm:
                slurm.mark(self.results, self.snakemake.slurm_clusters())
        logs = {Path(path) for each in self.snakemake.jobs() for path in each.logs}
        return {
            "event": "plan",
            "names": [job.name for job, _ in jobs],
            "due": {each.id: events.due_job(job, self._stamps.path(job)) for job, each in due},
            "publishes": any(path.match("logs/publish*.log") for path in logs),
            "miniature": self.config["miniature"],
            "dry": not self.snakemake.runs_jobs,
            "slurm_tag": self._slurm_tag,
            "results": str(self.results.absolute()),
            "figures": str(self.figures.absolute()),
            "published": str(self.published.resolve()),
        }

    def _hear(self, event: events.Event) -> None:
        if event["event"] == "stopping":
            interrupt.heed()
        if event["event"] == "error" and (cause := full_disk([self.results, self.figures])):
            _complain(cause)
            event["full_disk"] = cause
        with one_line_errors():
            self._feed.send(self._plan_event if event["event"] == "plan" else event)
