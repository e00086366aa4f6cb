"""Running Snakemake with its output in a file, and ending it and its jobs when we are ended."""

import json
import logging
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import psutil

from bdc_capacity.errors import BdcError
from bdc_capacity.runner import events
from bdc_capacity.runner.progress import Bar, Run
from bdc_capacity.runner.summary import failure, summary
from bdc_capacity.store.files import write_text

log = logging.getLogger(__name__)
TICK_SECONDS = 0.2
STOP_SECONDS = 60  # for Snakemake to cancel the jobs that it has submitted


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


def _stop(process: subprocess.Popen[bytes], output: Path) -> None:
    """SIGINT has Snakemake cancel its cluster jobs. It waits for local ones, so we end those."""
    family: set[psutil.Process] = set()
    deadline, interrupted = time.monotonic() + STOP_SECONDS, False
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(psutil.Error):
            family.update(psutil.Process(process.pid).children(recursive=True))
        time.sleep(TICK_SECONDS)
        # A terminal's Ctrl-C reaches Snakemake too, and a second one would cut its work short.
        if not interrupted and b"Terminating processes" not in output.read_bytes():
            process.send_signal(signal.SIGINT)
        interrupted = True
        for each in family:
            with suppress(psutil.Error):
                if "bdc_capacity" in each.cmdline():
                    each.terminate()
    process.kill()
    process.wait()
    for each in family:
        with suppress(psutil.Error):
            each.kill()


def _take_events(file: IO[bytes], run: Run) -> None:
    while (line := file.readline()).endswith(b"\n"):
        event = json.loads(line)
        if event["event"] == "note":
            log.warning(event["text"])
        run.take(event, time.monotonic())
    file.seek(-len(line), os.SEEK_CUR)


def _pass_on(output: Path, status: int) -> tuple[str, int]:
    """For a call that started no job: a refusal in one line, or else what Snakemake said."""
    text = output.read_text(errors="replace")
    output.unlink()
    if status and (
        refusal := re.search(r"(?m)^(?:bdc|\S*snakemake\S*|__main__\.py): error: (.*)", text)
    ):
        raise BdcError(refusal[1])
    if status and (unknown := re.search(r"No rule to produce (.*?) \(if", text)):
        raise BdcError(f"there is no target {unknown[1]!r} (see `bdc reproduce --help`)")
    sys.stderr.write(text)
    return "", min(abs(status), 1)


def supervise(command: list[str], environment: dict[str, str], logs: Path) -> tuple[str, int]:
    """Show the progress of a run, and return its summary or its failure with the exit status."""
    output, run = logs / f"bdc-{time.strftime('%Y%m%d-%H%M%S')}-{os.getpid()}.log", Run()
    write_text(output, "")
    with (
        _caught_signals() as caught,
        tempfile.NamedTemporaryFile(dir=logs, suffix=".events") as feed,
        output.open("ab") as file,
        Bar(run, output) as bar,
    ):
        environment = environment | {events.VARIABLE: os.path.realpath(feed.name)}
        process = subprocess.Popen(command, env=environment, stderr=file)
        try:
            while not caught and process.poll() is None:
                time.sleep(TICK_SECONDS)
                _take_events(feed, run)
                bar.show(time.monotonic())
        finally:
            _stop(process, output)
        _take_events(feed, run)
    if caught:
        return "bdc: stopped; the same command goes on from here", 128 + caught[0]
    if not run.plan or run.plan["dry"]:
        return _pass_on(output, process.returncode)
    if process.returncode:
        return failure(run, output), 1
    return summary(run, output, time.monotonic()), 0
