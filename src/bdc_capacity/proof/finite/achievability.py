"""The sampled achievability bound of docs/proof-finite-length.md.

Each sample gives a number Z from 0 to `largest`, whose mean is at least the error probability of a
random code. The checker bets that Z is below the claimed error.
"""

import logging
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.numerics.stoppable import stoppable
from bdc_capacity.proof.finite.betting import EVIDENCE, log_wealth
from bdc_capacity.proof.finite.draws import (
    BITS,
    CodeSource,
    Noise,
    draw,
    draw_codeword,
    draw_output,
    generator,
    insertion_of,
    noise_of,
    random_share,
    require_source,
    thresholds,
)
from bdc_capacity.proof.finite.likelihood import (
    DecoderModel,
    Workspace,
    draw_rival,
    log_likelihood,
    log_mean_likelihood,
    read_output,
)
from bdc_capacity.proof.finite.limits import MAX_LENGTH
from bdc_capacity.proof.general.channel import Channel

log = logging.getLogger(__name__)
BATCH, MAX_BATCHES, MAX_BAND, MAX_RIVALS = 256, 1 << 22, 500, 1 << 12
LOG_MARGIN = 1e-6  # more than the rounding of a difference of two log-likelihoods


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
    model: DecoderModel
    source_rows: Ints
    strata_row: Ints
    importance: Floats  # of each stratum: its probability, over that with which it is drawn
    bits: float
    largest: float
    rivals: float
    stop: np.ndarray = np.zeros(1, bool)  # as `stoppable` sets it


@inline
def _rivals_as_likely(
    random: np.ndarray,
    it: _Experiment,
    work: Workspace,
    rival: Ints,
    size: int,
    own: float,
    draws: float,
    enough: float,
) -> float:
    """The sum of L(x) / L(x') over the rivals x' with L(x') >= L(x), ties included.

    `draws` is the mean number of rivals. It stops early once the sum is past `enough`.
    """
    total = 0.0
    for _ in range(int(draws + random_share(random))):
        if draw_rival(random, it.model, work, size, rival):
            other = log_likelihood(it.model, work, rival, size)
            total += min(1.0, 2 ** (own - other)) if other >= own - LOG_MARGIN else 0.0
        if total > enough or it.stop[0]:
            break
    return total


@kernel
def _sample(
    random: np.ndarray, it: _Experiment, work: Workspace, words: Ints, output: Ints, out: Floats
) -> None:
    """Each row of `out` gets a sample's Z, its information density i, and its stratum."""
    for row in out:
        if it.stop[0]:
            return
        stratum = draw(random, it.strata_row)
        draw_codeword(random, it.model.successor, it.source_rows, words[0])
        size = draw_output(random, it.noise, words[0], stratum, output)
        importance = it.importance[stratum]
        own, density = 0.0, -np.inf
        if size >= 0:
            read_output(it.model, work, output[:size])
            own = log_likelihood(it.model, work, words[0], size)
            density = own - log_mean_likelihood(it.model, work, size) - 2 * LOG_MARGIN
        union = 2 ** min(it.bits - density, 100.0)  # at least (M - 1) 2^-i
        error = min(1.0, union / 2)
        if it.rivals:
            # Each rival adds at most 1 / rate to the estimate, which is not capped at 1.
            error, rate = 1.0, max(it.rivals, 2 * importance / it.largest)
            if importance * (union + 1 / rate) <= it.largest and union * rate <= MAX_RIVALS:
                given = random, it, work, words[1], size, own, union * rate
                # Whether the estimate is likely to be below 1 is decided by other draws.
                if union <= 1 or _rivals_as_likely(*given, rate + 1) <= rate + 1:
                    error = _rivals_as_likely(*given, np.inf) / rate
        row[0], row[1], row[2] = importance * error, density, stratum


def strata_probabilities(disturbed: float, length: int, count: int) -> Floats:
    """Of the first so many numbers of disturbed positions, each correctly rounded."""
    yes, whole = disturbed.as_integer_ratio()
    ways, total, found = (whole - yes) ** length, whole**length, []
    for k in range(count):
        found.append(ways / total)
        ways = ways * (length - k) * yes // ((k + 1) * (whole - yes))  # leaves no remainder
    return np.array(found)


