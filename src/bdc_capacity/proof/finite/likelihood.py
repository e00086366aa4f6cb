"""The decoder's model of the channel, by the forward recursion over the input symbols.

The model has only the alignments that stay in a band, which depends on the output's length alone.
Its likelihood of the output y is L(x) for the codeword x, and E L is the mean of that over the
source. So q(x|y) = P(x) L(x) / E L is a distribution of x, whatever the band leaves out.

Layout: after t input symbols, place i of a row stands for the first `_first(t) + i` outputs.
"""

import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.proof.finite.draws import CodeSource, insertion_of, random_share
from bdc_capacity.proof.general.channel import Channel

# L(x) loses its entries below the first, and E L starts each entry at the second. So underflow
# neither raises L(x) nor lowers E L.
FLUSH, FLOOR = 1e-280, 1e-290
STEPS_PER_RESCALING, MAX_BAND = 8, 500
LOG_MARGIN = 1e-6  # more than the rounding of log P, or of a difference of two log-likelihoods


class Banded(NamedTuple):
    """One thread's decoder."""

    successor: Ints  # [state, symbol], of the source
    source: Floats  # [state, symbol]: P
    strings: Floats  # [symbol, string], with strings numbered by length and then as words
    outputs: int
    insertion: float  # the probability of inserting one given symbol
    band: int  # how far an alignment may be from the diagonal
    # [|s|, symbol, band + j]: the probability that the symbol's string s is the output from j on
    emissions: Floats
    rows: Floats  # [t, state, place], for E L, with the insertions that follow symbol t
    pair: Floats  # [t % 2, 1, place], for L(x)


def new_banded(channel: Channel, source: CodeSource, length: int, band: int, room: int) -> Banded:
    """For outputs of at most `room` symbols."""
    require(0 <= band <= MAX_BAND, "the band is out of range")
    strings, insertion, width = channel.strings(), insertion_of(channel), 2 * band + 1
    places = room * 8 * strings.longest + source.weights.size * length * band
    require_memory("the sampler", 1e-5 * places)
    return Banded(
        source.successor,
        source.probabilities(),
        np.hstack(strings.by_length) * (1 - insertion),
        strings.outputs,
        insertion / strings.outputs,
        band,
        np.empty((strings.longest + 1, strings.inputs, room + width)),
        np.empty((length + 1, len(source.weights), width)),
        np.empty((2, 1, width)),
    )


@inline
def _first(t: int, size: int, length: int) -> int:
    """Counted from `band` places before the output begins."""
    return t * size // length


@inline
def read_output(model: Banded, output: Ints) -> None:
    """Fill in the emissions."""
    for j in range(-model.band, len(output) + model.band + 1):
        string, fits = 0, 0 <= j <= len(output)
        for k in range(len(model.emissions)):
            for symbol in range(len(model.strings)):
                model.emissions[k, symbol, model.band + j] = (
                    model.strings[symbol, string] if fits else 0.0
                )
            fits = fits and j + k < len(output)
            string = string * model.outputs + 1 + output[j + k] if fits else 0


@inline
def _fill(rows: Floats, value: float) -> None:
    for state in range(rows.shape[0]):
        for i in range(rows.shape[1]):
            rows[state, i] = value


@inline
def _insert(rows: Floats, insertion: float) -> None:
    for i in range(1, rows.shape[1] if insertion else 0):
        for state in range(rows.shape[0]):
            rows[state, i] += insertion * rows[state, i - 1]


@inline
def _send(
    model: Banded, row: Floats, symbol: int, factor: float, first: int, step: int, out: Floats
) -> None:
    """Add the strings of a symbol to the next row, whose places begin `step` outputs later."""
    for k in range(len(model.emissions)):
        start, emissions = max(0, step - k), model.emissions[k, symbol]
        at, to, read = np.uint64(start), np.uint64(start + k - step), np.uint64(first + start)
        for i in range(np.uint64(max(0, len(row) - abs(step - k)))):
            out[to + i] += factor * row[at + i] * emissions[read + i]


@inline
def _rescale(rows: Floats, flush: float) -> int:
    """By a power of 2, which is exact. Returns the logarithm of what was divided out."""
    largest = 1e-300
    for state in range(rows.shape[0]):
        for i in range(rows.shape[1]):
            largest = max(largest, rows[state, i])
    exponent = min(math.frexp(largest)[1], 0)
    factor = math.ldexp(1.0, -exponent)
    for state in range(rows.shape[0]):
        for i in range(rows.shape[1]):
            rows[state, i] = rows[state, i] * factor if rows[state, i] >= flush else 0.0
    return exponent


@inline
def log_likelihood(model: Banded, codeword: Ints, size: int) -> float:
    """At most log L(x), up to rounding, for an output of this size."""
    length, exponent = len(codeword), 0
    _fill(model.pair[0], 0.0)
    model.pair[0, 0, model.band] = 1.0
    for t in range(length):
        row, out, first = model.pair[t % 2], model.pair[1 - t % 2], _first(t, size, length)
        _insert(row, model.insertion)
        _fill(out, 0.0)
        _send(model, row[0], codeword[t], 1.0, first, _first(t + 1, size, length) - first, out[0])
        if (length - 1 - t) % STEPS_PER_RESCALING == 0:
            exponent += _rescale(out, FLUSH)
    return exponent + np.log2(model.pair[length % 2, 0, model.band])


@inline
def log_mean_likelihood(model: Banded, size: int) -> float:
    """At least log E L, up to rounding."""
    length, exponent = len(model.rows) - 1, 0
    _fill(model.rows[0], 0.0)
    model.rows[0, 0, model.band] = 1.0
    for t in range(length):
        rows, out, first = model.rows[t], model.rows[t + 1], _first(t, size, length)
        step = _first(t + 1, size, length) - first
        _insert(rows, model.insertion)
        _fill(out, FLOOR)
        for state in range(len(rows)):
            for symbol in range(len(model.strings)):
                after = out[model.successor[state, symbol]]
                _send(model, rows[state], symbol, model.source[state, symbol], first, step, after)
        if (length - 1 - t) % STEPS_PER_RESCALING == 0:
            exponent += _rescale(out, 0.0)
    total = 0.0
    for state in range(len(model.source)):
        total += model.rows[length, state, model.band]
    return exponent + np.log2(total)


@inline
def draw_rival(random: np.ndarray, model: Banded, size: int, codeword: Ints) -> bool:
    """Draw a codeword from q, from its end, after `log_mean_likelihood`. It fails only on FLOOR.

    Each choice is made in one pass: an option replaces the one so far with its share of the total.
    """
    length, place, state, total = len(codeword), model.band, 0, 0.0
    for option in range(len(model.source)):
        weight = model.rows[length, option, model.band]
        total += weight
        if random_share(random) * total < weight:
            state = option
    for t in range(length - 1, -1, -1):
        first, after, total = _first(t, size, length), state, 0.0
        reached = place + _first(t + 1, size, length) - first
        for before in range(len(model.source)):
            for symbol in range(len(model.strings)):
                if model.successor[before, symbol] != after:
                    continue
                for k in range(
                    max(0, reached - 2 * model.band), min(len(model.emissions), reached + 1)
                ):
                    weight = model.rows[t, before, reached - k] * model.source[before, symbol]
                    weight *= model.emissions[k, symbol, first + reached - k]
                    total += weight
                    if weight > 0 and random_share(random) * total < weight:
                        state, place, codeword[t] = before, reached - k, symbol
        if total == 0:
            return False
        row = model.rows[t, state]
        while place and random_share(random) * row[place] < model.insertion * row[place - 1]:
            place -= 1
    return True
