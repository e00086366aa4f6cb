"""A part of a run, such as the paper or the frontier. plan/parts/ has one module for each."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from bdc_capacity.plan.job import Config, Job

SUMMARY_DIGITS = 6


class Part(NamedTuple):
    """All that the workflow knows of a part, besides its rules in workflow/rules/."""

    name: str  # of its target. Its verdict is the job verify_{name}, in verified/{name}.txt.
    purpose: str  # for the list of targets in `--help`
    title: str  # in the summary of a run
    # Its jobs, for these settings and this many MB to a job. `Plan` adds its verdict.
    jobs: Callable[[Config, float], list[Job]]
    # What a run says at its end, from the results folder and the names of the run's jobs.
    summary: Callable[[Path, set[str]], Iterable[str]]
    # A run has built the part if one of its jobs has a name that begins so.
    built_by: tuple[str, ...]
    # `verify` covers the part if one of these rules is asked for, or if its first table exists.
    rules: tuple[str, ...]
    # `publish` copies these files of the results folder, and the part's certificates.
    tables: tuple[str, ...]
    # It first removes the published files that match these patterns.
    replaces: tuple[str, ...]
    # The job with this name outside the settings, if the part has one, as for a single cell.
    unlisted: Callable[[Config, str, float], Job | None] = lambda config, name, have_mb: None


def figure_job(config: Config, name: str) -> Job:
    return Job(f"figures/{name}", {"miniature": config["miniature"]})
