"""Samples of the information density i = log q(X | reads) / P(X), and the two bounds from them.

E i is at most the mutual information. A random code of M words has an error probability of at most
E min(1, 2^-i (M - 1) / 2), which is the dependence-testing bound.
"""

import logging
import math
import threading
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import kernel
from bdc_capacity.numerics.stoppable import stoppable
from bdc_capacity.proof.finite.betting import log_wealth
from bdc_capacity.proof.finite.draws import (
    CodeSource,
    draw_codeword,
    generator,
    require_source,
    thresholds,
)
from bdc_capacity.proof.finite.limits import MAX_LENGTH, MAX_READS
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.reads.guess import (
    LOG_PRIOR_SHARE,
    SearchEffort,
    decoder_of,
    log_prior,
    log_searches,
    scratch_for,
)
from bdc_capacity.proof.reads.machine import Machine, draw_read, machine_of
from bdc_capacity.proof.reads.trellis import Decoder, TrellisScratch

log = logging.getLogger(__name__)
BATCH, MAX_BATCHES, MAX_NODES = 32, 1 << 21, 1 << 14
LOG_MARGIN = 1e-6  # more than the rounding of log P


class Experiment(NamedTuple):
    """Strands from a source, each read so many times through independent uses of the channel."""

    channel: Channel
    source: CodeSource
    length: int
    reads: int


class Samples(NamedTuple):
    log_guess: Floats  # log q, without the share of the source
    log_prior: Floats  # log P
    edges: Floats  # that the searches took
    # At least the total variation between a sample and the stated source and channel.
    unseen: float

    @property
    def density(self) -> Floats:
        """i, which errs downwards."""
        return (self.log_guess - self.log_prior - LOG_MARGIN).clip(LOG_PRIOR_SHARE)


@kernel
def _sample(
    random: np.ndarray,
    machine: Machine,
    source_rows: Ints,
    decoder: Decoder,
    search: SearchEffort,
    scratch: TrellisScratch,
    buffers: tuple[Ints, Ints, Ints],
    skipped: int,
    stop: np.ndarray,
    out: Floats,
) -> None:
    """After so many that are only drawn, each row of `out` gets a sample's three arrays."""
    strand, reads, sizes = buffers
    for row in range(-skipped, len(out)):
        if stop[0]:
            return
        draw_codeword(random, decoder.successor, source_rows, strand)
        fits = True
        for k in range(len(sizes)):
            sizes[k] = draw_read(random, machine, strand, reads[k])
            fits = fits and sizes[k] >= 0
        if row >= 0:
            found, edges = -np.inf, 0
            if fits:
                found, edges = log_searches(decoder, search, scratch, strand, reads, sizes, stop)
            out[row, 0], out[row, 1], out[row, 2] = found, log_prior(decoder, strand), edges


def draw_strands(
    experiment: Experiment,
    search: SearchEffort,
    seed: bytes,
    count: int,
    threads: int,
    is_guided: bool = False,
) -> Samples:
    """The first so many of this seed, whatever the threads. Each batch has its own generator."""
    channel, source, length, reads = experiment
    require(1 <= reads <= MAX_READS, f"reads must be from 1 to {MAX_READS}, not {reads}")
    require(1 <= count <= MAX_BATCHES * BATCH, "the number of samples is out of range")
    require(1 <= length <= MAX_LENGTH, f"the length must be from 1 to {MAX_LENGTH}")
    fits = 1e-30 <= search.threshold <= 0.1 and 1 <= search.nodes <= MAX_NODES
    require(fits, "the size of the search is out of range")
    require_source(source, channel)
    machine, source_rows = machine_of(channel), thresholds(source.probabilities())
    decoder, own = decoder_of(machine, source, length, is_guided), threading.local()
    inserted = min(3 * length * machine.insertion / (1 - machine.insertion), 1e6)
    room = (machine.string.shape[1] + 1) * length + math.ceil(inserted) + 64
    # A task is a batch, or an equal part of one if there are too few to keep the threads busy.
    size, out = min(BATCH, 1 << (count // (8 * threads)).bit_length()), np.empty((count, 3))

    def fill(task: int, stop: np.ndarray) -> None:
        batch, skipped = divmod(task * size, BATCH)
        buffers = tuple(np.empty(shape, np.int64) for shape in (length, (reads, room), reads))
        own.scratch = getattr(own, "scratch", None) or scratch_for(search)
        given = machine, source_rows, decoder, search, own.scratch, buffers, skipped
        _sample(generator(b"%b %d" % (seed, batch)), *given, stop, out[task * size :][:size])

    for task, _ in enumerate(stoppable(fill, math.ceil(count / size), threads)):
        log.debug("strand %d of %d", task * size, count)
    outcomes = len(machine.probability) + machine.outputs + channel.alphabet
    log_guess, prior, edges = out.T
    return Samples(log_guess, prior, edges, reads * room * outcomes * 2.0**-48)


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
