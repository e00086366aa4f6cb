"""Samples of the information density i = log q(X | reads) / P(X), and the two bounds from them.

E i is at most the mutual information. A random code of M words has an error probability of at most
E min(1, 2^-i (M - 1) / 2), which is the dependence-testing bound.
"""

import logging
import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import kernel
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.proof.finite.betting import log_wealth
from bdc_capacity.proof.finite.draws import CodeSource, draw_codeword, generator, thresholds
from bdc_capacity.proof.finite.limits import MAX_READS
from bdc_capacity.proof.reads.guess import (
    LOG_PRIOR_SHARE,
    Guess,
    SearchEffort,
    log_prior,
    log_searches,
)
from bdc_capacity.proof.reads.machine import Machine, draw_read
from bdc_capacity.proof.reads.trellis import Decoder, TrellisScratch

log = logging.getLogger(__name__)
BATCH, MAX_BATCHES = 32, 1 << 21
LOG_MARGIN = 1e-6  # more than the rounding of log P


class Experiment(NamedTuple):
    """Strands from a source, each read so many times through independent uses of the channel."""

    channel: Channel
    source: CodeSource
    length: int
    reads: int


class Samples(NamedTuple):
    density: Floats  # i, which errs downwards
    log_guess: Floats  # log q, without the share of the source
    edges: Floats  # that the searches took
    # At least the total variation between a sample and the stated source and channel.
    unseen: float


@kernel
def _sample(
    random: np.ndarray,
    machine: Machine,
    source_rows: Ints,
    decoder: Decoder,
    search: SearchEffort,
    scratch: TrellisScratch,
    strand: Ints,
    reads: Ints,
    sizes: Ints,
    out: Floats,
) -> None:
    """Each row of `out` gets one sample's first three fields of `Samples`."""
    for row in out:
        draw_codeword(random, decoder.successor, source_rows, strand)
        fits = True
        for k in range(len(sizes)):
            sizes[k] = draw_read(random, machine, strand, reads[k])
            fits = fits and sizes[k] >= 0
        found, edges = -np.inf, 0
        if fits:
            found, edges = log_searches(decoder, search, scratch, strand, reads, sizes)
        row[0] = max(found - log_prior(decoder, strand) - LOG_MARGIN, LOG_PRIOR_SHARE)
        row[1], row[2] = found, edges


def draw_samples(
    experiment: Experiment, search: SearchEffort, seed: bytes, batches: int, threads: int
) -> Samples:
    """They do not depend on the number of threads."""
    channel, source, length, reads = experiment
    require(1 <= reads <= MAX_READS, f"reads must be from 1 to {MAX_READS}, not {reads}")
    require(1 <= batches <= MAX_BATCHES, "the number of batches is out of range")
    guess = Guess(channel, source, length, search)
    machine, source_rows = guess.machine, thresholds(source.probabilities())
    inserted = min(3 * length * machine.insertion / (1 - machine.insertion), 1e6)
    room = (machine.string.shape[1] + 1) * length + math.ceil(inserted) + 64
    out = np.empty((batches, BATCH, 3))

    def fill(batch: int) -> None:
        strand, sizes = np.empty(length, np.int64), np.empty(reads, np.int64)
        given = machine, source_rows, guess.decoder, guess.search, guess.scratch()
        buffers = strand, np.empty((reads, room), np.int64), sizes
        _sample(generator(b"%b %d" % (seed, batch)), *given, *buffers, out[batch])

    for number, _ in enumerate(in_order(fill, range(batches), threads)):
        if number % 16 == 0:
            log.debug("strand %d of %d", number * BATCH, batches * BATCH)
    outcomes = len(machine.probability) + machine.outputs + channel.alphabet
    density, log_guess, edges = out.reshape(-1, 3).T
    return Samples(density, log_guess, edges, reads * room * outcomes * 2.0**-48)


def code_evidence(samples: Samples, bits: float, error: float, stake: float) -> float:
    """For the claim that some code of at least 2^bits words has at most this error probability.

    It falls as the bits grow, and as the error probability falls.
    """
    errors = np.exp2((bits - 1 - samples.density).clip(max=0))
    return log_wealth(errors, error * (1 - 1e-9) - samples.unseen, 1.0, stake)


def information_evidence(samples: Samples, bits: float, cap: float, stake: float) -> float:
    """For the claim that the mutual information is at least `bits`. It falls as they grow.

    Each i is lowered to the cap, so that it is bounded.
    """
    require(0 <= cap <= 1e6, "the cap is out of range")
    largest, shortfalls = cap - LOG_PRIOR_SHARE, cap - samples.density.clip(max=cap)
    return log_wealth(shortfalls, cap - bits - largest * (samples.unseen + 1e-12), largest, stake)


def mean_and_error(values: Floats) -> tuple[float, float]:
    """The estimate of their mean, and its standard error. Neither is a bound."""
    return float(values.mean()), float(values.std(ddof=1) / math.sqrt(len(values)))
