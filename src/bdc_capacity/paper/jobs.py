"""The jobs of the paper's run: a cell, a run-length distribution, and its rate."""

import time
from dataclasses import asdict
from pathlib import Path

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.jobs.checkpoint import saving
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.paper.law_file import read_law, write_law
from bdc_capacity.paper.results import CellBound, RateBound
from bdc_capacity.paper.searches.blocks import saved_state
from bdc_capacity.paper.searches.blocks.cost import require_cell
from bdc_capacity.paper.searches.blocks.solve import solve_cell
from bdc_capacity.paper.searches.theorem4.objective import RateModel, longest_run
from bdc_capacity.proof.blocks import table
from bdc_capacity.proof.theorem4.bound import rate_lower, ratio_lower
from bdc_capacity.proof.theorem4.channel import RepeatChannel
from bdc_capacity.proof.theorem4.law import law_mapping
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


def find_law(
    method: str,
    channel: str,
    parameter: float,
    span: float,
    law: Path,
    search: Path,
    seed: int = 0,
    hops: int = 0,
    iterations: int = 0,
    start: Path | None = None,
) -> None:
    """Run the heuristic, fit the geometric baseline, or ascend from the distribution in `start`."""
    from bdc_capacity.paper.searches.theorem4 import searches  # scipy is slow to load

    repeat = RepeatChannel(channel, parameter)
    model, penalty = RateModel(repeat, longest_run(repeat, span)), None
    if start:
        found = searches.ascend(model, read_law(start), iterations)
    elif method == "geometric":
        found = searches.best_geometric_law(model)
    else:
        found, penalty, _ = searches.search_law(model, seed, hops, iterations)
    write_law(law, law_mapping(found))
    facts = penalty, searches.information_loss(model, found), float(found @ np.arange(len(found)))
    row = zip(tables.COLUMNS["search"], (method, channel, parameter, *facts), strict=True)
    tables.write_csv(search, [dict(row)])


def with_ratio(rate: float, channel: RepeatChannel) -> RateBound:
    return RateBound(channel.kind, channel.parameter, rate, ratio_lower(rate, channel))


def law_rate(
    law: Floats, channel: RepeatChannel, method: str, certificate: Path | None
) -> RateBound:
    bound = with_ratio(rate_lower(law, channel).claim_lower(), channel)
    if certificate:
        write_record(
            certificate,
            "law",
            code=code_hash(law_rate),
            method=method,
            channel=channel.kind,
            parameter=channel.parameter,
            lower=bound.rate,
            lengths=np.flatnonzero(law),
            probabilities=law[law > 0],
        )
    return bound


def certify_law(
    method: str, channel: str, parameter: float, law: Path, certificate: Path
) -> RateBound:
    return law_rate(read_law(law), RepeatChannel(channel, parameter), method, certificate)
