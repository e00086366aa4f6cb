"""`bdc cell`: the workflow's job for one C_{n,k}, with the defaults of config.yaml."""

from pathlib import Path

from bdc_capacity.plan.config import default
from bdc_capacity.results import CellBound
from bdc_capacity.stages.cell import run_cell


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
    tolerance = default("tolerance") if tolerance is None else tolerance
    seconds = default("checkpoint_seconds") if seconds is None else seconds
    return run_cell(n, k, tolerance, solver, threads, files[0], files[1], files[2], seconds)
