"""A guess q(x | reads) of the strand, by the forward recursion on a pruned trellis.

Each path of the trellis spells one strand. A node has two sums over the paths that reach it: the
`weight` of all, and the `true` weight of those that spell the given x. Nothing but `true` depends
on x. So the ratio of the two sums in the last layer is a distribution of x, whichever edges were
dropped, whichever nodes were merged, and whatever the weights are.

A *guided* search also keeps the nodes and edges with the most `true` weight. It rarely loses x, so
its ratio estimates the posterior of x. But that ratio is no distribution, and gives no bound.

Each input symbol takes one layer to be chosen, and one layer for each read. A node's `fields` are
the source's state, the symbol, and a cursor for each read. A cursor is the number of outputs that
have been used, shifted by STATE_BITS, plus the channel's state. Nodes are merged by a hash that is
linear in the fields. The tests have a plain twin, which lists every strand.
"""

import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.proof.finite.draws import CodeSource
from bdc_capacity.proof.finite.limits import MAX_READS
from bdc_capacity.proof.reads.search.model import ReadModel, outlook_at, shortest_rest
from bdc_capacity.proof.reads.tape import ANY, EDGE, MOST_EDGES, Tape

STATE_BITS = 7
SOURCE, SYMBOL, CURSORS, FIELDS = 0, 1, 2, 2 + MAX_READS
NODE = np.dtype([("fields", np.int32, FIELDS)])  # as a record, it is copied in one step
MULTIPLIERS = np.array([pow(0x9E3779B97F4A7C15, 5 * k + 1, 2**63) for k in range(FIELDS)])
# Edges and true weights past these limits are dropped, so that nothing underflows or overflows.
LEAST_FLOW, MOST_FLOW, LEAST_TRUE = 1e-200, 1e10, 1e-250
ROOM = 8  # a layer may hold this many times the nodes that are kept
index = np.uint64  # numba need not test such an index for a negative sign


class Pruning(NamedTuple):
    """Any choice is sound that is not guided."""

    threshold: float  # a node or an edge is dropped below this share of the heaviest node
    nodes: int  # the most that are kept in a layer
    is_guided: bool  # then they are also kept above that share of the heaviest `true` weight


class Layer(NamedTuple):
    nodes: np.ndarray  # of NODE
    hashes: Ints
    weight: Floats
    true: Floats
    parent: Ints  # where a symbol has just been chosen


def new_layer(nodes: int) -> Layer:
    return Layer(*(np.empty(ROOM * nodes, x) for x in (NODE, np.int64, float, float, np.int64)))


@inline
def _prune(layer: Layer, count: int, pruning: Pruning, kept: Ints) -> int:
    """List the nodes that are kept, with the heaviest first, and return their number."""
    heaviest, most, most_true = 0, 0.0, LEAST_TRUE
    for node in range(count):
        if layer.weight[index(node)] > most:
            heaviest, most = node, layer.weight[index(node)]
    for node in range(count if pruning.is_guided else 0):
        most_true = max(most_true, layer.true[index(node)])
    kept[0], least, lift = heaviest, pruning.threshold * most, most / most_true
    while True:
        size = 1
        for node in range(count):
            kept[index(size)] = node
            merit = layer.weight[index(node)]
            if pruning.is_guided:
                merit = max(merit, lift * layer.true[index(node)])
            size += (merit >= least) & (node != heaviest)
        if size <= pruning.nodes or 2 * least > most:
            return min(size, pruning.nodes)
        least *= 2


