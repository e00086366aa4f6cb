"""The progress of a run, with each job weighted by its expected cost."""

import logging
from pathlib import Path
from typing import NamedTuple

from bdc_capacity.runner.events import Event, written_at

log = logging.getLogger(__name__)
WIDTH = 24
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
        self.queued: dict[str, int] = {}  # the threads of each job that has yet to begin
        self.running: dict[str, Started] = {}
        self.spent: dict[str, float] = {}  # the core-seconds that each finished job took
        self.failed: dict[str, Event] = {}

    def name(self, job: str) -> str:
        return self.plan["due"].get(job, {}).get("name", "a job")

    def take(self, event: Event, now: float) -> None:
        job = str(event.get("id"))
        self.queued.pop(job, None)
        started = self.running.pop(job, None)
        match event["event"]:
            case "plan" if not self.plan:
                self.plan, self.began = event, now
                self.work = {
                    key: it["seconds"] + LAUNCH_SECONDS for key, it in event["due"].items()
                }
            case "submit" if job in self.work:
                self.queued[job] = event["threads"]
            case "finish" if job in self.work:
                self.failed.pop(job, None)
                self.spent[job] = (
                    (now - started.at) * started.threads if started else self.work[job]
                )
            case "error":
                self.failed[job] = event
            case "note":
                log.warning(event["text"])

    def note_starts(self, now: float) -> None:
        """Snakemake announces a job as it submits it, which may be hours before it begins."""
        for job in list(self.queued):
            due = self.plan["due"][job]
            if written_at(Path(due["stamp"])) not in (None, due["old"]):
                self.running[job] = Started(now, self.queued.pop(job))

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
    """The line of progress, which is shown like any other."""

    def __init__(self, run: Run, output: Path):
        self.run, self.output = run, output
        self.share: float | None = None

    def show(self, now: float) -> None:
        run = self.run
        if not run.work or run.plan["dry"]:
            return
        if self.share is None:
            log.info("running %d jobs; the full log is %s", len(run.work), self.output)
        run.note_starts(now)
        share, left = run.progress(now)
        self.share = max(self.share or 0.0, share)  # a revised pace does not move the bar back
        filled = int(WIDTH * self.share)
        line = f"[{'#' * filled}{'.' * (WIDTH - filled)}] {int(100 * self.share):3d}%"
        line += f" of the work, {len(run.spent)}/{len(run.work)} jobs, about {duration(left)} left"
        line += f"  {run.name(max(run.running, key=run.work.__getitem__))}" if run.running else ""
        log.debug("%s", line, extra={"share": self.share})
