"""A channel with states, as it is stated. docs/proof-reads.md."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats

MAX_CHANNEL_STATES, SUM_TOLERANCE = 64, 1e-9


class StateMove(NamedTuple):
    """In `state`, the input `symbol` gives the output `string` and the state `after`."""

    state: str
    symbol: str
    string: str
    after: str
    probability: float


class StateTable(NamedTuple):
    start: tuple[tuple[str, float], ...]  # each possible first state, with its probability
    moves: tuple[StateMove, ...]

    def names(self) -> list[str]:
        return sorted({move.state for move in self.moves})


def require_states(table: StateTable) -> None:
    """Every state must give every input symbol a distribution."""
    names, symbols = table.names(), {move.symbol for move in table.moves}
    most = f"a channel may have at most {MAX_CHANNEL_STATES} states, and this has {len(names)}"
    require(len(names) <= MAX_CHANNEL_STATES, most)
    for name in {move.after for move in table.moves} | {name for name, _ in table.start}:
        require(name in names, f"the state {name!r} is used but not defined")
    rows = defaultdict(list, {"start": [probability for _, probability in table.start]})
    for move in table.moves:
        rows[f"{move.symbol!r} in the state {move.state!r}"].append(move.probability)
    require(len(rows) == 1 + len(names) * len(symbols), "some state lacks an input symbol")
    for where, row in rows.items():
        is_distribution = abs(math.fsum(row) - 1) <= SUM_TOLERANCE and min(row) >= 0
        require(is_distribution, f"the probabilities of {where} are not a distribution")


def long_run(moves: Floats) -> Floats:
    """At [i, j], how often a Markov chain that starts in state i is in state j, in the long run."""
    lazy = (moves + np.eye(len(moves))) / 2
    for _ in range(64):
        lazy = lazy @ lazy
        lazy /= lazy.sum(axis=1, keepdims=True)
    return lazy


def long_run_shares(table: StateTable) -> dict[str, float]:
    """How often each state occurs, if the input is uniform."""
    names, symbols = table.names(), {move.symbol for move in table.moves}
    moves = np.zeros((len(names), len(names)))
    for move in table.moves:
        moves[names.index(move.state), names.index(move.after)] += move.probability / len(symbols)
    rows = long_run(moves)
    shares = sum((share * rows[names.index(name)] for name, share in table.start), 0 * rows[0])
    return dict(zip(names, shares.tolist(), strict=True))
