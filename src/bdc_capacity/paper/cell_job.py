"""The job of one cell."""

import time
from dataclasses import asdict
from pathlib import Path

from bdc_capacity.errors import require
from bdc_capacity.jobs.checkpoint import saving
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.paper.results import CellBound
from bdc_capacity.paper.searches.blocks import saved_state
from bdc_capacity.paper.searches.blocks.cost import require_cell
from bdc_capacity.paper.searches.blocks.solve import solve_cell
from bdc_capacity.proof.blocks import table
from bdc_capacity.store import tables
from bdc_capacity.store.archive import write_record
from bdc_capacity.store.replacing import require_outputs
from bdc_capacity.version import __version__


def run_cell(
    n: int,
    k: int,
    tolerance: float,
    solver: str,
    threads: int,
    cell: Path | None,
    certificate: Path | None,
    checkpoints: Path | None,
    checkpoint_seconds: float,
) -> CellBound:
    """Solve a cell and write the files that are asked for.

    The state of the iteration outlasts the job, so that a tighter tolerance starts from it.
    """
    require_cell(n, k, tolerance, solver)
    require(checkpoint_seconds >= 0, "the seconds between checkpoints must not be negative")
    require_outputs([cell, certificate])
    started = time.monotonic()
    # Only files need the hash, which takes longer than a small cell.
    code = code_hash(solve_cell) if cell or certificate or checkpoints else ""
    how = {"n": n, "k": k}, code, checkpoint_seconds, [saved_state.NAME], [table.SAVED]
    with saving(checkpoints, f"n{n}_k{k}", *how) as checkpoint:
        bound, witness = solve_cell(n, k, tolerance, solver, threads, checkpoint)
        seconds = round(time.monotonic() - started, 2)
        fields = asdict(bound) | {"tolerance": tolerance}
        if certificate:
            write_record(certificate, "cell", code=code, **fields, **witness._asdict())
        if cell:
            origin = {"version": __version__, "code": code, "format": tables.FORMAT}
            tables.write_csv(cell, [fields | {"seconds": seconds} | origin])
    return bound
