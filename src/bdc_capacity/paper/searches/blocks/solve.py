"""One cell from end to end: search with a solver, and have `proof.blocks` bound what it found."""

from collections.abc import Callable
from functools import partial

import numpy as np

from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT, Checkpoint
from bdc_capacity.paper.results import CellBound
from bdc_capacity.paper.searches.blocks import cost
from bdc_capacity.paper.searches.blocks.blahut_arimoto import State, iterate
from bdc_capacity.paper.searches.blocks.channel import CellChannel
from bdc_capacity.paper.searches.blocks.lno import TableChannel
from bdc_capacity.paper.searches.blocks.reference import MatrixChannel, OracleChannel
from bdc_capacity.paper.searches.blocks.saved_state import NAME, saved_state, state_arrays
from bdc_capacity.paper.searches.blocks.sieved_search import FINE, search_by_sieve
from bdc_capacity.proof.blocks.bound import Witness, cell_enclosure, cell_inputs
from bdc_capacity.proof.blocks.limits import closed_form
from bdc_capacity.proof.blocks.precision import cell_margin, least_tolerance
from bdc_capacity.proof.blocks.sieve import Sieve


def stored_channel(n: int, k: int, solver: str, threads: int) -> CellChannel:
    """For a solver other than LNO, which finds its own row entropies."""
    if solver == "sparse":
        from bdc_capacity.paper.searches.blocks.sparse import SparseChannel  # scipy is slow to load

        return SparseChannel(n, k, threads)
    return MatrixChannel(n, k) if solver == "algorithm1" else OracleChannel(n, k)


def solve_cell(
    n: int,
    k: int,
    tolerance: float,
    solver: str,
    threads: int,
    checkpoint: Checkpoint = NO_CHECKPOINT,
    enough: Callable[[State], bool] = lambda state: False,
) -> tuple[CellBound, Witness]:
    """Bound C_{n,k} to within the tolerance, or until a state is `enough`.

    A checkpoint lends its distributions, never its bounds. A tighter result there is proved again.
    """
    plan = cost.plan(n, k, tolerance, solver, threads)
    if (value := closed_form(n, k)) is not None:
        bound = CellBound(n, k, float(value), float(value), plan.solver, 0)
        return bound, Witness(np.empty(0), np.empty(0))
    inputs = cell_inputs(n, k, plan.threads, checkpoint)
    state, margin = saved_state(checkpoint, len(inputs.sizes)), cell_margin(n, k)
    tolerance = min(tolerance, max(state.reached, least_tolerance(n, k)))
    if isinstance(inputs, Sieve):  # a replay counts the light inputs, and finds a little less
        margin += min(tolerance, FINE) / 1000

    def is_settled(state: State) -> bool:
        return state.gap(margin) <= tolerance or enough(state)

    def is_proved(state: State) -> bool:
        """If the search seems to be over, replace its own values with proved ones."""
        if not (state.iterations and is_settled(state)):
            return False
        lower, upper = cell_enclosure(inputs, Witness(state.best_output, state.best_point), -np.inf)
        state.rate, state.divergence = lower.value, upper.value
        return is_settled(state)

    def is_done() -> bool:
        checkpoint.offer(NAME, **state_arrays(state))
        return is_proved(state)

    if is_proved(state):
        pass
    elif plan.solver != "lno":
        channel = stored_channel(n, k, plan.solver, plan.threads)
        iterate(lambda _: channel, state, is_done)
    elif isinstance(inputs, Sieve):
        state = search_by_sieve(inputs, state, tolerance - 2 * margin, checkpoint, is_proved)
    else:
        iterate(partial(TableChannel, inputs), state, is_done)
    state.reached = max(tolerance, state.gap(margin))
    checkpoint.keep(NAME, **state_arrays(state))
    bound = CellBound(n, k, *state.enclosure(margin), plan.solver, state.iterations)
    return bound, Witness(state.best_output, state.best_point)