@inline
def _choose_symbol(
    old: Layer, kept: Ints, source: Floats, after: Ints, x: int, new: Layer
) -> tuple[int, int]:
    """Follow each node by each symbol. Returns the new nodes, and the power of 2 that is divided
    out of their true weights, which is exact. If no true weight is left, it makes no node.
    """
    share, made = 0.0, 0
    for node in kept:
        share = max(share, old.true[node] / old.weight[node])
    if share == 0:
        return 0, 0
    power = math.frexp(share)[1]
    scale = math.ldexp(1.0, -power)
    for node in kept:
        state = index(old.nodes[node].fields[SOURCE])
        for symbol in range(source.shape[1]):
            probability = source[state, symbol]
            if probability > 0:
                at, made = index(made), made + 1
                new.nodes[at] = old.nodes[node]
                new.nodes[at].fields[SOURCE] = after[state, symbol]
                new.nodes[at].fields[SYMBOL] = symbol
                moved = (after[state, symbol] - np.int64(state)) * MULTIPLIERS[SOURCE]
                new.hashes[at] = old.hashes[node] + moved + symbol * MULTIPLIERS[SYMBOL]
                new.weight[at] = old.weight[node] * probability
                new.true[at] = old.true[node] * scale * probability * (x in (symbol, ANY))
                new.parent[at] = node
    return made, power


@inline
def _slot_of(hashed: int, slots: Ints, hashes: Ints) -> int:
    """In a table with open addressing, whose size is a power of 2. A free slot holds -1."""
    slot = hashed >> 32 & len(slots) - 1
    while slots[index(slot)] >= 0 and hashes[index(slots[index(slot)])] != hashed:
        slot = slot + 1 & len(slots) - 1
    return slot


@inline
def _advance_read(
    old: Layer,
    kept: Ints,
    pruning: Pruning,
    model: ReadModel,
    read: Ints,
    field: int,
    left: int,
    forgets: int,
    slots: Ints,
    new: Layer,
    tape: np.ndarray | None,
    edges: int,
) -> tuple[int, int]:
    """Let the symbol act on one read, with `left` inputs after it. Returns the nodes and the edges.

    The last read `forgets` the symbol, so that paths with different symbols merge. The edges go
    to any tape, after the `edges` so far, as far as it has room.
    """
    for each in range(len(slots)):
        slots[index(each)] = -1
    made, room = 0, min(len(new.weight), len(slots) - 1)
    cut = true_cut = LEAST_FLOW
    now, now_place = model.outlook[left + 1], len(read) - shortest_rest(model, left + 1)
    later, later_place = model.outlook[left], len(read) - shortest_rest(model, left)
    for node in kept:
        cursor, symbol = old.nodes[node].fields[index(field)], old.nodes[node].fields[SYMBOL]
        start, state = cursor >> STATE_BITS, cursor & (1 << STATE_BITS) - 1
        rest = old.hashes[node] - cursor * MULTIPLIERS[index(field)]
        rest -= forgets * symbol * MULTIPLIERS[SYMBOL]
        share, first = old.true[node] / old.weight[node], model.first[index(state), index(symbol)]
        weight = old.weight[node] / (
            old.weight[kept[0]] * outlook_at(now, state, now_place - start)
        )
        inserted, least = 0, min(cut, true_cut / share) if pruning.is_guided else cut
        while start <= len(read):  # each further turn inserts one more symbol
            if not weight * outlook_at(now, state, now_place - start) >= least:
                break
            string = read[index(start)] if start < len(read) else model.strings[0]
            for move in range(first[index(string)], first[index(string + 1)]):
                end, after = start + model.length[index(move)], model.after[index(move)]
                flow = weight * model.weight[index(move)]
                flow *= outlook_at(later, after, later_place - end)
                if not least <= flow <= MOST_FLOW or made == room:
                    continue
                least = cut = max(cut, flow * pruning.threshold)
                if pruning.is_guided:
                    true_cut = max(true_cut, flow * share * pruning.threshold)
                    least = min(cut, true_cut / share)
                cursor, edges = end << STATE_BITS | after, edges + 1
                hashed = rest + cursor * MULTIPLIERS[index(field)]
                slot = index(_slot_of(hashed, slots, new.hashes))
                if slots[slot] < 0:
                    slots[slot], at, made = made, index(made), made + 1
                    new.nodes[at] = old.nodes[node]
                    new.nodes[at].fields[index(field)], new.hashes[at] = cursor, hashed
                    new.weight[at] = new.true[at] = 0.0
                at = index(slots[slot])
                new.weight[at] += flow
                new.true[at] += flow * share if flow * share >= LEAST_TRUE else 0.0
                if tape is not None and edges <= len(tape):
                    edge, is_first = tape[edges - 1], field == CURSORS
                    edge.share, edge.end, edge.symbol = flow, at, symbol if is_first else ANY
                    edge.start = old.parent[node] if is_first else node
            weight *= model.insertions[index(min(inserted, len(model.insertions) - 1))]
            start, inserted = start + 1, inserted + 1
    return made, edges


