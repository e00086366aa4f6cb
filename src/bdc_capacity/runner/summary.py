"""What `bdc reproduce` says at the end. It quotes only tables that are current."""

from collections.abc import Iterator
from pathlib import Path

from bdc_capacity.plan.all_jobs import PARTS
from bdc_capacity.progress import plain_lines
from bdc_capacity.runner.progress import Run, duration

MOST_FAILURES, LOG_LINES = 3, 12
MINIATURE = (
    "This is a miniature: its bounds are true, but far weaker than those that `bdc bounds` gives."
)


def _shown(path: str | Path) -> Path:
    return (
        Path(path).relative_to(Path.cwd()) if Path(path).is_relative_to(Path.cwd()) else Path(path)
    )


def _verdicts(results: Path, jobs: set[str]) -> Iterator[str]:
    for part in PARTS:
        if f"verify_{part.name}" in jobs:
            verdict = plain_lines((results / "verified" / f"{part.name}.txt").read_text())[0]
            yield f"{part.title} is verified; {verdict}"
        elif any(job.startswith(part.built_by) for job in jobs):
            yield f"{part.title} was not verified by this run; the target `verify` does that"


def summary(run: Run, log: Path, now: float) -> str:
    results, jobs = Path(run.plan["results"]), set(run.plan["names"])
    lines = [
        f"Ran {len(run.work)} jobs in {duration(now - run.began)}."
        if run.work
        else "Every result is up to date.",
        *[MINIATURE] * run.plan["miniature"],
        *(line for part in PARTS for line in part.summary(results, jobs)),
        *_verdicts(results, jobs),
        f"Results: {_shown(results)}/",
    ]
    if any(job.startswith("figures/") for job in jobs):
        lines.append(f"Figures: {_shown(run.plan['figures'])}/")
    if run.plan["publishes"]:
        lines.append(f"Published: {_shown(run.plan['published'])}/")
    return "\n".join([*lines, f"Log: {log}"])


def _tail(path: Path) -> list[str]:
    lines = plain_lines(path.read_text(errors="replace")) if path.is_file() else []
    return [f"  {line[:300]}" for line in lines[-LOG_LINES:]]


def failure(run: Run, log: Path) -> str:
    """What the executor says of each failed job and the end of its log, or else of Snakemake's."""
    lines, told = list[str](), False
    for job, error in list(run.failed.items())[:MOST_FAILURES]:
        details = [f"  {line}" for line in error["reason"].splitlines()]
        for path in error["logs"]:
            details += [f"{_shown(path)}:", *tail] if (tail := _tail(Path(path))) else []
        lines, told = [*lines, f"bdc: FAILED {run.name(job)}", *details], told or bool(details)
    if len(run.failed) > MOST_FAILURES:
        lines.append(f"bdc: and {len(run.failed) - MOST_FAILURES} more jobs")
    if not told:
        lines += ["bdc: Snakemake's last words:", *_tail(log)]
    return "\n".join([*lines, f"What is finished is kept. The full log is {log}"])
