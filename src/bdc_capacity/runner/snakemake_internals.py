"""What the workflow needs of Snakemake, and can get by no documented means."""

import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake.io import IOFile
from snakemake.logging import logger


class Snakemake:
    """The `workflow` of a Snakefile. Make it in that file, where a module's prefix is in force."""

    def __init__(self, workflow: Any):
        self._workflow, given = workflow, workflow.config_settings
        self.is_module: bool = not workflow.modifier.is_main_snakefile()
        self.is_controller: bool = workflow.is_main_process  # or else it runs one submitted job
        self.folder = Path(str(workflow.current_basedir))
        # A path of a rule, with the prefix of a module.
        self.located: Callable[[str], str] = workflow.modifier.path_modifier.replace_prefix
        self.configfiles: list[Path] = given.configfiles
        self.config_flags: list[str] = given.config_args or []  # as they were typed
        self.memory_flag: int | None = workflow.global_resources.get("mem_mb").value

    def limit_memory(self, mb: int) -> None:
        self._workflow.register_resource("mem_mb", mb)

    def is_asked_for(self, rule: Any) -> bool:
        """Whether a target names this item of `rules`, as it was imported, or one of its files."""
        targets = set(map(str, self._workflow.dag_settings.targets))
        return bool(targets & {rule.rule.name, *rule.output})

    @property
    def runs_jobs(self) -> bool:
        """Not so for a dry run, a report, a graph and the like."""
        return self._workflow.executor_plugin is not None and not self._workflow.dryrun

    @property
    def may_submit(self) -> bool:
        """Whether jobs go to a cluster. Until the run begins, only `--jobs` hints at that."""
        has_jobs_flag = self._workflow.resource_settings.nodes is not None
        return self._workflow.non_local_exec if self.runs_jobs else has_jobs_flag

    @property
    def uses_slurm(self) -> bool:
        return self.runs_jobs and self._workflow.executor_plugin.name == "slurm"

    def local_cores(self) -> int:
        given = self._workflow.resource_settings
        return (given.cores if self._workflow.local_exec else given.local_cores) or 1

    def command(self, target: str) -> list[str]:
        """For another target, in this run's folder and with its settings."""
        words = ["snakemake", target, f"--cores={self.local_cores()}"]
        snakefile = os.path.relpath(self._workflow.main_snakefile)
        words += [f"--snakefile={snakefile}"] * (snakefile != "Snakefile")
        for flag, values in (
            ("--configfile", map(os.path.relpath, self.configfiles)),
            ("--config", self.config_flags),
        ):
            words += [flag, *given] if (given := [*values]) else []
        return words

    def log_file(self) -> str:
        return ", ".join(map(os.path.relpath, self._workflow.logger_manager.get_logfile()))

    def tag_slurm_jobs(self, tag: str) -> None:
        settings = self._workflow.executor_settings
        settings.jobname_prefix = f"{settings.jobname_prefix or ''}{tag}"[-50:]

    def slurm_clusters(self) -> set[str]:
        """Those that the jobs name, by any resource that the plugin turns into `--clusters`."""
        jobs, names = self._workflow.dag.needrun_jobs(), ("cluster", "clusters", "slurm_cluster")
        return {str(job.resources.get(name) or "") for job in jobs for name in names}

    def force(self, output: str) -> None:
        """Have the job with just this output rerun. For `params` functions."""
        self._workflow.dag.forcefiles.add(output)

    def forget(self, output: str) -> None:
        """Drop Snakemake's record of a job, by which a changed rule would rerun it in a module."""
        self._workflow.persistence.cleanup_metadata(IOFile(output))

    def jobs(self) -> list[tuple[Any, bool]]:
        """Each job of the graph, as an executor plugin gets it, and whether it is due."""
        return [(job, self._workflow.dag.needrun(job)) for job in self._workflow.dag.jobs]

    def when_scheduled(self, action: Callable[[], None]) -> None:
        """Like `onstart`, but also in a module, in a dry run, and if nothing is to be done."""

        def hear(record: logging.LogRecord) -> bool:
            if vars(record).get("event") == "run_info" or record.msg == NOTHING_TO_BE_DONE_MSG:
                action()
            return True

        logger.addFilter(hear)
