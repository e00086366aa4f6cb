"""Every use of a part of Snakemake that is not documented. Its tests fail when one changes."""

import logging
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from bdc_capacity.runner.events import Event

# In Snakemake's output: that it has begun to stop, a refusal, and a target that no rule makes.
STOPPING = b"Terminating processes"
REFUSAL = re.compile(r"(?m)^(?:bdc|\S*snakemake\S*|__main__\.py): error: (.*)")
NO_TARGET = re.compile(r"No rule to produce (.*?) \(if")


def has_profile(name: str) -> bool:
    """Whether Snakemake finds it by itself."""
    from snakemake.cli import get_profile_dir

    return name == "none" or bool(get_profile_dir(name))


def _event(record: logging.LogRecord) -> Event | None:
    fields = vars(record)
    match str(fields.get("event")):
        case kind if kind == "run_info" or str(record.msg).startswith("Nothing to be done"):
            return {"event": "plan"}
        case _ if str(record.msg).startswith(STOPPING.decode()):
            return {"event": "stopping"}
        case "job_info":
            return {"event": "submit", "id": fields["jobid"], "threads": fields["threads"]}
        case "job_finished":
            return {"event": "finish", "id": fields["job_id"]}
        case "job_error":
            logs = [str(Path(path).resolve()) for path in fields.get("log", []) if path]
            reason = (fields.get("rule_msg") or "").partition("sbatch call:")[0].strip()
            return {"event": "error", "id": fields["jobid"], "logs": logs, "reason": reason}
    return None


class Scheduled(NamedTuple):
    """A job of Snakemake's graph."""

    id: int
    outputs: dict[str, str]
    logs: list[str]
    is_due: bool
    is_local: bool


class Snakemake:
    """The `workflow` of a Snakefile. Make it in that file, where a module's prefix is in force."""

    def __init__(self, workflow: Any):
        self._workflow, self._paths = workflow, workflow.modifier.path_modifier
        self.is_module: bool = not workflow.modifier.is_main_snakefile()
        # Otherwise this process runs one submitted job.
        self.is_controller: bool = workflow.is_main_process
        self.folder = Path(str(workflow.current_basedir))

    def located(self, path: str) -> str:
        """A path of a rule, with the prefix of a module, spelled as Snakemake spells it."""
        return str(self._paths.replace_prefix(path))

    def config_flags(self) -> tuple[list[Path], list[str]]:
        """The files of `--configfile`, and the words of `--config` as they were typed."""
        given = self._workflow.config_settings
        return given.configfiles, given.config_args or []

    def memory_flag(self) -> int | None:
        """What `--resources mem_mb=...` gave."""
        return self._workflow.global_resources.get("mem_mb").value

    def limit_memory(self, mb: int) -> None:
        self._workflow.register_resource("mem_mb", mb)

    def is_asked_for(self, rule: Any) -> bool:
        """Whether a target names this item of `rules`, as it was imported, or one of its files."""
        return bool(
            {rule.rule.name, *rule.output} & {*map(str, self._workflow.dag_settings.targets)}
        )

    @property
    def runs_jobs(self) -> bool:
        """Not so for a dry run, a report, a graph and the like."""
        return self._workflow.executor_plugin is not None and not self._workflow.dryrun

    @property
    def may_submit(self) -> bool:
        """Whether jobs go to a cluster. Until the run begins, only `--jobs` hints at that."""
        if self.runs_jobs:
            return bool(self._workflow.non_local_exec)
        return self._workflow.resource_settings.nodes is not None

    @property
    def uses_slurm(self) -> bool:
        return bool(self._workflow.executor_plugin.name == "slurm")

    @property
    def leaves_jobs_queued(self) -> bool:
        return bool(self._workflow.remote_execution_settings.immediate_submit)

    def local_cores(self) -> int:
        given = self._workflow.resource_settings
        return (given.cores if self._workflow.local_exec else given.local_cores) or 1

    def tag_slurm_jobs(self, tag: str) -> None:
        settings = self._workflow.executor_settings
        settings.jobname_prefix = f"{settings.jobname_prefix or ''}{tag}"[-50:]

    def slurm_clusters(self) -> set[str]:
        """Those that the jobs name, by any resource that the plugin turns into `--clusters`."""
        given = (job.resources for job in self._workflow.dag.needrun_jobs())
        names = "cluster", "clusters", "slurm_cluster"
        return {str(each.get(name) or "") for each in given for name in names}

    def force(self, output: str) -> None:
        """Have the job with just this output rerun. For `params` functions."""
        self._workflow.dag.forcefiles.add(output)

    def forget(self, output: str) -> None:
        """Drop Snakemake's record of a job, by which a changed rule would rerun it in a module."""
        from snakemake.io import IOFile

        self._workflow.persistence.cleanup_metadata(IOFile(output))

    def jobs(self) -> Iterator[Scheduled]:
        dag = self._workflow.dag
        for job in dag.jobs:
            outputs = {name: str(path) for name, path in job.output.items()}
            yield Scheduled(
                job.jobid, outputs, [*map(str, job.log)], dag.needrun(job), job.is_local
            )

    def listen(self, listener: Callable[[Event], None]) -> None:
        """Hear of the plan, a stop, and each job's submission and end, even under `--quiet`."""
        from snakemake.logging import logger

        def hear(record: logging.LogRecord) -> bool:
            if event := _event(record):
                if event["event"] == "plan" and self.runs_jobs:
                    self._workflow.scheduler.print_progress = True  # its handlers still hide it
                listener(event)
            return True

        logger.addFilter(hear)
