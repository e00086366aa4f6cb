"""The one display of progress, on standard error: tqdm's live line, or else a line now and then.

Any debug record of the package is progress. With `extra={"share": 0.4}`, the share of the work that
is done, it has a bar and the time left. The latest is shown with a clock, so a long step needs only
one. Any other record is a message, and is shown at once.
"""

import logging
import shutil
import sys
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

TICK_SECONDS, QUIET_SECONDS = 0.2, 1
# Where nobody watches, a line follows each tenth of the work but no sooner than the first of these,
# and else after the second or a tenth of the time so far.
SOONEST_SECONDS, LATEST_SECONDS = 5, 30
BAR = "{percentage:3.0f}%|{bar:20}| {remaining} left, {desc}"


def _is_watched() -> bool:
    """On a terminal or in a notebook."""
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)


class _Display(logging.Handler):
    def __init__(self, as_log: bool):
        super().__init__()
        self.as_log, self.is_live = as_log, _is_watched() and not as_log
        self.started = self.shown_at = time.monotonic()
        self.text, self.share, self.shown_share, self.is_shown = "working", 0.0, 0.0, True
        self.counts, self.ended = Counter[str](), threading.Event()
        self.bar: Any = None

    def _clocked(self, text: str) -> str:
        return f"{time.monotonic() - self.started:.{int(self.as_log)}f} s: {text}"

    def _print(self, line: str) -> None:
        with suppress(OSError):  # a closed pipe or a full disk must not end the work
            if self.bar is not None:
                self.bar.clear()
            print(line, file=sys.stderr, flush=True)

    def _print_progress(self) -> None:
        self.shown_at, self.shown_share, self.is_shown = time.monotonic(), self.share, True
        self._print(self._clocked(f"{self.share:.0%}, {self.text}" if self.share else self.text))

    def _draw(self) -> None:
        if self.bar is None:
            from tqdm import tqdm  # here, since most calls end sooner than it loads

            width, height = shutil.get_terminal_size()  # tqdm hides on a terminal that gives none
            style = {"ncols": width - 1, "nrows": height, "leave": False}
            self.bar = tqdm(total=1, bar_format="{desc}", smoothing=0, **style)
        self.bar.bar_format, self.bar.n = BAR if self.share else "{desc}", self.share
        self.bar.set_description_str(self._clocked(self.text))

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.DEBUG:
            self.text, self.is_shown = record.getMessage(), False
            self.share = getattr(record, "share", self.share)
            self.counts[record.msg] += 1
            if self.as_log and self.counts[record.msg].bit_count() == 1:
                self._print_progress()
        elif self.as_log and record.levelno == logging.INFO:
            if not self.is_shown:
                self._print_progress()
            self._print(self._clocked(record.getMessage()))
        else:
            self._print(f"bdc: {record.getMessage()}")

    def tick(self) -> None:
        """On a thread of its own, so that the clock runs during a long step."""
        while not self.ended.wait(TICK_SECONDS):
            with self.lock, suppress(OSError):  # type: ignore[union-attr]
                age, has_moved = time.monotonic() - self.started, self.share - self.shown_share
                wait = SOONEST_SECONDS if has_moved >= 0.1 else max(LATEST_SECONDS, age / 10)
                if self.is_live and age >= QUIET_SECONDS:
                    self._draw()
                elif time.monotonic() >= self.shown_at + wait:
                    self._print_progress()
        if self.bar is not None:
            with suppress(OSError):
                self.bar.close()


@contextmanager
def progress_on_stderr(only_if_watched: bool = False, as_log: bool = False) -> Iterator[None]:
    """With `only_if_watched`, as for a function, the program's own logging is left as it is.

    `as_log`, for a job, shows how its work converged: the 1st, 2nd, 4th, 8th ... record of each
    kind, and the last before each message.
    """
    logger = logging.getLogger("bdc_capacity")
    shown = any(isinstance(each, _Display) for each in logger.handlers)
    if shown or (only_if_watched and not _is_watched()):
        yield
        return
    display, level, propagates = _Display(as_log), logger.level, logger.propagate
    logger.setLevel(logging.DEBUG)
    logger.propagate = propagates and not only_if_watched
    logger.addHandler(display)
    (clock := threading.Thread(target=display.tick, daemon=True)).start()
    try:
        yield
    finally:
        logger.removeHandler(display)
        logger.setLevel(level)
        logger.propagate = propagates
        display.ended.set()
        clock.join()
