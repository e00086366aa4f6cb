"""The one way to show progress, on standard error: a live line, or in a log a line now and then.

Any debug record of the package is progress. It may carry the `share` of the work that is done. The
latest is shown with a clock, so a long step needs only one.
"""

import logging
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

LIVE_SECONDS, FIRST_LIVE_SECONDS = 0.2, 1
# In a log, a line follows each tenth of the work but no sooner than the first of these, and else
# after the second or a tenth of the time so far.
SOONEST_SECONDS, LATEST_SECONDS = 5, 30


def _is_watched() -> bool:
    """On a terminal or in a notebook."""
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)


class _Progress(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.live, self.ended = _is_watched(), threading.Event()
        self.started = self.shown = time.monotonic()
        self.text, self.share, self.shown_share, self.width = "working", 0.0, 0.0, 0

    def write(self, text: str) -> None:
        """Over the live line, if there is one."""
        blank = f"\r{' ' * self.width}\r" if self.width else ""
        self.width = 0 if text.endswith("\n") else len(text)
        with suppress(OSError):  # a closed pipe or a full disk must not end the work
            print(blank + text, end="", file=sys.stderr, flush=True)

    def _wait(self, now: float) -> float:
        if self.live:
            return FIRST_LIVE_SECONDS if self.shown == self.started else LIVE_SECONDS
        if self.share - self.shown_share >= 0.1:
            return SOONEST_SECONDS
        return max(LATEST_SECONDS, (now - self.started) / 10)

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno > logging.DEBUG:
            self.write(f"bdc: {record.getMessage()}\n")
            return
        self.text, self.share = (
            record.getMessage() or self.text,
            vars(record).get("share", self.share),
        )
        if (now := time.monotonic()) - self.shown >= self._wait(now):
            self.shown, self.shown_share = now, self.share
            line = f"{now - self.started:.0f} s: {self.text}"
            self.write(line[: shutil.get_terminal_size().columns - 1] if self.live else line + "\n")

    def tick(self) -> None:
        while not self.ended.wait(FIRST_LIVE_SECONDS):
            self.handle(logging.makeLogRecord({"levelno": logging.DEBUG}))


@contextmanager
def progress_on_stderr(only_if_watched: bool = False) -> Iterator[None]:
    """With `only_if_watched`, as for a function, the program's own logging is left as it is."""
    logger = logging.getLogger("bdc_capacity")
    shown = any(isinstance(each, _Progress) for each in logger.handlers)
    if shown or (only_if_watched and not _is_watched()):
        yield
        return
    handler, level, propagates = _Progress(), logger.level, logger.propagate
    logger.setLevel(logging.DEBUG)
    logger.propagate = propagates and not only_if_watched
    logger.addHandler(handler)
    (clock := threading.Thread(target=handler.tick, daemon=True)).start()
    try:
        yield
    finally:
        handler.ended.set()
        clock.join()
        handler.write("")
        logger.removeHandler(handler)
        logger.setLevel(level)
        logger.propagate = propagates
