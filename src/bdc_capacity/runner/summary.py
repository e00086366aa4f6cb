"""What a run says at its end. It quotes only tables that are current."""

import os
import shlex
import time
from collections.abc import Iterator
from pathlib import Path

from bdc_capacity.runner.controller import Controller
from bdc_capacity.runner.logger_plugin import LogHandler
from bdc_capacity.runner.plan import PARTS

MOST_FAILURES, LOG_LINES = 3, 12
MINIATURE = (
    "This is a miniature: its bounds are true, but far weaker than those that `bdc bounds` gives."
)


def summary(run: Controller, verify: list[str]) -> Iterator[str]:
    """`verify` is the command that checks a run with these settings."""
    seconds = time.monotonic() - run.began
    taken = f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"
    yield f"Ran {len(run.due)} jobs in {taken}." if run.due else "Every result is up to date."
    if run.config["miniature"]:
        yield MINIATURE
    for part in PARTS:
        yield from part.summary(run.results, run.names)
    for part in PARTS:
        if f"verify_{part.name}" in run.names:
            verdict = (run.results / "verified" / f"{part.name}.txt").read_text().splitlines()[0]
            yield f"{part.title} is verified; {verdict}"
    if "upper_curve" in run.names and "verify_paper" not in run.names:
        yield f"To check these bounds from their files: {shlex.join(verify)}"
    yield f"Results: {run.results}/"
    if any(name.startswith("figures/") for name in run.names):
        yield f"Figures: {run.figures_dir}/"
    if any(job.name.startswith("publish") for job, _ in run.snakemake.jobs()):
        yield f"Published: {os.path.normpath(run.published)}/"


def print_summary(run: Controller) -> None:
    """For plain `snakemake`. `bdc reproduce` prints its own, below its progress bar."""
    if Controller.started and not hasattr(LogHandler, "latest"):
        print(*summary(run, run.snakemake.command("verify")), sep="\n", flush=True)


def failure(run: Controller, heard: LogHandler) -> Iterator[str]:
    """What the executor says of each failed job and the end of its log, or else of Snakemake's."""
    for number, record in list(heard.failed.items())[:MOST_FAILURES]:
        job = vars(record)
        yield f"bdc: FAILED {run.due[number].name if number in run.due else job['rule_name']}"
        yield from (f"  {line[:300]}" for line in (job["rule_msg"] or job["cause"]).splitlines())
        for path in filter(Path.is_file, map(Path, filter(None, job["log"]))):
            tail = path.read_text(errors="replace").splitlines()[-LOG_LINES:]
            yield from (f"{path}:", *(f"  {line[:300]}" for line in tail))
    if not heard.failed:
        yield from "\n".join(heard.output).splitlines()[-LOG_LINES:]
    yield f"{len(heard.failed)} of {len(run.due)} jobs failed. What is finished is kept."
