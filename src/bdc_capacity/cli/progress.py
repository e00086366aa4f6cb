"""Progress on standard error: one live line on a terminal, and a line a minute in a log."""

import logging
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Progress(logging.Handler):
    """Debug records are progress; all others are always shown."""

    def __init__(self) -> None:
        super().__init__()
        self.live = sys.stderr.isatty()
        self.started = self.shown = time.monotonic()

    def clear(self) -> None:
        if self.live:
            print("\r\033[K", end="", file=sys.stderr, flush=True)

    def emit(self, record: logging.LogRecord) -> None:
        now = time.monotonic()
        try:
            if record.levelno > logging.DEBUG:
                self.clear()
                print(f"bdc: {record.getMessage()}", file=sys.stderr, flush=True)
            elif now - self.shown >= (0.2 if self.live else 60):
                self.shown, line = now, f"{now - self.started:.0f} s: {record.getMessage()}"
                self.clear()
                line = line[: shutil.get_terminal_size().columns - 1] if self.live else line + "\n"
                print(line, end="", file=sys.stderr, flush=True)
        except OSError:
            pass  # a log on a full disk must not end the job


@contextmanager
def progress_on_stderr() -> Iterator[None]:
    logger, handler = logging.getLogger("bdc_capacity"), _Progress()
    level = logger.level
    logger.setLevel(logging.DEBUG)
    logger.addHandler(handler)
    try:
        yield
    finally:
        handler.clear()
        logger.removeHandler(handler)
        logger.setLevel(level)
