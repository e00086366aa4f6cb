"""A job with its cost and what it asks a scheduler for, and the jobs of one part of a run."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from bdc_capacity.errors import require
from bdc_capacity.numerics.machine import require_memory

Config = dict[str, Any]
START_SECONDS = 1.3  # of Python, for a job that imports scipy, pandas or matplotlib
SECONDS_PER_THREAD = 60
# What a job asks a scheduler for, beside what the cost models expect.
SPARE_MEMORY, SPARE_MINUTES, SLOWER_NODE = 1.2, 5, 4
LEAST_MB = 400  # for any job, since a host's first one compiles its kernels
SNAKEMAKE_MB = 250  # for the two processes of Snakemake that run beside a submitted job
SUMMARY_DIGITS = 6


@dataclass(frozen=True)
class Job:
    """One call of a stage. Its name, such as cells/n8_k4, also names its log and its stamp."""

    name: str
    # The flags that decide the result. A result that was made with others is stale.
    settings: Mapping[str, Any] = field(default_factory=dict)
    seconds: float = START_SECONDS  # on one thread
    memory_mb: float = 300
    threads: int = 1
    # Files under the results folder. `result` is what a solver finds; other jobs only derive files
    # from those. `inputs` are given only where the wildcards of the rule do not determine them.
    result: str | None = None
    certificate: str | None = None
    inputs: tuple[str, ...] = ()
    resumes: bool = False  # from a checkpoint
    short_seconds: float = 5  # if it takes less, a worker runs it, which has started Python already

    def minutes(self, threads: int) -> float:
        """The time to ask for, if the scheduler has no limit."""
        return SPARE_MINUTES + SLOWER_NODE * self.seconds / threads / 60

    def legs(self, max_runtime: int) -> int:
        """How many submissions it may take to finish within a limit on each."""
        limited = max_runtime and self.resumes
        return math.ceil(self.minutes(self.threads) / max_runtime) if limited else 1

    def asked_minutes(self, threads: int, attempt: int, max_runtime: int) -> int:
        minutes = math.ceil(self.minutes(threads) * 2 ** min(attempt - 1, 20))
        return min(minutes, max_runtime or minutes)

    def asked_mb(self, attempt: int, max_runtime: int, have_mb: int) -> int:
        """Doubled at each retry, except at those that the time limit explains."""
        doublings = max(0, attempt - self.legs(max_runtime))
        own_mb = SPARE_MEMORY * max(self.memory_mb, LEAST_MB) * 2**doublings
        return min(have_mb, math.ceil(own_mb) + SNAKEMAKE_MB)

    def require_fit(self, have_mb: float, max_runtime: int) -> None:
        if self.result:
            require_memory(f"job {self.name}", self.memory_mb, have_mb)
        minutes = self.seconds / self.threads / 60
        require(
            self.resumes or minutes <= (max_runtime or math.inf),
            f"job {self.name} takes about {minutes:,.0f} minutes and cannot resume,"
            f" but max_runtime is {max_runtime}",
        )


class Part(NamedTuple):
    """All that the workflow knows of a subject, besides its rules. `runner.plan.PARTS` finds it."""

    name: str  # of its target. Its verdict is the job verify_{name}, in verified/{name}.txt.
    place: int  # among the parts, in `--help` and in the summary of a run
    purpose: str  # for the list of targets in `--help`
    title: str  # in the summary of a run
    # Its jobs, for these settings and this many MB to a job. `Plan` adds its verdict.
    jobs: Callable[[Config, float], list[Job]]
    # What a run says at its end, from the results folder and the names of the run's jobs.
    summary: Callable[[Path, set[str]], Iterable[str]]
    # `verify` covers the part if one of these rules is asked for, or if its first table exists.
    rules: tuple[str, ...]
    # `publish` copies these files of the results folder, and the part's certificates.
    tables: tuple[str, ...]
    # The job with this name outside the settings, if the part has one, as for a single cell.
    unlisted: Callable[[Config, str, float], Job | None] = lambda config, name, have_mb: None


def certificate_job(name: str, settings: Config, cost: tuple[float, float], **more: Any) -> Job:
    """One whose result is its certificate. The cost is in seconds and MB."""
    file = f"certificates/{name}.json"
    return Job(name, settings, *cost, result=file, certificate=file, **more)


def figure_job(config: Config, name: str) -> Job:
    return Job(f"figures/{name}", {"miniature": config["miniature"]})


def witness_check(made: Job) -> Job:
    """The job of `verify` that proves another's certificate. It skips the search: half the time."""
    cost, inputs = (made.seconds / 2, made.memory_mb), (str(made.certificate),)
    return Job(f"verified/{made.name}", {}, *cost, threads=made.threads, inputs=inputs)


def threads_for(config: Config, seconds: float) -> int:
    return max(1, min(config["max_threads"], int(seconds / SECONDS_PER_THREAD)))


def spelled_number(text: str) -> float:
    """The number in a file's name. Each has one spelling, so that each result has one name."""
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    hint = f"write {number}" if math.isfinite(number) else "it is not a number"
    require(str(number) == text, f"no file has {text} in its name; {hint}")
    return number
