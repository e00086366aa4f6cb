"""One cell from end to end: choose a solver, iterate, and hand back bounds with their witness."""

from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.proof.cell.closed_form import closed_form
from bdc_capacity.proof.cell.precision import cell_margin, coarse_error
from bdc_capacity.results import CellBound
from bdc_capacity.solvers.cell import cost
from bdc_capacity.solvers.cell.blahut_arimoto import enclose
from bdc_capacity.solvers.cell.channel import Channel
from bdc_capacity.solvers.cell.watcher import Watcher


class CellWitness(NamedTuple):
    """The output law behind the upper end, and the point (beta, phi) behind the lower end."""

    output: Floats
    point: Floats


def make_channel(
    n: int, k: int, solver: str, threads: int, watcher: Watcher, coarse: bool = False
) -> Channel:
    """Each solver is imported only when it is used: most cells are quicker than importing numba."""
    if solver == "sparse":
        from bdc_capacity.solvers.cell.sparse import SparseChannel

        return SparseChannel(n, k, threads)
    if solver != "lno":
        from bdc_capacity.solvers.cell.reference import MatrixChannel, OracleChannel

        return MatrixChannel(n, k) if solver == "algorithm1" else OracleChannel(n, k)
    if n < cost.SMALLEST_TUNED_N:
        from bdc_capacity.solvers.cell.plain_channel import PlainChannel

        return PlainChannel(n, k)
    from bdc_capacity.solvers.cell.lno import LnoChannel

    return LnoChannel(n, k, threads, watcher, coarse)


def solve_cell(
    n: int, k: int, tolerance: float, solver: str, threads: int, watcher: Watcher | None = None
) -> tuple[CellBound, CellWitness]:
    """Enclose C_{n,k} to within the tolerance."""
    plan, watcher = cost.plan(n, k, tolerance, solver, threads), watcher or Watcher()
    if (value := closed_form(n, k)) is not None:
        bound = CellBound(n, k, float(value), float(value), plan.solver, 0)
        return bound, CellWitness(np.empty(0), np.empty(0))
    coarse = plan.solver == "lno" and cost.is_coarse(n, k, tolerance)
    channel = make_channel(n, k, plan.solver, plan.threads, watcher, coarse)
    margin = cell_margin(n, k) + coarse * coarse_error(n, k)
    saved = watcher.saved_state(len(channel.output_sizes))
    state = enclose(channel, tolerance, margin, saved, watcher.stepped, watcher.enough)
    watcher.finished(state)
    bound = CellBound(n, k, *state.enclosure(margin), plan.solver, state.iterations)
    return bound, CellWitness(state.best_output, state.best_point)
