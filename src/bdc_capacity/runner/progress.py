"""The progress of a run, with each job weighted by its expected cost."""

import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self

from bdc_capacity.runner.events import Event

WIDTH = 24
# Off a terminal, a line follows each tenth of the work, but not sooner or later than these.
SOONEST_SECONDS, LATEST_SECONDS = 5, 300
# The cost models count for as much as this many measured core-seconds.
PRIOR_SECONDS = 10
LAUNCH_SECONDS = 0.3  # that Snakemake adds to each job


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


class Started(NamedTuple):
    at: float
    threads: int


class Run:
    """What the events have told so far. Work is in the core-seconds that the cost models expect."""

    def __init__(self) -> None:
        self.plan: Event = {}
        self.began = 0.0
        self.work: dict[str, float] = {}
        self.running: dict[str, Started] = {}
        self.spent: dict[str, float] = {}  # the core-seconds that each finished job took
        self.failed: dict[str, list[str]] = {}  # with their logs

    def name(self, job: str) -> str:
        return self.plan["jobs"].get(job, {}).get("name", "a job")

    def take(self, event: Event, now: float) -> None:
        job = str(event.get("id"))
        match event["event"]:
            case "plan" if not self.plan:
                self.plan, self.began = event, now
                self.work = {
                    key: it["seconds"] + LAUNCH_SECONDS
                    for key, it in event["jobs"].items()
                    if it["due"]
                }
            case "start" if job in self.work:
                self.running[job] = Started(now, event["threads"])
            case "finish":
                self.failed.pop(job, None)
                if started := self.running.pop(job, None):
                    self.spent[job] = (now - started.at) * started.threads
            case "error":
                self.running.pop(job, None)
                self.failed[job] = event["logs"]

    def progress(self, now: float) -> tuple[float, float]:
        """The share of the work that is done, and the seconds left at the pace so far."""
        done, spent = sum(self.work[job] for job in self.spent), sum(self.spent.values())
        slowness, longest = (spent + PRIOR_SECONDS) / (done + PRIOR_SECONDS), 0.0
        for job, started in self.running.items():
            so_far = (now - started.at) * started.threads
            part = min(so_far / slowness, 0.9 * self.work[job])
            done, spent = done + part, spent + so_far
            longest = max(longest, (self.work[job] - part) * slowness / started.threads)
        total, cores = sum(self.work.values()), max(1, spent / max(now - self.began, 1e-9))
        return round(done / total, 9), max(longest, (total - done) * slowness / cores)


class Bar:
    """One live line on a terminal, and a line now and then elsewhere."""

    def __init__(self, run: Run, log: Path):
        self.run, self.log, self.live = run, log, sys.stderr.isatty()
        self.share = self.shown_share = 0.0
        self.shown_at: float | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.live:
            self._write("\r\033[K")

    def _write(self, text: str) -> None:
        with suppress(OSError):  # a closed pipe or a full disk must not end the run
            print(text, end="", file=sys.stderr, flush=True)

    def show(self, now: float) -> None:
        run = self.run
        if not run.work or run.plan["dry"]:
            return
        if self.shown_at is None:
            self._write(f"Running {len(run.work)} jobs; the full log is {self.log}\n")
            self.shown_at = now
        share, left = run.progress(now)
        self.share = max(self.share, share)  # a revised pace does not move the bar back
        filled = int(WIDTH * self.share)
        line = f"[{'#' * filled}{'.' * (WIDTH - filled)}] {int(100 * self.share):3d}%"
        line += f"  {len(run.spent)}/{len(run.work)} jobs, about {duration(left)} left"
        if self.live:
            line += (
                f"  {run.name(max(run.running, key=run.work.__getitem__))}" if run.running else ""
            )
            self._write(f"\r{line[: shutil.get_terminal_size().columns - 1]}\033[K")
            return
        moved = self.share - self.shown_share >= 0.1
        if now - self.shown_at >= (SOONEST_SECONDS if moved else LATEST_SECONDS):
            self._write(line + "\n")
            self.shown_at, self.shown_share = now, self.share
