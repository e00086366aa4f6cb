"""The `bdc` command. It parses, calls one function, and prints."""

import atexit
import gc
import os
import signal
import sys
import threading
import time
from typing import TextIO

from bdc_capacity.cli.commands import make_parser
from bdc_capacity.errors import BdcError
from bdc_capacity.progress import progress_on_stderr

BLAS_THREADS = (
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "OMP_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
INTERRUPTED = 128 + signal.SIGINT
TIDYING_SECONDS = 1  # that a command has after Ctrl-C


def _say(stream: TextIO, text: str) -> OSError | None:
    """Print, or return what prevents it. Python must not try again, and fail, as it exits."""
    try:
        print(text, end="\n" if text else "", file=stream, flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return error
    return None


def _complain(text: str) -> None:
    """On standard output, if standard error is a log on a full disk."""
    if error := _say(sys.stderr, text):
        _say(sys.stdout, f"{text}\nbdc: and the log cannot be written: {error.strerror}")


def _end_soon_after_ctrl_c() -> None:
    """Python heeds Ctrl-C only between two calls of compiled code, and one call can be long."""
    heard, told = os.pipe()
    os.set_blocking(told, False)
    signal.set_wakeup_fd(told)

    def watch() -> None:
        while os.read(heard, 1)[0] != signal.SIGINT:
            pass
        time.sleep(TIDYING_SECONDS)
        os._exit(INTERRUPTED)

    threading.Thread(target=watch, daemon=True).start()


def main(argv: list[str] | None = None) -> int:
    """Exit 0 on success, 1 if a check or a workflow fails, and 2 on bad input."""
    # Threads come from --threads alone, which also keeps the order of every sum fixed.
    os.environ.update(dict.fromkeys(BLAS_THREADS, "1"))
    # Searches for cycles among numba's and Snakemake's objects would slow the start and the exit.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    words = sys.argv[1:] if argv is None else argv
    if argv is None and words[:1] != ["reproduce"]:  # which must stay to end its jobs
        _end_soon_after_ctrl_c()
    try:
        with progress_on_stderr(as_log=words[:1] == ["stage"]):
            arguments = make_parser().parse_args(words)
            text, status = arguments.run(arguments)
        if status:
            _complain(text)
        elif failure := _say(sys.stdout, text):
            raise BdcError(f"cannot write the answer: {failure.strerror}")
        return status
    except (BdcError, OSError) as error:
        message = " ".join(str(error).splitlines())
    except MemoryError:
        message = "out of memory"
    except KeyboardInterrupt:
        return INTERRUPTED
    _complain(f"bdc: error: {message}")
    return 2
