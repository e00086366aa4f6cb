"""The jobs of `verify`: one for each long check, and a verdict that also does the short ones."""

from typing import NamedTuple

from bdc_capacity.plan.job import Config, Job, threads_for
from bdc_capacity.proof.cell.limits import check_memory_mb
from bdc_capacity.solvers.cell.cost import CLOSED_FORM, check_seconds

AUDIT_MB, AUDIT_SECONDS = 1500, 3


class Check(NamedTuple):
    job: Job
    certificates: list[str]


def cell_check(cell: Job, have_mb: float) -> Check:
    """On the threads of its solver, as far as the memory allows."""
    n, k, threads = cell.settings["n"], cell.settings["k"], cell.threads
    if cell.choices.get("solver", CLOSED_FORM) == CLOSED_FORM:
        return Check(Job(f"verified/{cell.name}", seconds=0), [])
    while threads > 1 and check_memory_mb(n, k, threads) > have_mb:
        threads -= 1
    cost = check_seconds(n, k), check_memory_mb(n, k, threads), threads
    job = Job(f"verified/{cell.name}", {}, "", *cost)
    return Check(job, [f"certificates/{cell.name}.npz"])


def witness_check(made: Job, certificates: list[str]) -> Check:
    """About half of a job's time is its search. A nearby job has none."""
    seconds = made.seconds / (1 if made.name.startswith("nearby/") else 2)
    cost = seconds, made.memory_mb, made.threads
    return Check(Job(f"verified/{made.name}", {}, " ".join(certificates), *cost), certificates)


class Checks(NamedTuple):
    """Those of one part of a run."""

    apart: list[Check]
    together: list[Job]

    @classmethod
    def of(cls, config: Config, checks: list[Check]) -> "Checks":
        least = config["local_seconds"]
        checks = [check for check in checks if check.certificates]
        apart = [check for check in checks if check.job.seconds >= least]
        return cls(apart, [check.job for check in checks if check.job.seconds < least])

    def verdict(self, config: Config, name: str, context: str) -> Job:
        seconds = AUDIT_SECONDS + sum(job.seconds for job in self.together)
        memory_mb = AUDIT_MB + max((job.memory_mb for job in self.together), default=0)
        return Job(name, {}, context, seconds, memory_mb, threads_for(config, seconds))
