"""The `bdc` command. It parses, calls one function, and prints."""

import atexit
import gc
import os
import sys
from contextlib import nullcontext
from typing import TextIO

from bdc_capacity.cli.commands import make_parser
from bdc_capacity.errors import BdcError
from bdc_capacity.progress import progress_on_stderr, sealed_stderr

BLAS_THREADS = (
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "OMP_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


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


def main(argv: list[str] | None = None) -> int:
    """Exit 0 on success, 1 if a check or a workflow fails, and 2 on bad input."""
    # Threads come from --threads alone, which also keeps the order of every sum fixed.
    os.environ.update(dict.fromkeys(BLAS_THREADS, "1"))
    atexit.register(gc.freeze)  # spares the exit a search for cycles among all of numba's objects
    argv = sys.argv[1:] if argv is None else argv
    with sealed_stderr() if argv[:1] == ["stage"] else nullcontext():
        return _run(argv)


def _run(argv: list[str]) -> int:
    try:
        with progress_on_stderr():
            arguments = make_parser().parse_args(argv)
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
        return 130
    _complain(f"bdc: error: {message}")
    return 2
