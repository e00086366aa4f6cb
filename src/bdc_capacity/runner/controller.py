"""What the workflow does around its rules: it plans, locks, and reruns what is stale."""

import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from pathlib import Path
from typing import Any, ClassVar

from bdc_capacity.errors import BdcError, require
from bdc_capacity.jobs.job import Job
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.numerics.machine import memory_mb
from bdc_capacity.runner import lock, slurm, stop, workers
from bdc_capacity.runner.plan import Plan
from bdc_capacity.runner.settings import complete_config, overrides
from bdc_capacity.runner.snakemake_internals import Snakemake
from bdc_capacity.runner.stamps import Stamps, context, job_of

_code_hash = cache(code_hash)


@contextmanager
def one_line_errors() -> Iterator[None]:
    try:
        yield
    except BdcError as error:
        print(f"bdc: error: {error}", file=sys.stderr)
        sys.exit(2)


class Controller:
    """The checked settings of a run, its plan and its folders. The Snakefile makes one."""

    started: ClassVar["Controller | None"] = None  # the one whose jobs this process runs

    @one_line_errors()
    def __init__(self, workflow: Any, config: dict[str, Any], if_up_to_date: Callable[..., None]):
        """That function is given a run that has no job to do, for `onsuccess` is then silent."""
        self.began, self._if_up_to_date = time.monotonic(), if_up_to_date
        self.snakemake = host = Snakemake(workflow)
        # The flags and files are read again, since in `config` the text 1.10 has become 1.1.
        layers = [config] if host.is_module else overrides(host.configfiles, host.config_flags)
        self.config = complete_config(layers, host.folder.parents[1] / "config.yaml")
        # As the rules spell them, and where they lie once the prefix of a module is applied.
        self.results_dir = str(Path(self.config["results_dir"]))
        self.figures_dir = str(Path(self.config["figures_dir"]))
        self.results = Path(host.located(f"{self.results_dir}/"))
        self.published = self.results / self.config["published_dir"]
        self.plan = Plan(self.config, self._memory_limit())
        self.due: dict[int, Job] = {}  # by Snakemake's number
        self.names: set[str] = set()  # of all the jobs that the targets need, due or not
        self._stamps, self._is_stale, self._tag = Stamps(self.results), dict[str, bool](), ""
        if not host.is_controller:  # a submitted job works in its own allocation
            for name in (workers.VARIABLE, lock.PROCESS):
                os.environ.pop(name, None)

    def _memory_limit(self) -> int:
        """What `--resources mem_mb=...` allows, or else most of the machine that runs the jobs."""
        if not self.snakemake.is_controller:
            return lock.planned_memory(self.results)  # so that it uses the threads that it got
        unknown = sys.maxsize if self.snakemake.may_submit else int(0.9 * memory_mb())
        return self.snakemake.memory_flag or unknown

    @cached_property
    def _has_begun(self) -> bool:
        """Take the folder, once the executor is known. A dry run does not."""
        if (limit := self._memory_limit()) != self.plan.have_mb:
            self.plan = Plan(self.config, limit)
        if limit < sys.maxsize and not self.snakemake.is_module:  # or it would bind the importer
            self.snakemake.limit_memory(limit)
        self.snakemake.when_scheduled(self._start)
        if not self.snakemake.runs_jobs:
            return False
        if self.snakemake.uses_slurm:
            slurm.require_plain_name(self.results)
        name = lock.begin_run(self.results, limit)
        slurm.require_no_jobs(self.results)
        if self.snakemake.uses_slurm:
            self._tag = f"{slurm.folder_tag(self.results)}-{name}"
            self.snakemake.tag_slurm_jobs(self._tag)
        return True

    @one_line_errors()
    def check_stamp(self, stage: str, stamp: str, files: list[str]) -> str:
        """Have a job rerun if it is stale, and refuse one that cannot run. For a `params` function.

        Returns the hash of the stage's source code.
        """
        name, code = job_of(stamp)[1], _code_hash(stage)
        if name in self._is_stale or not self.snakemake.is_controller:
            return code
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

    @one_line_errors()
    def _start(self) -> None:
        """Once Snakemake has chosen its jobs. A stale result that it would keep ends the run."""
        short = []
        for each, is_due in self.snakemake.jobs():
            results, name = job_of(stamp := str(each.output.get("stamp", "")))
            if name and results == self.results:
                kept = f"the result of {name} is stale, but Snakemake would keep it; delete it"
                require(is_due or not self._is_stale[name], kept)
                self.names.add(name)
                if is_due:
                    self.due[each.jobid] = job = self.plan.job(name)
                    short += [stamp] if job.seconds < job.short_seconds and each.is_local else []
        if not self.snakemake.runs_jobs:
            return
        Controller.started = self
        if not self.snakemake.is_module and not any(due for _, due in self.snakemake.jobs()):
            self._if_up_to_date(self)
        self._stamps.note_reasons(self.due.values())
        workers.start(short, self.snakemake.local_cores())
        stop.stop_at([])  # Snakemake has just taken SIGTERM for itself
        if self.snakemake.uses_slurm:
            slurm.mark(self.results, self.snakemake.slurm_clusters())
            stop.stop_at(stop.unless_ignored(signal.SIGINT), str(self.results), self._tag)
