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
# Where nobody watches, a line follows after so long, or after a tenth of the time so far.
LINE_SECONDS = 15
BAR = "{percentage:3.0f}%|{bar:20}| {remaining} left, {desc}"


def _is_watched() -> bool:
    """On a terminal or in a notebook."""
    is_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return is_notebook or (sys.stderr is not None and sys.stderr.isatty())


class _Display(logging.Handler):
    def __init__(self, as_log: bool):
        super().__init__()
        self.as_log, self.started = as_log, time.monotonic()
        self.text, self.share, self.is_shown = "working", 0.0, True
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
        self._print(self._clocked(f"{self.share:.0%}, {self.text}" if self.share else self.text))
        self.is_shown = True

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
        elif record.name != "bdc_capacity.store.files":  # only a log lists each file written
            self._print(f"bdc: {record.getMessage()}")

    def print_lines(self) -> None:
        while not self.ended.wait(max(LINE_SECONDS, (time.monotonic() - self.started) / 10)):
            with self.lock:  # type: ignore[union-attr]
                self._print_progress()

    def draw_bar(self) -> None:
        if self.ended.wait(QUIET_SECONDS):
            return
        from tqdm import tqdm  # here, since most calls end sooner than it loads

        width, height = shutil.get_terminal_size()  # tqdm hides on a terminal that gives none
        style = {"ncols": width - 1, "nrows": height, "leave": False, "bar_format": "{desc}"}
        with suppress(OSError), tqdm(total=1, smoothing=0, **style) as self.bar:
            while not self.ended.wait(TICK_SECONDS):
                with self.lock:  # type: ignore[union-attr]
                    self.bar.bar_format, self.bar.n = BAR if self.share else "{desc}", self.share
                    self.bar.set_description_str(self._clocked(self.text))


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
    show = display.draw_bar if _is_watched() and not as_log else display.print_lines
    (clock := threading.Thread(target=show, daemon=True)).start()  # it runs during a long step
    try:
        yield
    finally:
        logger.removeHandler(display)
        logger.setLevel(level)
        logger.propagate = propagates
        display.ended.set()
        clock.join()
