"""A Ctrl-C that is repeated until it is heeded.

Python loses one that lands in a finalizer or in a task that is ending. Snakemake would then go on
submitting jobs.
"""

import signal

REPEAT_SECONDS = 2


def _interrupt(*_: object) -> None:
    signal.alarm(REPEAT_SECONDS)
    raise KeyboardInterrupt


def insist() -> None:
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, _interrupt)
        signal.signal(signal.SIGALRM, _interrupt)


def heed() -> None:
    if signal.getsignal(signal.SIGALRM) == _interrupt:
        signal.alarm(0)


def ignore() -> None:
    """For the last work before the exit."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    heed()
