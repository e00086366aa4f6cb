"""Any channel as one finite-state machine, and the drawing of a read from it.

Before each input symbol, uniform output symbols are inserted, each time with one probability. Then
the machine makes a move, which gives a string and the next state. State 0 is only ever the first,
and mixes the moves of the channel's possible first states.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline
from bdc_capacity.proof.finite.draws import (
    BITS,
    NO_LIMIT,
    draw,
    insertion_of,
    random_bits,
    thresholds,
)
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.reads.state_table import state_table


class Machine(NamedTuple):
    """The moves of [state, symbol] are those from first[state, symbol] to before `last`."""

    outputs: int
    insertion: float
    most_insertions: int
    first: Ints
    last: Ints
    # By move:
    probability: Floats
    threshold: Ints  # of the moves so far of its state and symbol, for `draw`
    after: Ints
    string_length: Ints
    string: Ints  # [move, place]


def machine_of(channel: Channel) -> Machine:
    table, (inputs, outputs) = state_table(channel), channel.symbols()
    number = {name: index for index, name in enumerate(table.names(), 1)}
    rows: dict[tuple[int, int], dict[tuple[str, int], float]]
    rows = defaultdict(lambda: defaultdict(float))
    for move in table.moves:
        symbol, outcome = inputs.index(move.symbol), (move.string, number[move.after])
        rows[number[move.state], symbol][outcome] += move.probability
        for share in (share for name, share in table.start if name == move.state):
            rows[0, symbol][outcome] += share * move.probability
    ordered = [{x: p for x, p in rows[key].items() if p} for key in sorted(rows)]
    outcomes = [outcome for row in ordered for outcome in row]
    weights = [np.array([*row.values()]) for row in ordered]
    counts = np.array([*map(len, ordered)]).reshape(-1, len(inputs))
    last = counts.cumsum().reshape(counts.shape)
    strings = np.zeros((len(outcomes), max(1, *(len(text) for text, _ in outcomes))), np.int64)
    for row, (text, _) in zip(strings, outcomes, strict=True):
        row[: len(text)] = [*map(outputs.index, text)]
    return Machine(
        outputs=max(2, len(outputs)),
        insertion=insertion_of(channel),
        most_insertions=min(NO_LIMIT, channel.max_insertions or NO_LIMIT),
        first=last - counts,
        last=last,
        probability=np.concatenate([row / row.sum() for row in weights]),
        threshold=np.concatenate([*map(thresholds, weights)]),
        after=np.array([after for _, after in outcomes]),
        string_length=np.array([len(text) for text, _ in outcomes]),
        string=strings,
    )


@inline
def draw_read(random: np.ndarray, machine: Machine, strand: Ints, read: Ints) -> int:
    """Returns its length, or -1 if it does not fit."""
    size, state, room = 0, 0, len(read) - machine.string.shape[1]
    insertion = int(machine.insertion * 2**BITS)
    for symbol in strand:
        inserted = 0
        while inserted < machine.most_insertions and random_bits(random) < insertion:
            if size >= room:
                return -1
            read[size] = random_bits(random) % machine.outputs
            size, inserted = size + 1, inserted + 1
        if size > room:
            return -1
        first = machine.first[state, symbol]
        move = first + draw(random, machine.threshold[first:])
        for place in range(machine.string_length[move]):
            read[size], size = machine.string[move, place], size + 1
        state = machine.after[move]
    return size
