"""The weights that the decoder gives to the moves of a channel.

A move's weight is its probability, times the factor by which it changes the *outlook* of its read.
The outlook is the probability that the rest of a uniform input gives just the rest of the read,
judged by that rest's length. So paths that have used different parts of a read can be compared.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, lil_array

from bdc_capacity.numerics.arrays import Floats, Ints, entropy_terms
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.proof.general.states import long_run
from bdc_capacity.proof.reads.machine import Machine

# The outlook covers lengths within so many standard deviations of their mean, and so many more.
DEVIATIONS, SPARE = 12, 60
LEAST_OUTLOOK = 1e-150


class ReadModel(NamedTuple):
    """The moves whose output is a prefix of a string are listed together, shortest first.

    Those of [state, symbol, string] run from `first` there to before the next entry. A word is
    numbered in the order of length and then of the dictionary, and a string by its rank among the
    outputs of the moves.
    """

    outputs: int
    insertions: Floats  # the weight of each further inserted symbol; the last is repeated
    strings: Ints  # by word: the longest string that is a prefix of it, or else one with no move
    first: Ints
    length: Ints  # by move
    after: Ints  # by move
    weight: Floats  # by move
    longest: int
    mean_length: float  # of the output of one input symbol
    # [inputs left, state, place]: the probability of `shortest_rest` + place more outputs
    outlook: Floats


@inline
def shortest_rest(model: ReadModel, left: int) -> int:
    return int(left * model.mean_length) - model.outlook.shape[2] // 2


@inline
def replace_by_strings(model: ReadModel, read: Ints) -> None:
    """Replace each symbol of the read by the longest string that starts there."""
    for start in range(len(read)):
        word = 0
        for symbol in read[start : start + model.longest]:
            word = word * model.outputs + 1 + symbol
        read[start] = model.strings[word]


@inline
def outlook_at(outlook: Floats, state: int, place: int) -> float:
    """In the outlook of one number of inputs left."""
    at = np.uint64(place)
    return outlook[np.uint64(state), at] if at < np.uint64(outlook.shape[1]) else 0.0


@kernel
def _fill_outlook(model: ReadModel, steps: Floats, insertion: float) -> None:
    """steps[state, next state, length] is the probability of such a move."""
    model.outlook[0, :, -shortest_rest(model, 0)] = 1.0
    for left in range(1, len(model.outlook)):
        later = model.outlook[left - 1]
        shift = shortest_rest(model, left) - shortest_rest(model, left - 1)
        for state in range(len(steps)):
            row = model.outlook[left, state]
            for after in range(len(steps)):
                for k in range(steps.shape[2]):
                    step = (1 - insertion) * steps[state, after, k]
                    for place in range(len(row) if step else 0):
                        row[place] += step * outlook_at(later, after, place + shift - k)
            for place in range(1, len(row)):
                row[place] += insertion * row[place - 1]
            for place in range(len(row)):
                row[place] = row[place] if row[place] >= LEAST_OUTLOOK else 0.0


def _rows(machine: Machine) -> Ints:
    """Of each move: its state times the number of inputs, plus its symbol."""
    return np.repeat(np.arange(machine.first.size), (machine.last - machine.first).ravel())


def _steps(machine: Machine) -> Floats:
    states, inputs = machine.first.shape
    steps = np.zeros((states, states, machine.string.shape[1] + 1))
    moves = _rows(machine) // inputs, machine.after, machine.string_length
    np.add.at(steps, moves, machine.probability / inputs)
    return steps


def read_lengths(machine: Machine, length: int) -> tuple[float, float]:
    """The mean per input symbol, and the standard deviation, of the length of a read."""
    steps, insertion = _steps(machine), machine.insertion
    k = np.arange(steps.shape[2])
    plain, once, twice = (steps @ k**power for power in range(3))
    mass, mean, square = np.eye(len(steps))[0], np.zeros(len(steps)), np.zeros(len(steps))
    for _ in range(length):
        square = square @ plain + 2 * mean @ once + mass @ twice
        mass, mean = mass @ plain, mean @ plain + mass @ once
    variance = max(square.sum() - mean.sum() ** 2, 0) + length * insertion / (1 - insertion) ** 2
    return mean.sum() / length + insertion / (1 - insertion), math.sqrt(variance)


def _perplexity(machine: Machine, frequency: Floats) -> float:
    """Of one output symbol, given the frequency of each move. It is the same on every CPU."""
    used = np.arange(machine.string.shape[1]) < machine.string_length[:, None]
    counts = np.bincount(
        machine.string.ravel(), (frequency[:, None] * used).ravel(), machine.outputs
    )
    shares = counts + machine.insertion / machine.outputs + 1e-300
    return round(2 ** float(entropy_terms(shares / shares.sum()).sum()), 9)


def _strings(machine: Machine) -> tuple[Ints, csr_array, Ints]:
    """`ReadModel.strings`; whether one string is a prefix of another; and each move's string."""
    outputs, longest = machine.outputs, machine.string.shape[1]
    words = np.zeros(len(machine.string), np.int64)
    for place, symbols in enumerate(machine.string.T):
        words = np.where(place < machine.string_length, words * outputs + 1 + symbols, words)
    used, string_of = np.unique(words, return_inverse=True)

    strings = np.full(sum(outputs**k for k in range(longest + 1)), len(used))
    strings[used] = np.arange(len(used))
    without_last_symbol = (np.arange(len(strings)) - 1).clip(min=0) // outputs
    is_prefix, prefixes = lil_array((len(used), len(used)), dtype=bool), used
    for _ in range(longest + 1):
        (known,) = np.nonzero(strings[prefixes] < len(used))
        is_prefix[strings[prefixes[known]], known] = True
        prefixes = without_last_symbol[prefixes]
    for _ in range(longest):
        strings = np.where(strings < len(used), strings, strings[without_last_symbol])
    return strings, is_prefix.tocsr(), string_of


def read_model(machine: Machine, length: int, limits_insertions: bool) -> ReadModel:
    states, inputs = machine.first.shape
    row, steps = _rows(machine), _steps(machine)
    frequency = long_run(steps.sum(axis=2))[0, row // inputs] * machine.probability / inputs
    perplexity = _perplexity(machine, frequency)

    strings, is_prefix, string_of = _strings(machine)
    move, string = is_prefix[string_of].nonzero()
    width = is_prefix.shape[0] + 2
    keys = row[move] * width + string
    order = np.lexsort((move, string_of[move], keys))
    first, move = np.searchsorted(keys[order], np.arange(states * inputs * width)), move[order]

    mean, deviation = read_lengths(machine, length)
    reach = math.ceil(min(DEVIATIONS * deviation, 2000)) + SPARE
    require_memory("the decoder", 16e-6 * length * states * reach)
    insertions = [machine.insertion * perplexity / machine.outputs]
    if limits_insertions and machine.most_insertions < 2 * reach:  # the last is never declined
        last = insertions[0] / (1 - machine.insertion)
        insertions = [*insertions * (machine.most_insertions - 1), last, 0.0]
    powers = np.cumprod([1.0, *[perplexity] * machine.string.shape[1]])
    model = ReadModel(
        outputs=machine.outputs,
        insertions=np.array(insertions),
        strings=strings,
        first=first.reshape(states, inputs, -1),
        length=machine.string_length[move],
        after=machine.after[move],
        weight=(machine.probability * powers[machine.string_length])[move],
        longest=machine.string.shape[1],
        mean_length=float(mean),
        outlook=np.zeros((length + 1, states, 2 * reach + 1)),
    )
    _fill_outlook(model, steps, machine.insertion)
    return model
