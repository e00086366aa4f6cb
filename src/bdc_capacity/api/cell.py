"""`bdc cell`: one C_{n,k}, with the files that are asked for."""

from pathlib import Path

from bdc_capacity.errors import require
from bdc_capacity.plan.config import default
from bdc_capacity.results import CellBound
from bdc_capacity.solvers.cell.cost import plan


def user_cell(
    n: int,
    k: int,
    tolerance: float | None,
    solver: str,
    threads: int,
    files: list[Path | None],
    seconds: float | None,
) -> CellBound:
    """`files` are the output, the certificate and the checkpoints, which are `seconds` apart."""
    job = n, k, default("tolerance") if tolerance is None else tolerance, solver, threads
    plan(*job)
    seconds = default("checkpoint_seconds") if seconds is None else seconds
    require(seconds >= 0, "the seconds between checkpoints must not be negative")
    from bdc_capacity.stages.cell import run_cell  # slow to import, so bad input goes first

    return run_cell(*job, files[0], files[1], files[2], seconds)
