"""The one way to show progress, on standard error: a live line, or in a log a line now and then.

Any debug record of the package is progress. It may carry the `share` of the work that is done. The
latest is shown with a clock, so a long step needs only one.

In a job's log each line stands under a line of check digits, its seal. By that `bdc verify` knows
that we wrote it, whatever it says. So a message may give an estimate, but must never state a bound.
"""

import io
import logging
import os
import shutil
import stat
import sys
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from typing import TextIO, cast

LIVE_SECONDS, FIRST_LIVE_SECONDS = 0.2, 1
# In a log, a line follows each tenth of the work but no sooner than the first of these, and else
# after the second or a tenth of the time so far.
SOONEST_SECONDS, LATEST_SECONDS = 5, 30
SEAL = b"#"


def seal(line: bytes) -> bytes:
    """For each byte a hexadecimal digit of the CRC-32 so far, and then all of the CRC-32.

    So a line that was cut off can still be checked, as far as it goes.
    """
    digits, checksum = bytearray(SEAL), 0
    for index in range(len(line)):
        checksum = zlib.crc32(line[index : index + 1], checksum)
        digits += b"%x" % (checksum >> 28)
    return bytes(digits) + b"%08x" % checksum


def sealed(line: str, encoding: str = "utf-8") -> str:
    """The line under its seal, for a file in this encoding."""
    data = line.encode(encoding, "backslashreplace")
    return (seal(data) + b"\n" + data + b"\n").decode(encoding)


def plain_lines(log: str) -> list[str]:
    """The lines of a log without their seals, to show to a user."""
    return [line for line in log.splitlines() if not line.startswith(SEAL.decode())]


class _SealedLog(io.TextIOBase):
    """Passes on each line with its seal, once it is whole."""

    def __init__(self, file: TextIO):
        self._file, self._unfinished = file, ""

    def write(self, text: str) -> int:
        *lines, self._unfinished = (self._unfinished + text).split("\n")
        if lines:
            self._file.write("".join(sealed(line, self._file.encoding) for line in lines))
            self._file.flush()
        return len(text)

    def fileno(self) -> int:
        return self._file.fileno()


@contextmanager
def sealed_stderr() -> Iterator[None]:
    """For a job. Standard error is sealed only if it goes to a file, and never on a terminal."""
    is_file = False
    with suppress(AttributeError, OSError):
        is_file = stat.S_ISREG(os.fstat(sys.stderr.fileno()).st_mode)
    with redirect_stderr(cast(TextIO, _SealedLog(sys.stderr)) if is_file else sys.stderr):
        yield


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