class RandomCode:
    """Error-correcting codes of at least 2^bits words of this length, drawn from a source."""

    def __init__(
        self, channel: Channel, source: CodeSource, length: int, bits: float, how: Sampling
    ):
        require_source(source, channel)
        require(1 <= length <= MAX_LENGTH, f"the length must be from 1 to {MAX_LENGTH}")
        require(0 <= bits <= 3 * MAX_LENGTH and 0 <= how.band <= MAX_BAND, "a size is out of range")
        require(1 <= len(how.strata) <= length + 1 and how.strata.any(), "there are no such strata")
        require(
            0 <= how.strata.min() <= how.strata.max() <= 2**31, "a stratum's weight is out of range"
        )
        require(how.rivals == 0 or 1e-3 <= how.rivals <= 100, "rivals is out of range")
        strings, noise, insertion = channel.strings(), noise_of(channel), insertion_of(channel)
        exact = strata_probabilities(noise.disturbed, length, len(how.strata))
        strata_row = thresholds(how.strata.astype(np.float64))
        drawn = np.diff(strata_row, prepend=0) * 2.0**-BITS
        importance = exact / np.where(drawn > 0, drawn, np.inf)
        require(importance.max() <= how.largest <= 1e6, "the range does not hold an error")
        probabilities = source.probabilities()
        model = DecoderModel(
            source.successor,
            probabilities,
            np.hstack(strings.by_length) * (1 - insertion),
            strings.outputs,
            insertion / strings.outputs,
            how.band,
        )
        rows = thresholds(probabilities), strata_row
        sizes = map(float, (bits, how.largest, how.rivals))  # an int would compile a second kernel
        self._it = _Experiment(noise, model, *rows, importance, *sizes)
        self._length, self._longest = length, strings.longest
        edges, longest = source.weights.size, strings.longest
        inserted = math.ceil(3 * length * insertion / (1 - insertion))
        self._room = room = (longest + 1) * length + inserted + 64
        require_memory("the sampler", 1e-5 * (room * 8 * longest + edges * length * how.band))
        # What the samples do not see: the strata that are never drawn, and the rounding of draws.
        choices = len(noise.strings) + length + edges * (longest + 1) + 2 * how.band
        rounding = (1 + how.largest) * room * choices * 2.0**-49
        self.unseen = 1 - math.fsum(exact[drawn > 0]) + rounding

    def _batch(self, seed: bytes, stop: np.ndarray) -> Floats:
        model, width = self._it.model, 2 * self._it.model.band + 1
        work = Workspace(
            np.empty((self._longest + 1, len(model.strings), self._room + width)),
            np.empty((self._length + 1, len(model.source), width)),
            np.empty((2, 1, width)),
        )
        words, output = np.empty((2, self._length), np.int64), np.empty(self._room, np.int64)
        it, out = self._it._replace(stop=stop), np.empty((BATCH, 3))
        _sample(generator(seed), it, work, words, output, out)
        return out

    def samples(self, seed: bytes, batches: int, threads: int) -> Iterator[Floats]:
        """Batches of Z, i and the stratum. They do not depend on the number of threads."""
        drawn = stoppable(lambda i, stop: self._batch(b"%b %d" % (seed, i), stop), batches, threads)
        for number, batch in enumerate(drawn):
            log.debug("sample %d of at most %d", number * BATCH, batches * BATCH)
            yield batch


def passes_test(code: RandomCode, error: float, how: Sampling, seed: bytes, threads: int) -> bool:
    """If the error probability of the random code is above `error`, this is very unlikely."""
    require(1 <= how.batches <= MAX_BATCHES, "the number of batches is out of range")
    claimed, evidence = error * (1 - 1e-9) - code.unseen, 0.0
    for batch in code.samples(seed, how.batches, threads) if claimed > 0 else ():
        evidence += log_wealth(batch[:, 0], claimed, how.largest, how.stake)
        if evidence > EVIDENCE:
            return True
    return False
