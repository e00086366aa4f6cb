"""What the workflow does around its rules: it plans, locks, reruns what is stale, and reports."""

import atexit
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.machine import memory_mb
from bdc_capacity.plan.all_jobs import Plan
from bdc_capacity.plan.config import complete_config
from bdc_capacity.plan.job import Job
from bdc_capacity.runner import events, interrupt, lock, slurm, workers
from bdc_capacity.runner.full_disk import full_disk
from bdc_capacity.runner.overwrite_warning import OTHERS, PAPER, warn_of_overwriting
from bdc_capacity.runner.snakemake_internals import Scheduled, Snakemake
from bdc_capacity.runner.stamp_file import job_of, stamp_file
from bdc_capacity.runner.stamps import Stamps

log = logging.getLogger(__name__)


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


def _cancel(tag: str) -> None:
    interrupt.ignore()
    if left := slurm.cancel(tag):
        _complain(left)


class Controller:
    """The checked settings of a run, its plan and its folders. The Snakefile makes one."""

    def __init__(self, workflow: Any, config: dict[str, Any]):
        self.snakemake = Snakemake(workflow)
        own = self.snakemake.folder.parents[1] / "config.yaml"
        with one_line_errors():
            layers = [config, self.snakemake.config_flags()]
            self.config = complete_config(layers, own if own.is_file() else None)
            self.plan = Plan(self.config, self._memory_limit())
        # As the rules spell them, and where they lie once the prefix of a module is applied.
        self.results_dir, self.figures_dir = (
            str(Path(self.config[key])) for key in ("results_dir", "figures_dir")
        )
        self.results = Path(self.snakemake.located(f"{self.results_dir}/"))
        self.figures = Path(self.snakemake.located(f"{self.figures_dir}/"))
        self.published = self.results / self.config["published_dir"]
        self.stamps = Stamps(self.results, self.plan)
        self.holds_lock = False
        self._stale: set[str] = set()
        self._feed: events.Feed | None = None
        if not self.snakemake.is_controller:  # a submitted job works in its own allocation
            os.environ.pop(workers.VARIABLE, None)

    def _memory_limit(self) -> int:
        """What `--resources mem_mb=...` allows, or else most of this machine."""
        if not self.snakemake.is_controller:
            return sys.maxsize  # a submitted job sees only its own share, and was planned already
        if (limit := self.snakemake.memory_flag()) is None:
            limit = int(0.9 * memory_mb())
            if not self.snakemake.is_module:  # where it would bind the importer's rules too
                self.snakemake.limit_memory(limit)
        return limit

    def _send(self, event: events.Event) -> None:
        if self._feed:
            self._feed.send(event)

    @cached_property
    def _has_begun(self) -> bool:
        """Stands in for `onstart`, which Snakemake ignores in a module. Not so in a dry run."""
        if path := os.environ.pop(events.VARIABLE, None):
            self._feed = events.Feed(path)
            logging.getLogger("bdc_capacity").addHandler(self._feed)
        self.snakemake.listen(self._hear)
        if not self.snakemake.runs_jobs:
            return False
        held = lock.Lock(self.results)
        slurm.require_no_jobs(self.results)
        held.begin()
        self.holds_lock = held.is_held
        self.stamps.stamp_the_unstamped()
        if self.snakemake.uses_slurm:
            slurm.ignore_user_defaults()
            self.snakemake.tag_slurm_jobs(tag := slurm.new_tag(self.results, lock.RUN))
            if not self.snakemake.leaves_jobs_queued:
                self._send({"event": "slurm", "tag": tag})
                atexit.register(_cancel, tag)
                interrupt.insist()
        return True

    def check(self, job: Job, code: str) -> None:
        """Have a stale job rerun, and refuse an unfit one. For input functions."""
        has_begun = self._has_begun
        stamp = self.snakemake.located(f"{self.results_dir}/{stamp_file(job.name)}")
        if stale := self.stamps.is_stale(job, code):
            self._stale.add(job.name)
            self.snakemake.force(stamp)
        if stale or self.stamps.is_missing(job):
            job.require_fit(self.plan.have_mb, self.config["max_runtime"])
        elif has_begun and self.stamps.adopt(job, code):
            self.snakemake.forget(stamp)

    def _own_jobs(self) -> Iterator[tuple[Job, Scheduled]]:
        for each in self.snakemake.jobs():
            results, name = job_of(str(each.outputs.get("stamp", "")))
            if name and results == self.results:
                yield self.plan.job(name), each

    @cached_property
    def _plan_event(self) -> events.Event:
        """Once Snakemake has chosen its jobs. A stale result that it would keep ends the run."""
        jobs = list(self._own_jobs())
        for job, each in jobs:
            require(
                each.is_due or job.name not in self._stale,
                f"the result of {job.name} is stale, but Snakemake would keep it;"
                " delete it, or use --forcerun",
            )
        drawn = {job.name for job, each in jobs if each.is_due and job.name.startswith("figures/")}
        for pictures in {OTHERS.get(name, PAPER) for name in drawn}:
            warn_of_overwriting(self.config, self.figures, pictures)
        if self.snakemake.runs_jobs:
            short = sum(job.is_short and each.is_due and each.is_local for job, each in jobs)
            workers.start(min(short, self.snakemake.local_cores()))
        logs = {Path(path) for each in self.snakemake.jobs() for path in each.logs}
        return {
            "event": "plan",
            "jobs": {
                each.id: {"name": job.name, "seconds": job.seconds, "due": each.is_due}
                for job, each in jobs
            },
            "publishes": any(path.match("logs/publish*.log") for path in logs),
            "miniature": self.config["miniature"],
            "dry": not self.snakemake.runs_jobs,
            "results": str(self.results.absolute()),
            "figures": str(self.figures.absolute()),
            "published": str(self.published.resolve()),
        }

    def _hear(self, event: events.Event) -> None:
        if event["event"] == "stopping":
            interrupt.heed()
        with one_line_errors():
            self._send(self._plan_event if event["event"] == "plan" else event)
        if event["event"] == "error" and (cause := full_disk([self.results, self.figures])):
            _complain(cause)
            self._send({"event": "full", "text": cause})

    def wants(self, target: str, *rules: Any) -> bool:
        """Whether the run asks for this target or one of its rules, or has its table already."""
        asked = {*self.config["default_targets"], *self.snakemake.targets()}
        own = {target}.union(*map(self.snakemake.names, rules))
        return bool(asked & own) or (self.results / f"{target}.csv").exists()
