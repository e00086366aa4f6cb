"""Any channel as a table of states. Uniform insertions come before each move, and are not in it."""

from dataclasses import replace

import numpy as np

from bdc_capacity.numerics.rounding import exact
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.general.states import StateMove, StateTable


def _memoryless_rows(channel: Channel) -> list[tuple[str, str, float]]:
    """Each input symbol, with each string that follows its insertions, and its probability."""
    if channel.table:
        return [*channel.table]
    symbols, strings = channel.symbols()[0], replace(channel, burst=None).strings()
    words = ["", *symbols, *(a + b for a in symbols for b in symbols)]
    rows = zip(symbols, np.hstack(strings.by_length), strict=True)
    return [(u, words[s], row[s]) for u, row in rows for s in np.flatnonzero(row)]


def state_table(channel: Channel) -> StateTable:
    """With a burst, the state says whether the last symbol was deleted."""
    if channel.states:
        return channel.states
    rows = _memoryless_rows(channel)
    if channel.burst is None:
        only = tuple(StateMove("any", u, s, "any", p) for u, s, p in rows)
        return StateTable((("any", 1.0),), only)
    mean, burst, moves = channel.deleted, exact(channel.burst), []
    for state, deleted in (("deleted", burst), ("sent", mean * (1 - burst) / (1 - mean))):
        moves += [StateMove(state, u, "", "deleted", float(deleted)) for u in channel.symbols()[0]]
        scale = float((1 - deleted) / (1 - mean))
        moves += [StateMove(state, u, s, "sent", float(p * scale)) for u, s, p in rows if s]
    return StateTable((("deleted", float(mean)), ("sent", float(1 - mean))), tuple(moves))
