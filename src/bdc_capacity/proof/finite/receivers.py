"""The channels that the converse works on: one read as it is, or reads with more told beside them.

docs/proof-finite-length.md. A converse for a receiver that is told more holds for the real one.
Lowering a probability only weakens a converse, so rounding is charged here by a factor `LOWERED`.
"""

import math
from collections import defaultdict
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.numerics.rounding import exact
from bdc_capacity.proof.finite.draws import insertion_of
from bdc_capacity.proof.general.channel import Channel, Strings
from bdc_capacity.proof.reads.state_table import state_table

MAX_OUTCOMES, MAX_JOINT_STATES = 1024, 64
KEY_BITS, LOWERED = 32, 1 - 2.0**-28
Move = tuple[int, tuple[int, ...], int]  # a state, a string and the next state
Moves = tuple[dict[Move, Floats], Floats]  # their probabilities by u, and those of the first states


class Joined(NamedTuple):
    """The receiver sees the strings joined together."""

    strings: Strings
    first: Floats  # the probability of each first state

    @property
    def probability(self) -> Floats:
        """At [u, s, next state, state]. Those of `strings` have the same axes."""
        return np.hstack(self.strings.by_length)


class Separate(NamedTuple):
    """The receiver sees one outcome for each input symbol, and the states."""

    probability: Floats  # [state, u, outcome]
    after: Ints  # [state, outcome]: the next state
    first: Floats


class Outcomes(NamedTuple):
    probability: Floats  # [outcome, u]
    labels: Ints  # [outcome, any]: these add up over the reads, and only equal ones are merged


def _moves(channel: Channel) -> Moves:
    table, (inputs, outputs) = state_table(channel), channel.symbols()
    number = {name: index for index, name in enumerate(table.names())}
    moves = defaultdict[Move, Floats](lambda: np.zeros(len(inputs)))
    rows, first = defaultdict(list), np.zeros(len(number))
    for move in table.moves:
        rows[move.state, move.symbol].append(move.probability)
    totals = {key: math.fsum(row) for key, row in rows.items()}
    for state, u, string, after, probability in table.moves:
        key = number[state], tuple(map(outputs.index, string)), number[after]
        moves[key][inputs.index(u)] += probability / totals[state, u]
    for state, share in table.start:
        first[number[state]] += share
    return dict(sorted(moves.items())), first / first.sum() * LOWERED


def _with_insertions(
    channel: Channel, reads: int, moves: Moves, inserted: Floats, longest: int
) -> Joined:
    """Before each move come n symbols, each with its weight in `inserted`."""
    (chances, first), outputs, i = moves, len(inserted), insertion_of(channel)
    require_memory("the converse", 64e-6 * channel.alphabet * outputs**longest * len(first) ** 2)
    shapes = ((channel.alphabet, outputs**k, len(first), len(first)) for k in range(longest + 1))
    by_length, added = [*map(np.zeros, shapes)], np.full(1, LOWERED)
    for n in range(min(longest, channel.max_insertions or longest) + 1):
        added = np.outer(added, inserted).ravel() if n else added
        ends = 1 if n and n == channel.max_insertions else float(1 - exact(i))
        weight = ends if reads == 1 else float(1 - exact(i)) ** reads / math.factorial(n)
        for (state, string, after), probability in chances.items():
            if n + len(string) <= longest:
                number = sum(y * outputs**j for j, y in enumerate(reversed(string)))
                ending = by_length[n + len(string)][:, number :: outputs ** len(string)]
                ending[:, :, after, state] += np.outer(probability, weight * added)
    return Joined(Strings(channel.alphabet, outputs, by_length, channel.max_run or 0), first)


def _rounded(values: Floats) -> Floats:
    """To KEY_BITS bits, so that values which differ by rounding alone become equal."""
    mantissa, exponent = np.frexp(values)
    return np.ldexp(np.rint(mantissa * 2.0**KEY_BITS), exponent - KEY_BITS)


def _summed(probability: Floats, labels: Ints, keys: np.ndarray) -> Outcomes:
    """One outcome for each row of keys, in increasing order. As bytes they sort much faster."""
    rows = np.ascontiguousarray(keys, ">f8").view(f"V{8 * keys.shape[1]}").ravel()
    _, firsts, kind = np.unique(rows, return_index=True, return_inverse=True)
    sums = np.column_stack([np.bincount(kind, each) for each in probability.T])
    return Outcomes(np.multiply(sums, LOWERED), labels[firsts])


def _merged(probability: Floats, labels: Ints) -> Outcomes:
    """Outcomes with equal labels and proportional probabilities become one."""
    labels, probability = labels[occurs := probability.any(axis=1)], probability[occurs]
    shapes = _rounded(probability / probability.max(axis=1, keepdims=True))
    return _summed(probability, labels, np.hstack((labels, shapes)))