class Trellis(NamedTuple):
    """One thread's decoder. Its reads are as `replace_by_strings` leaves them."""

    model: ReadModel
    source: Floats  # [state, symbol]: P
    successor: Ints
    reads: Ints
    sizes: Ints
    layers: tuple[Layer, Layer]
    kept: Ints
    slots: Ints
    tape: Tape


def new_trellis(
    model: ReadModel, source: CodeSource, reads: Ints, sizes: Ints, nodes: int
) -> Trellis:
    """For a pruning that keeps at most so many nodes."""
    layers, kept = (new_layer(nodes), new_layer(nodes)), np.empty(ROOM * nodes + 1, np.uint32)
    slots = np.empty(1 << (ROOM * nodes + 128).bit_length(), np.int32)
    bounds = np.zeros((len(model.outlook) - 1) * len(sizes) + 2, np.int64)
    tape = Tape(np.empty(MOST_EDGES, EDGE), bounds, np.empty((2, ROOM * nodes)))
    return Trellis(
        model, source.probabilities(), source.successor, reads, sizes, layers, kept, slots, tape
    )


@kernel
def log_guess(
    trellis: Trellis, pruning: Pruning, strand: Ints, stop: np.ndarray, tape: np.ndarray | None
) -> tuple[float, int]:
    """At most log q(strand | reads), rounding included; and the number of edges that it took.

    A strand of ANY stands for all. It fills a `tape`, the edges of the trellis's own, unless the
    result is minus infinity. With None in its place, a faster kernel is compiled.
    """
    model, source, successor, reads, sizes, (old, new), kept, slots, (_, bounds, _) = trellis
    count, exponent, edges = 1, 0, 0
    old.nodes[0].fields[:], old.hashes[0], old.weight[0], old.true[0] = 0, 0, 1.0, 1.0
    for t in range(len(strand)):
        nodes = kept[: _prune(old, count, pruning, kept)]
        count, power = _choose_symbol(old, nodes, source, successor, strand[t], new)
        old, new, exponent, left = new, old, exponent + power, len(strand) - 1 - t
        for k in range(len(sizes)):
            if not count or stop[0]:
                return -np.inf, edges
            nodes, size = kept[: _prune(old, count, pruning, kept)], 128
            while size < ROOM * len(nodes):
                size *= 2
            read, forgets, before = reads[k, : sizes[k]], k == len(sizes) - 1, edges
            count, edges = _advance_read(
                old,
                nodes,
                pruning,
                model,
                read,
                CURSORS + k,
                left,
                forgets,
                slots[:size],
                new,
                tape,
                edges,
            )
            old, new = new, old
            if tape is not None:
                for edge in tape[before:edges]:
                    edge.share /= old.weight[edge.end]
                bounds[t * len(sizes) + k + 1] = edges
        if not count or (tape is not None and len(tape) < edges + count):
            return -np.inf, edges
    total = true = 0.0
    for node in range(count):
        total, true = total + old.weight[node], true + old.true[node]
    if tape is not None:
        for node, edge in enumerate(tape[edges : edges + count]):
            edge.share, edge.start, edge.end, edge.symbol = old.weight[node] / total, node, 0, ANY
        bounds[-1] = edges + count
    rounding = 1e-14 * edges + 1e-9
    return exponent + np.log2(true) - np.log2(total) - rounding, edges
