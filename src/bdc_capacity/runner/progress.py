"""The progress of a run, with each job weighted by its expected cost."""

import logging
from pathlib import Path
from typing import NamedTuple

from bdc_capacity.runner.events import Event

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
        self.running: dict[str, Started] = {}
        self.spent: dict[str, float] = {}  # the core-seconds that each finished job took
        self.failed: dict[str, list[str]] = {}  # with their logs
        self.slurm_tag = self.full_disk = ""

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
                elif job in self.work:  # some executors do not say when a job starts
                    self.spent[job] = self.work[job]
            case "error":
                self.running.pop(job, None)
                self.failed[job] = event["logs"]
            case "note":
                log.warning(event["text"])
            case "slurm":
                self.slurm_tag = event["tag"]
            case "full":
                self.full_disk = event["text"]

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
        share, left = run.progress(now)
        self.share = max(self.share or 0.0, share)  # a revised pace does not move the bar back
        filled = int(WIDTH * self.share)
        line = f"[{'#' * filled}{'.' * (WIDTH - filled)}] {int(100 * self.share):3d}%"
        line += f"  {len(run.spent)}/{len(run.work)} jobs, about {duration(left)} left"
        line += f"  {run.name(max(run.running, key=run.work.__getitem__))}" if run.running else ""
        log.debug("%s", line, extra={"share": self.share})
