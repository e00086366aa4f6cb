"""The state of a cell's iteration as the arrays of a checkpoint."""

import logging
from typing import Any

import numpy as np

from bdc_capacity.jobs.momentum import Momentum
from bdc_capacity.numerics.checkpoint import Checkpoint
from bdc_capacity.paper.searches.blocks.blahut_arimoto import State, first_state
from bdc_capacity.proof.blocks.precision import MIN_PROBABILITY

log = logging.getLogger(__name__)
NAME = "state"
RATE = "draft_rate"  # which no reader takes for a bound


def state_arrays(state: State) -> dict[str, np.ndarray]:
    fields = vars(state) | vars(state.search)
    del fields["search"]
    fields[RATE] = fields.pop("rate")
    return {name: np.asarray(value) for name, value in fields.items()}


def saved_state(checkpoint: Checkpoint, outputs: int) -> State:
    """The state to go on from, or else the first, for this many classes of outputs."""
    point, previous, best = np.zeros((3, outputs + 1))
    arrays = state_arrays(State(0, Momentum(point, previous), best, np.zeros(outputs)))
    if not checkpoint.restore(NAME, **arrays):
        return first_state(outputs)
    fields: dict[str, Any] = {name: x if x.ndim else x.item() for name, x in arrays.items()}
    search = Momentum(point, previous, fields.pop("streak"), fields.pop("score"))
    del fields["point"], fields["previous"]
    state = State(search=search, rate=fields.pop(RATE), **fields)
    is_law = state.best_output.min() >= MIN_PROBABILITY and state.best_output.max() <= 1
    if not (is_law and min(point[0], best[0], search.streak) > 0):
        log.warning("ignoring the checkpoint of the iteration: it does not fit the cell")
        return first_state(outputs)
    log.info("resuming from iteration %d", state.iterations)
    return state
