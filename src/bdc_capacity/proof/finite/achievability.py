"""The test of the kind `finite_achievability`, which is checked but not written.

Each sample gives a number Z from 0 to `largest`, whose mean is at least the error probability of a
random code. The checker bets that Z is below the claimed error. docs/proof-reads.md.

Each position is *disturbed* with one probability, whatever its symbol. An undisturbed position
gives its symbol's likeliest string. A disturbed one gives the rest of that symbol's distribution.
"""

import logging
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.stoppable import stoppable
from bdc_capacity.proof.finite import draws, likelihood
from bdc_capacity.proof.finite.betting import EVIDENCE, log_wealth
from bdc_capacity.proof.finite.draws import (
    BITS,
    NO_LIMIT,
    CodeSource,
    draw,
    random_bits,
    thresholds,
)
from bdc_capacity.proof.finite.likelihood import LOG_MARGIN, Banded, log_likelihood
from bdc_capacity.proof.finite.limits import MAX_LENGTH
from bdc_capacity.proof.general.channel import Channel

log = logging.getLogger(__name__)
BATCH, MAX_BATCHES, MAX_RIVALS = 256, 1 << 22, 1 << 12


class Noise(NamedTuple):
    """A channel as insertions of uniform symbols, followed by one string. Rows are thresholds."""

    outputs: int
    disturbed: float  # the probability of that
    first_insertion: int  # the threshold of an insertion at a disturbed position
    next_insertion: int  # and of one more
    most_insertions: int
    likeliest: Ints  # [symbol]: the string of an undisturbed position
    after_insertion: Ints  # [symbol, string]
    without_insertion: Ints  # [symbol, string], at a disturbed position
    strings: Ints  # [string, place]: its symbols, and then -1


def noise_of(channel: Channel) -> Noise:
    strings, insertion = channel.strings(), draws.insertion_of(channel)
    every = np.hstack(strings.by_length)
    used = np.flatnonzero(every.any(axis=0))
    spelled = np.full((len(used), strings.longest + 1), -1)
    starts = np.cumsum([0, *(each.shape[1] for each in strings.by_length)])
    for row, number in zip(spelled, used, strict=True):
        k = np.searchsorted(starts, number, "right") - 1
        row[:k] = (number - starts[k]) // strings.outputs ** np.arange(k)[::-1] % strings.outputs
    base, rest = every[:, used], every[:, used].copy()
    # A little more is disturbed than need be, so that no row of `rest` is empty.
    quiet, likeliest = base.max(axis=1).min() * (1 - 2.0**-30), base.argmax(axis=1)
    rest[np.arange(len(rest)), likeliest] -= quiet
    disturbed = insertion + (1 - insertion) * (1 - quiet)
    return Noise(
        strings.outputs,
        disturbed,
        int(insertion / disturbed * 2**BITS),
        int(insertion * 2**BITS),
        NO_LIMIT if channel.max_insertions is None else min(channel.max_insertions, NO_LIMIT),
        likeliest,
        thresholds(base),
        thresholds(rest),
        spelled,
    )


@inline
def draw_output(state: np.ndarray, noise: Noise, codeword: Ints, disturbed: int, out: Ints) -> int:
    """Returns its length, or -1 if it does not fit."""
    size, room = 0, len(out) - noise.strings.shape[1]
    for place, symbol in enumerate(codeword):
        string = noise.likeliest[symbol]
        if disturbed and random_bits(state) % (len(codeword) - place) < disturbed:
            disturbed, inserted, threshold = disturbed - 1, 0, noise.first_insertion
            while inserted < noise.most_insertions and random_bits(state) < threshold:
                if size >= room:
                    return -1
                out[size] = random_bits(state) % noise.outputs
                size, inserted, threshold = size + 1, inserted + 1, noise.next_insertion
            rows = noise.after_insertion if inserted else noise.without_insertion
            string = draw(state, rows[symbol])
        if size > room:
            return -1
        for letter in noise.strings[string]:
            if letter >= 0:
                out[size], size = letter, size + 1
    return size


class Sampling(NamedTuple):
    """How a claim is tested. Any choice is sound."""

    band: int
    strata: Ints  # the weight with which each number of disturbed positions, from 0 on, is drawn
    largest: float  # the range of Z
    # Rivals drawn for each unit of (M - 1) 2^-i. With 0 it is the dependence-testing bound.
    rivals: float
    stake: float  # the share of the wealth that a Z of `largest` loses
    batches: int  # the most that are drawn


class _Experiment(NamedTuple):
    noise: Noise
    source_rows: Ints
    strata_row: Ints
    importance: Floats  # of each stratum: its probability, over that with which it is drawn
    bits: float
    largest: float
    rivals: float


@inline
def _rivals_as_likely(
    random: np.ndarray, model: Banded, rival: Ints, size: int, own: float, mean: float, most: float
) -> float:
    """The sum of L(x) / L(x') over the rivals x' with L(x') >= L(x), ties included.

    `mean` is the mean number of rivals. It stops early once the sum is past `most`.
    """
    total = 0.0
    for _ in range(int(mean + draws.random_share(random))):
        if total <= most and likelihood.draw_rival(random, model, size, rival):
            other = log_likelihood(model, rival, size)
            total += min(1.0, 2 ** (own - other)) if other >= own - LOG_MARGIN else 0.0
    return total


