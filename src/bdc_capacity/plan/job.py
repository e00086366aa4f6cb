"""A job and what it costs, and what it asks a scheduler for."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from bdc_capacity.errors import require
from bdc_capacity.numerics.machine import require_memory

Config = dict[str, Any]
START_SECONDS = 1.3  # of Python, for a job that imports scipy, pandas or matplotlib
SECONDS_PER_THREAD = 60
SHORT_SECONDS = 5  # a job for a cell or run lengths that takes less is run by a worker
# What a job asks a scheduler for, beside what the cost models expect.
SPARE_MEMORY, SPARE_MINUTES, SLOWER_NODE = 1.2, 5, 4
LEAST_MB = 400  # for any job, since a host's first one compiles its kernels
SNAKEMAKE_MB = 250  # for the two processes of Snakemake that run beside a submitted job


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
    is_short: bool = False  # so that a worker process runs it, which has started Python already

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
