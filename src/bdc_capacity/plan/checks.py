"""The jobs of `verify`: one for each long check, and a verdict that also does the short ones.

The check of the job NAME is called verified/NAME, and its inputs are the certificates to prove.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from bdc_capacity.plan.job import SECONDS_PER_THREAD, START_SECONDS, Config, Job, threads_for
from bdc_capacity.proof.cell.closed_form import closed_form
from bdc_capacity.proof.cell.limits import check_memory_mb
from bdc_capacity.solvers.cell.cost import check_seconds

AUDIT_MB, AUDIT_SECONDS = 1500, 3


def _check(made: Job) -> Job:
    """With the memory and the threads of the job that made the certificate."""
    inputs = (str(made.certificate),)
    return Job(
        f"verified/{made.name}", memory_mb=made.memory_mb, threads=made.threads, inputs=inputs
    )


def cell_checks(cells: list[Job], have_mb: float) -> Iterator[Job]:
    """On the threads of each cell's solver, as far as the memory allows."""
    for cell in cells:
        n, k, threads = cell.settings["n"], cell.settings["k"], cell.threads
        if closed_form(n, k) is None:
            while threads > 1 and check_memory_mb(n, k, threads) > have_mb:
                threads -= 1
            seconds, memory_mb = check_seconds(n, k), check_memory_mb(n, k, threads)
            yield replace(_check(cell), seconds=seconds, memory_mb=memory_mb, threads=threads)


def witness_check(made: Job) -> Job:
    """About half of a job's time is its search, which the check does not repeat."""
    return replace(_check(made), seconds=made.seconds / 2)


def nearby_checks(nearby: list[Job]) -> Iterator[Job]:
    """One for all the points that share their hubs. It repeats their work."""
    for _, group in groupby(nearby, lambda job: job.inputs):
        points = list(group)
        yield replace(
            _check(points[0]),
            seconds=START_SECONDS + sum(job.seconds for job in points),
            inputs=tuple(str(job.certificate) for job in points),
        )


def with_verdict(config: Config, part: str, jobs: list[Job]) -> list[Job]:
    """The jobs of a part, with its verdict in place of its short checks."""
    checks = (job for job in jobs if job.name.startswith("verified/"))
    short = {job.name: job for job in checks if job.seconds < config["local_seconds"]}
    seconds = AUDIT_SECONDS + sum(job.seconds for job in short.values())
    verdict = Job(
        f"verify_{part}",
        seconds=seconds,
        memory_mb=AUDIT_MB + max((job.memory_mb for job in short.values()), default=0),
        # One more than usual, since it runs last and the cores are free.
        threads=threads_for(config, seconds + SECONDS_PER_THREAD),
    )
    return [*(job for job in jobs if job.name not in short), verdict]
