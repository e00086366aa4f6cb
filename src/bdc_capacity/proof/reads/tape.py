"""The edges of one pruned trellis, kept so that many strands can be drawn and scored quickly.

Its last layer has one node. An edge has its share of the weight of the node that it leads to, so a
walk back from the last node draws a strand from q.
"""

import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline
from bdc_capacity.proof.finite.draws import random_share

ANY, MOST_EDGES = -1, 1 << 22
EDGE = np.dtype([("share", float), ("start", np.uint32), ("end", np.uint32), ("symbol", np.int64)])


class Tape(NamedTuple):
    edges: np.ndarray  # of EDGE. The symbol is ANY, but in the first layer of each input symbol
    bounds: Ints  # [layer]: where its edges begin; and then where the last ones end
    values: Floats  # [layer % 2, node]


@inline
def draw_from_tape(tape: Tape, random: np.ndarray, strand: Ints) -> None:
    node, place = 0, len(strand)
    for layer in range(len(tape.bounds) - 2, -1, -1):
        left, chosen = random_share(random), 0
        for edge in range(tape.bounds[layer], tape.bounds[layer + 1]):
            if tape.edges[edge].end == node:
                left, chosen = left - tape.edges[edge].share, edge
                if left < 0:
                    break
        node, symbol = tape.edges[chosen].start, tape.edges[chosen].symbol
        if symbol != ANY:
            place -= 1
            strand[place] = symbol


@inline
def log_on_tape(tape: Tape, strand: Ints) -> float:
    """log q(strand). A node's value is the share of its weight that spells the strand so far."""
    tape.values[0, 0], total, exponent, place = 1.0, 1.0, 0, -1
    for layer in range(len(tape.bounds) - 1):
        edges = tape.edges[tape.bounds[layer] : tape.bounds[layer + 1]]
        old, new, power = tape.values[layer % 2], tape.values[1 - layer % 2], math.frexp(total)[1]
        scale, exponent, total = math.ldexp(1.0, -power), exponent + power, 0.0
        place += edges[0].symbol != ANY
        wanted = ANY if edges[0].symbol == ANY else strand[place]
        for edge in edges:
            new[edge.end] = 0.0
        for edge in edges:
            if edge.symbol == wanted and old[edge.start] > 0:
                value = old[edge.start] * scale * edge.share
                new[edge.end], total = new[edge.end] + value, total + value
        if total < 1e-300:
            return -np.inf
    return exponent + np.log2(total)
