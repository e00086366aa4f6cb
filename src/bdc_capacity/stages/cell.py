"""The job of one cell."""

import time
from dataclasses import asdict
from pathlib import Path

from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.results import CellBound
from bdc_capacity.solvers.cell.solve import solve_cell
from bdc_capacity.stages.cell_checkpoint import Checkpoint
from bdc_capacity.store import tables
from bdc_capacity.store.archive import write_record
from bdc_capacity.store.files import require_writable
from bdc_capacity.version import __version__


def run_cell(
    n: int,
    k: int,
    tolerance: float,
    solver: str,
    threads: int,
    output: Path | None,
    certificate: Path | None,
    checkpoints: Path | None,
    checkpoint_seconds: float,
) -> CellBound:
    """Solve a cell and write the files that are asked for."""
    for path in filter(None, (output, certificate)):
        require_writable(path)
    started = time.monotonic()
    checkpoint = Checkpoint(checkpoints, n, k, checkpoint_seconds) if checkpoints else None
    bound, witness = solve_cell(n, k, tolerance, solver, threads, checkpoint)
    seconds = round(time.monotonic() - started, 2)
    fields = asdict(bound) | {"tolerance": tolerance}
    if certificate:
        write_record(
            certificate,
            "cell",
            code=code_hash("solvers.cell.solve"),
            **fields,
            **witness._asdict(),
        )
    if output:
        origin = {
            "version": __version__,
            "code": code_hash("solvers.cell.solve"),
            "format": tables.FORMAT,
        }
        tables.write_csv(output, [fields | {"seconds": seconds} | origin])
    if checkpoint:
        checkpoint.drop_entropies()
    return bound