@kernel
def _sample(
    random: np.ndarray,
    it: _Experiment,
    model: Banded,
    words: Ints,
    output: Ints,
    stop: np.ndarray,
    out: Floats,
) -> None:
    """Each place of `out` gets a sample's Z."""
    for place in range(len(out)):
        if stop[0]:
            return
        stratum = draw(random, it.strata_row)
        draws.draw_codeword(random, model.successor, it.source_rows, words[0])
        size = draw_output(random, it.noise, words[0], stratum, output)
        importance = it.importance[stratum]
        own, density = 0.0, -np.inf
        if size >= 0:
            likelihood.read_output(model, output[:size])
            own = log_likelihood(model, words[0], size)
            density = own - likelihood.log_mean_likelihood(model, size) - 2 * LOG_MARGIN
        union = 2 ** min(it.bits - density, 100.0)  # at least (M - 1) 2^-i
        error = min(1.0, union / 2)
        if it.rivals:
            # Each rival adds at most 1 / rate to the estimate, which is not capped at 1.
            error, rate = 1.0, max(it.rivals, 2 * importance / it.largest)
            if importance * (union + 1 / rate) <= it.largest and union * rate <= MAX_RIVALS:
                given = random, model, words[1], size, own, union * rate
                # Whether the estimate is likely to be below 1 is decided by other draws.
                if union <= 1 or _rivals_as_likely(*given, rate + 1) <= rate + 1:
                    error = _rivals_as_likely(*given, np.inf) / rate
        out[place] = importance * error


def strata_probabilities(disturbed: float, length: int, count: int) -> Floats:
    """Of the first so many numbers of disturbed positions, each correctly rounded."""
    yes, whole = disturbed.as_integer_ratio()
    ways, total, found = (whole - yes) ** length, whole**length, []
    for k in range(count):
        found.append(ways / total)
        ways = ways * (length - k) * yes // ((k + 1) * (whole - yes))  # leaves no remainder
    return np.array(found)


class StratifiedSamples(NamedTuple):
    batch: Callable[[int, np.ndarray], Floats]  # of Z, as a task for `stoppable`
    unseen: float  # the strata that are never drawn, and the rounding of the draws


def stratified_samples(
    channel: Channel, source: CodeSource, length: int, bits: float, how: Sampling, seed: bytes
) -> StratifiedSamples:
    """For a random code of at least 2^bits words."""
    require(1 <= length <= MAX_LENGTH, f"the length must be from 1 to {MAX_LENGTH}")
    require(0 <= bits <= 3 * MAX_LENGTH, "lower_bits is out of range")
    require(1 <= len(how.strata) <= length + 1 and how.strata.any(), "there are no such strata")
    require(0 <= how.strata.min() <= how.strata.max() <= 2**31, "a stratum is out of range")
    require(how.rivals == 0 or 1e-3 <= how.rivals <= 100, "rivals is out of range")
    noise, insertion = noise_of(channel), draws.insertion_of(channel)
    exact = strata_probabilities(noise.disturbed, length, len(how.strata))
    strata_row = thresholds(how.strata.astype(np.float64))
    drawn = np.diff(strata_row, prepend=0) * 2.0**-BITS
    importance = exact / np.where(drawn > 0, drawn, np.inf)
    require(importance.max() <= how.largest <= 1e6, "the range does not hold an error")
    rows = thresholds(source.probabilities()), strata_row
    it = _Experiment(noise, *rows, importance, bits, how.largest, how.rivals)
    lengths = noise.strings.shape[1]
    room = lengths * length + math.ceil(3 * length * insertion / (1 - insertion)) + 64

    def batch(number: int, stop: np.ndarray) -> Floats:
        model = likelihood.new_banded(channel, source, length, how.band, room)
        words, output = np.empty((2, length), np.int64), np.empty(room, np.int64)
        random, out = draws.generator(b"%b %d" % (seed, number)), np.empty(BATCH)
        _sample(random, it, model, words, output, stop, out)
        return out

    choices = len(noise.strings) + length + source.weights.size * lengths + 2 * how.band
    rounding = (1 + how.largest) * room * choices * 2.0**-49
    return StratifiedSamples(batch, 1 - math.fsum(exact[drawn > 0]) + rounding)


def passes_test(samples: StratifiedSamples, error: float, how: Sampling, threads: int) -> bool:
    """If the error probability of the random code is above `error`, this is very unlikely."""
    require(1 <= how.batches <= MAX_BATCHES, "the number of batches is out of range")
    claimed, evidence = error * (1 - 1e-9) - samples.unseen, 0.0
    for number, batch in enumerate(
        stoppable(samples.batch, how.batches, threads) if claimed > 0 else ()
    ):
        log.debug("sample %d of at most %d", number * BATCH, how.batches * BATCH)
        evidence += log_wealth(batch, claimed, how.largest, how.stake)
        if evidence > EVIDENCE:
            return True
    return False
