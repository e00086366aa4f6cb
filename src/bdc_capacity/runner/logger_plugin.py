"""The logger plugin of `bdc reproduce`: it shows progress, and holds back Snakemake's output."""

import logging
from typing import ClassVar

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from bdc_capacity.runner.controller import Controller

log = logging.getLogger(__name__)
LAUNCH_SECONDS = 0.3  # that Snakemake adds to each job


class LogHandler(LogHandlerBase):
    latest: ClassVar["LogHandler"]
    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        LogHandler.latest = self
        self.output: list[str] = []
        self.no_rule: list[str] = []  # the words of a complaint that no rule makes a target
        self.cause = ""  # Snakemake's own error in the job that fails next, such as a full disk
        self.failed: dict[int, logging.LogRecord] = {}
        self.finished: set[int] = set()

    def emit(self, record: logging.LogRecord) -> None:
        self.output.append(self.format(record))

    def handle(self, record: logging.LogRecord) -> bool:
        """This hears every record, and `emit` only those that `--quiet` lets through."""
        fields, run = vars(record), Controller.started
        match fields.get("event"):
            case LogEvent.RUN_INFO if run:
                log.info("running %d jobs; the log is %s", len(run.due), run.snakemake.log_file())
                self._show_progress(run)
            case LogEvent.JOB_INFO:
                self.failed.pop(fields["jobid"], None)  # it is being tried again
            case LogEvent.JOB_FINISHED if run and fields["job_id"] in run.due:
                self.finished.add(fields["job_id"])
                self._show_progress(run)
            case LogEvent.JOB_ERROR:
                fields["cause"], self.cause = self.cause, ""
                self.failed[fields["jobid"]] = record
            case LogEvent.ERROR if fields["exception"] == "WorkflowError":
                self.cause = record.getMessage().removeprefix("WorkflowError:\n")
            case LogEvent.ERROR if fields["exception"] == "MissingRuleException":
                self.no_rule = record.getMessage().split()
        return super().handle(record)

    def _show_progress(self, run: Controller) -> None:
        """Each job counts for its expected cost."""
        work = {number: job.seconds + LAUNCH_SECONDS for number, job in run.due.items()}
        share = sum(work[number] for number in self.finished) / (sum(work.values()) or 1)
        log.debug("%d/%d jobs", len(self.finished), len(work), extra={"share": min(share, 1)})
