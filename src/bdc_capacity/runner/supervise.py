"""Running Snakemake with its output in a file, and ending it and its jobs when we are ended."""

import logging
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from bdc_capacity.errors import BdcError
from bdc_capacity.runner import events, slurm
from bdc_capacity.runner.full_disk import full_disk
from bdc_capacity.runner.progress import Bar, Run
from bdc_capacity.runner.snakemake_internals import NO_TARGET, REFUSAL, STOPPING
from bdc_capacity.runner.summary import failure, summary
from bdc_capacity.store.files import write_text

log = logging.getLogger(__name__)
TICK_SECONDS = 0.2
# For Snakemake to cancel the jobs that it has submitted, and to tidy up if we cancel them.
STOP_SECONDS, SLURM_SECONDS = 60, 2


@contextmanager
def _caught_signals() -> Iterator[list[int]]:
    """The requests to end that have come so far. Under nohup a hang-up is none."""
    caught: list[int] = []
    numbers = [signal.SIGINT, signal.SIGTERM]
    numbers += [] if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN else [signal.SIGHUP]
    usual = {each: signal.signal(each, lambda number, _: caught.append(number)) for each in numbers}
    try:
        yield caught
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)


def _command(process: psutil.Process) -> list[str]:
    """Empty once it has ended."""
    with suppress(psutil.Error):
        return process.cmdline()
    return []


def _submits(process: psutil.Process) -> bool:
    return "sbatch" in " ".join(_command(process)[:3])


def _stop(process: subprocess.Popen[bytes], output: Path, slurm_tag: Callable[[], str]) -> None:
    """SIGINT has Snakemake cancel its cluster jobs. It waits for local ones, so we end those.

    With Slurm it is not waited for, since it would go on submitting, and we cancel the jobs.
    """
    family: set[psutil.Process] = set()
    began, interrupted = time.monotonic(), False
    while process.poll() is None:
        if overdue := time.monotonic() - began > (SLURM_SECONDS if slurm_tag() else STOP_SECONDS):
            process.send_signal(signal.SIGSTOP)  # so that it starts nothing more
        with suppress(psutil.Error):
            family.update(psutil.Process(process.pid).children(recursive=True))
        if overdue:
            break
        time.sleep(TICK_SECONDS)
        # A terminal's Ctrl-C reaches Snakemake too, and a second one would cut its work short.
        if not interrupted and STOPPING not in output.read_bytes():
            process.send_signal(signal.SIGINT)
        interrupted = True
        for each in family:
            if "bdc_capacity" in _command(each):
                with suppress(psutil.Error):
                    each.terminate()
    process.kill()
    process.wait()
    # A submission that is cut short could still reach the queue, after we have emptied it.
    while any(_submits(each) for each in family) and time.monotonic() - began < STOP_SECONDS:
        time.sleep(TICK_SECONDS)
    for each in family:
        with suppress(psutil.Error):
            each.kill()


def _pass_on(output: Path, status: int) -> tuple[str, int]:
    """For a call that started no job: a refusal in one line, or else what Snakemake said."""
    text = output.read_text(errors="replace")
    output.unlink()
    if status and (refusal := REFUSAL.search(text)):
        raise BdcError(refusal[1])
    if status and (unknown := NO_TARGET.search(text)):
        raise BdcError(f"there is no target {unknown[1]!r} (see `bdc reproduce --help`)")
    sys.stderr.write(text)
    return "", min(abs(status), 1)


def supervise(
    command: list[str], environment: dict[str, str], logs: Path, folders: list[Path]
) -> tuple[str, int]:
    """Show the progress of a run that writes to these folders.

    Returns its summary or its failure, with the exit status.
    """
    output, run = logs / f"bdc-{time.strftime('%Y%m%d-%H%M%S')}-{os.getpid()}.log", Run()
    write_text(output, "")
    with (
        _caught_signals() as caught,
        tempfile.NamedTemporaryFile(dir=logs, suffix=".events") as feed,
        output.open("ab") as file,
    ):

        def slurm_tag() -> str:
            hear()
            return run.plan.get("slurm_tag", "")

        def hear() -> None:
            for event in events.new_events(feed):
                run.take(event, time.monotonic())

        environment = environment | {events.VARIABLE: os.path.realpath(feed.name)}
        process, bar = subprocess.Popen(command, env=environment, stderr=file), Bar(run, output)
        try:
            while not caught and process.poll() is None:
                time.sleep(TICK_SECONDS)
                hear()
                bar.show(time.monotonic())
        finally:
            _stop(process, output, slurm_tag)
            cancels = slurm_tag() and process.returncode
            left = slurm.cancel(Path(run.plan["results"]), slurm_tag()) if cancels else ""
    if left:
        log.warning(left)
    if caught:
        state = "interrupted" if left else "stopped"
        return f"bdc: {state}; the same command goes on from here", 128 + caught[0]
    causes = (error["full_disk"] for error in run.failed.values() if "full_disk" in error)
    if process.returncode and (cause := next(causes, "") or full_disk([*folders, logs])):
        return f"bdc: error: {cause}\nWhat is finished is kept. Make room, and run this again.", 1
    if not run.plan or run.plan["dry"]:
        return _pass_on(output, process.returncode)
    if process.returncode:
        return failure(run, output), 1
    return summary(run, output, time.monotonic()), 0
