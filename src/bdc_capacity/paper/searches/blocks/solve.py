"""One cell from end to end: choose a solver, iterate, and hand back bounds with their witness."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT, Checkpoint
from bdc_capacity.paper.results import CellBound
from bdc_capacity.paper.searches.blocks import cost
from bdc_capacity.paper.searches.blocks.blahut_arimoto import State, enclose, first_state
from bdc_capacity.paper.searches.blocks.channel import CellChannel
from bdc_capacity.paper.searches.blocks.plain_channel import PlainChannel
from bdc_capacity.paper.searches.blocks.saved_state import (
    NAME,
    reached_tolerance,
    saved_state,
    state_arrays,
)
from bdc_capacity.proof.blocks.limits import closed_form
from bdc_capacity.proof.blocks.orbits import orbits
from bdc_capacity.proof.blocks.precision import cell_margin, coarse_error, least_tolerance


class CellWitness(NamedTuple):
    """The output distribution of the upper bound, and the point (beta, phi) of the lower bound."""

    output: Floats
    point: Floats


def make_channel(
    n: int,
    k: int,
    solver: str,
    threads: int,
    checkpoint: Checkpoint = NO_CHECKPOINT,
    coarse: bool = False,
) -> CellChannel:
    """Each solver is imported only when it is used: most cells are quicker than importing numba."""
    if solver == "sparse":
        from bdc_capacity.paper.searches.blocks.sparse import SparseChannel

        return SparseChannel(n, k, threads)
    if solver != "lno":
        from bdc_capacity.paper.searches.blocks.reference import MatrixChannel, OracleChannel

        return MatrixChannel(n, k) if solver == "algorithm1" else OracleChannel(n, k)
    if n < cost.SMALLEST_TUNED_N:
        return PlainChannel(n, k)
    from bdc_capacity.paper.searches.blocks.lno import LnoChannel

    return LnoChannel(n, k, threads, checkpoint, coarse)


def _has_floor(n: int, k: int, checkpoint: Checkpoint) -> bool:
    """Whether to bound the row entropies. Whichever way an earlier release began is finished."""
    if cost.has_floor(n, k):
        return not checkpoint.restore("entropies_0")
    return checkpoint.restore("prefix")


def _on_a_list(
    n: int,
    k: int,
    tolerance: float,
    threads: int,
    checkpoint: Checkpoint,
    state: State,
    enough: Callable[[State], bool],
) -> tuple[State, float]:
    """The LNO solver with a sieve, and the margin of its bounds."""
    from bdc_capacity.paper.searches.blocks.sieve import FloorSieve, Sieve, StoredSieve
    from bdc_capacity.paper.searches.blocks.sieved_search import enclose_by_sieve, light_error

    margin = cell_margin(n, k) + light_error(tolerance)
    if _has_floor(n, k, checkpoint):
        sieve: Sieve = FloorSieve(n, k, threads, checkpoint)
    else:
        coarse = cost.is_coarse(n, k, tolerance)
        entropies = make_channel(n, k, "lno", threads, checkpoint, coarse).row_entropy()
        sieve, margin = StoredSieve(n, k, threads, entropies), margin + coarse * coarse_error(n, k)
    return enclose_by_sieve(sieve, tolerance, margin, state, checkpoint, enough), margin


def solve_cell(
    n: int,
    k: int,
    tolerance: float,
    solver: str,
    threads: int,
    checkpoint: Checkpoint = NO_CHECKPOINT,
    enough: Callable[[State], bool] = lambda state: False,
) -> tuple[CellBound, CellWitness]:
    """Bound C_{n,k} to within the tolerance, or until a state is `enough`.

    A tighter result in the checkpoint is proved again, with the precision that found it.
    """
    cost.require_cell(n, k, tolerance, solver)
    tolerance = min(tolerance, max(reached_tolerance(checkpoint), least_tolerance(n, k)))
    plan = cost.plan(n, k, tolerance, solver, threads)
    if (value := closed_form(n, k)) is not None:
        bound = CellBound(n, k, float(value), float(value), plan.solver, 0)
        return bound, CellWitness(np.empty(0), np.empty(0))

    def save(state: State) -> None:
        checkpoint.offer(NAME, **state_arrays(state))

    if plan.solver == "lno" and (cost.is_listed(n, k) or checkpoint.restore("prefix")):
        start = saved_state(checkpoint, outputs := len(orbits(k)[1])) or first_state(outputs)
        state, margin = _on_a_list(n, k, tolerance, plan.threads, checkpoint, start, enough)
    else:
        coarse = plan.solver == "lno" and cost.is_coarse(n, k, tolerance)
        channel = make_channel(n, k, plan.solver, plan.threads, checkpoint, coarse)
        margin = cell_margin(n, k) + coarse * coarse_error(n, k)
        saved = saved_state(checkpoint, len(channel.output_sizes))
        state = enclose(channel, tolerance, margin, saved, save, enough)
    state.reached = max(tolerance, state.gap(margin))
    checkpoint.keep(NAME, **state_arrays(state))
    bound = CellBound(n, k, *state.enclosure(margin), plan.solver, state.iterations)
    return bound, CellWitness(state.best_output, state.best_point)
