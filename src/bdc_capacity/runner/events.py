"""What a run tells `bdc reproduce`: lines of JSON, appended to the file that a variable names."""

import json
import logging
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from bdc_capacity.plan.job import Job

VARIABLE = "BDC_EVENTS"
Event = dict[str, Any]


class Feed(logging.Handler):
    """The sending end. Under plain `snakemake` nobody listens, and its path is the null device."""

    def __init__(self, path: str):
        super().__init__()
        self.path = Path(path)

    def pass_on_warnings(self) -> None:
        if self.path != Path(os.devnull):
            logging.getLogger("bdc_capacity").addHandler(self)

    def send(self, event: Event) -> None:
        # A full disk costs the progress bar, and not the run.
        with suppress(OSError), self.path.open("a") as file:
            file.write(json.dumps(event) + "\n")

    def emit(self, record: logging.LogRecord) -> None:
        self.send({"event": "note", "text": record.getMessage()})


def written_at(path: Path) -> int | None:
    with suppress(OSError):
        return path.stat().st_mtime_ns
    return None


def due_job(job: Job, stamp: Path) -> Event:
    """What the progress bar needs. The job has left the queue once it has written its stamp."""
    old = written_at(stamp)
    return {"name": job.name, "seconds": job.seconds, "stamp": str(stamp.absolute()), "old": old}


def new_events(file: IO[bytes]) -> Iterator[Event]:
    """The receiving end. A line that a full disk has cut is passed over."""
    while (line := file.readline()).endswith(b"\n"):
        with suppress(ValueError):
            yield json.loads(line)
    file.seek(-len(line), os.SEEK_CUR)
