"""Stopping a run at a signal, with its jobs.

Left to itself, Snakemake waits for local jobs, and goes on submitting others that it never cancels.
So the process replaces itself by this module. That ends all its threads, and keeps its children.
"""

import os
import signal
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import psutil

from bdc_capacity.runner import slurm, workers

_signals: set[int] = set()


def unless_ignored(number: int) -> list[int]:
    return [] if signal.getsignal(number) == signal.SIG_IGN else [number]


def stop_at(numbers: Iterable[int], *slurm_run: str) -> None:
    """At these signals and those of earlier calls. `slurm_run` is a results folder and a tag."""

    def stop(number: int, _: object) -> None:
        for each in _signals:
            signal.signal(each, signal.SIG_IGN)
        os.execv(sys.executable, [sys.executable, "-P", "-m", __name__, str(number), *slurm_run])

    _signals.update(numbers)
    for each in _signals:
        signal.signal(each, stop)


def _end_children() -> None:
    """Wait for those that are not ours: an sbatch that is cut short could still reach the queue."""
    deadline = time.monotonic() + slurm.WAIT_SECONDS
    for child in reversed(psutil.Process().children(recursive=True)):
        with suppress(psutil.Error):
            while (command := child.cmdline()) and time.monotonic() < deadline:
                if "bdc_capacity" in command:
                    child.kill()
                time.sleep(0.02)
    workers.remove_folder()


if __name__ == "__main__":
    _end_children()
    if sys.argv[2:]:
        slurm.cancel(Path(sys.argv[2]), sys.argv[3])
    print("\nbdc: stopped; the same command goes on from here", file=sys.stderr)
    sys.exit(128 + int(sys.argv[1]))
