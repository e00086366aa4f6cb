"""The one way to show progress, on standard error: a live line, or in a log a line now and then.

Any debug record of the package is progress. It may carry the `share` of the work that is done.
"""

import logging
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# In a log, a line follows each tenth of the work but no sooner than the first of these, and else
# after the second or a tenth of the time so far.
SOONEST_SECONDS, LATEST_SECONDS, LIVE_SECONDS = 5, 60, 0.2


class _Progress(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.live = sys.stderr.isatty()
        self.started = self.shown = time.monotonic()
        self.shown_share = 0.0

    def write(self, text: str) -> None:
        with suppress(OSError):  # a closed pipe or a full disk must not end the work
            print("\r\033[K" * self.live + text, end="", file=sys.stderr, flush=True)

    def _wait(self, now: float, share: float) -> float:
        if self.live:
            return LIVE_SECONDS
        if share - self.shown_share >= 0.1:
            return SOONEST_SECONDS
        return max(LATEST_SECONDS, (now - self.started) / 10)

    def emit(self, record: logging.LogRecord) -> None:
        now, share = time.monotonic(), getattr(record, "share", self.shown_share)
        if record.levelno > logging.DEBUG:
            self.write(f"bdc: {record.getMessage()}\n")
        elif now - self.shown >= self._wait(now, share):
            self.shown, self.shown_share = now, share
            line = f"{now - self.started:.0f} s: {record.getMessage()}"
            self.write(line[: shutil.get_terminal_size().columns - 1] if self.live else line + "\n")


@contextmanager
def progress_on_stderr() -> Iterator[None]:
    logger, handler = logging.getLogger("bdc_capacity"), _Progress()
    level = logger.level
    logger.setLevel(logging.DEBUG)
    logger.addHandler(handler)
    try:
        yield
    finally:
        handler.write("")
        logger.removeHandler(handler)
        logger.setLevel(level)
