"""What a run tells `bdc reproduce`: lines of JSON, appended to the file that a variable names."""

import json
import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

VARIABLE = "BDC_EVENTS"
Event = dict[str, Any]


class Reporter(logging.Handler):
    """Turns Snakemake's log records, and our own warnings, into events."""

    def __init__(self, path: str, describe_run: Callable[[], Event]):
        super().__init__()
        self.path, self.describe_run = Path(path), describe_run

    def _event(self, record: logging.LogRecord) -> Event | None:
        fields, text = vars(record), str(record.msg)
        match str(fields.get("event")):
            case _ if record.name.startswith("bdc_capacity"):
                return {"event": "note", "text": record.getMessage()}
            case kind if kind == "run_info" or text.startswith("Nothing to be done"):
                return {"event": "plan", **self.describe_run()}
            case "job_info":
                return {"event": "start", "id": fields["jobid"], "threads": fields["threads"]}
            case "job_finished":
                return {"event": "finish", "id": fields["job_id"]}
            case "job_error":
                logs = [os.path.realpath(path) for path in fields.get("log", []) if path]
                return {"event": "error", "id": fields["jobid"], "logs": logs}
        return None

    def emit(self, record: logging.LogRecord) -> None:
        try:
            if event := self._event(record):
                with self.path.open("a") as file:
                    file.write(json.dumps(event) + "\n")
        except OSError:
            pass  # a full disk costs the progress bar, and not the run