def _few(probability: Floats, labels: Ints, most: int) -> Outcomes:
    """Merged. Beside all but the `most` that leave u most in doubt, the receiver is told u."""
    probability, labels = _merged(probability, labels)
    doubt, inputs = _rounded(np.sort(probability)[:, :-1].sum(axis=1)), probability.shape[1]
    kept = doubt > np.sort(np.append(doubt, np.zeros(most + 1)))[-most - 1]
    rest = _summed(probability[~kept], labels[~kept], labels[~kept])
    told = (rest.probability[:, None] * np.eye(inputs)).reshape(-1, inputs)
    every = np.vstack((labels[kept], rest.labels.repeat(inputs, axis=0)))
    return _merged(np.vstack((probability[kept], told)), every)


def _together(reads: list[Outcomes], most: int) -> Outcomes:
    """Of independent reads of one input symbol."""
    found = reads[0]
    for read in reads[1:]:
        pairs = len(found.labels) * len(read.labels)
        require_memory("the converse", 64e-6 * pairs * sum(x.shape[1] for x in read))
        probability = (found.probability[:, None] * read.probability).reshape(pairs, -1)
        found = _few(probability, (found.labels[:, None] + read.labels).reshape(pairs, -1), most)
    return found


def _aligned_reads(channel: Channel, reads: int, longest: int, most: int) -> Joined:
    """The receiver is told how the reads align with each other. A column is one output symbol."""
    moves = _moves(channel)[0]
    probability, is_sent = np.array([*moves.values()]), np.array([bool(x[1]) for x in moves])
    deleted = probability[~is_sent].sum(axis=0)
    by_one = reads * probability[is_sent] * math.prod([deleted] * (reads - 1))
    every = _together([_few(probability, 1 * is_sent[:, None], most)] * reads, most)
    columns = np.vstack((by_one, every.probability[every.labels[:, 0] >= 2]))
    # An inserted symbol fills a column alone. To be inserted counts as one more input.
    each = reads * insertion_of(channel) / channel.alphabet
    columns = np.column_stack((columns, each * (np.arange(len(columns)) < len(by_one))))
    columns = _rounded(_merged(columns, np.zeros((len(columns), 0), np.int64)).probability)
    columns = np.pad(columns, ((0, max(0, 2 - len(columns))), (0, 0)))
    moves = {(0, (y,), 0): column[:-1] for y, column in enumerate(columns)}
    moves[0, (), 0] = np.prod([deleted] * reads, axis=0)
    return _with_insertions(channel, reads, (moves, np.ones(1)), columns[:, -1], longest)


def joined(channel: Channel, reads: int, longest: int, outcomes: int) -> Joined:
    """Without the strings of more than `longest` symbols. The others are not rescaled."""
    require(0 <= longest <= 16, "the longest string is out of range")
    if reads > 1:
        require(not channel.has_memory, "reads of a channel with memory cannot be aligned")
        return _aligned_reads(channel, reads, longest, outcomes)
    if channel.has_memory:
        inserted = np.full(size := max(2, len(channel.symbols()[1])), insertion_of(channel) / size)
        return _with_insertions(channel, 1, _moves(channel), inserted, longest)
    cut = longest + 1 if insertion_of(channel) else 0  # where no kept string sees it
    strings = channel.strings(min(cut, channel.max_insertions or cut))
    by_length = [each[:, :, None, None] for each in strings.by_length[: longest + 1]]
    return Joined(strings._replace(by_length=by_length, charge=0.0), np.ones(1))


def joint_states(channel: Channel, reads: int) -> int:
    """How many multisets of states the reads can be in."""
    return math.comb(len(state_table(channel).names()) + reads - 1, reads)


def separate(channel: Channel, reads: int, longest: int, outcomes: int) -> Separate:
    """With one read of a memoryless channel an outcome is a string, and otherwise a set of them."""
    if reads == 1 and not channel.has_memory:
        rows = joined(channel, 1, longest, 0).probability[None, :, :, 0, 0]
        return Separate(rows, np.zeros((1, rows.shape[2]), np.int64), np.ones(1))
    require(joint_states(channel, reads) <= MAX_JOINT_STATES, "the reads have too many states")
    moves, first = _moves(channel)
    rows, units = np.array([*moves.values()]), np.eye(len(first), dtype=np.int64)
    states, afters = np.array([(state, after) for state, _, after in moves]).T
    single = [_few(rows[x], units[afters[x]], outcomes) for x in states == np.c_[: len(first)]]
    joint = [*combinations_with_replacement(range(len(first)), reads)]
    counts = [tuple(units[[*each]].sum(axis=0)) for each in joint]
    found = [_together([single[state] for state in each], outcomes) for each in joint]
    probability = np.zeros((len(joint), channel.alphabet, max(len(x.labels) for x in found)))
    after, place = np.zeros_like(probability[:, 0], np.int64), {x: k for k, x in enumerate(counts)}
    for state, (chances, labels) in enumerate(found):
        probability[state, :, : len(labels)] = chances.T
        after[state, : len(labels)] = [place[tuple(each)] for each in labels]
    orders = [math.factorial(reads) // math.prod(map(math.factorial, each)) for each in counts]
    return Separate(probability, after, orders * first[np.array(joint)].prod(axis=1))
