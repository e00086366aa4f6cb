"""What a run tells `bdc reproduce`: lines of JSON, appended to the file that a variable names."""

import json
import logging
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

VARIABLE = "BDC_EVENTS"
Event = dict[str, Any]


class Feed(logging.Handler):
    """The sending end. As a handler it passes on our own warnings."""

    def __init__(self, path: str):
        super().__init__()
        self.path = Path(path)

    def send(self, event: Event) -> None:
        # A full disk costs the progress bar, and not the run.
        with suppress(OSError), self.path.open("a") as file:
            file.write(json.dumps(event) + "\n")

    def emit(self, record: logging.LogRecord) -> None:
        self.send({"event": "note", "text": record.getMessage()})


def new_events(file: IO[bytes]) -> Iterator[Event]:
    """The receiving end. A line that a full disk has cut is passed over."""
    while (line := file.readline()).endswith(b"\n"):
        with suppress(ValueError):
            yield json.loads(line)
    file.seek(-len(line), os.SEEK_CUR)
