"""Samples of the information density i = log q(X | reads) / P(X), and of a random code's errors.

E i is at most the mutual information. docs/proof-reads.md.
"""

import logging
import math
import threading
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import kernel
from bdc_capacity.numerics.stoppable import stoppable
from bdc_capacity.proof.finite import draws
from bdc_capacity.proof.finite.betting import log_wealth
from bdc_capacity.proof.finite.draws import CodeSource
from bdc_capacity.proof.finite.likelihood import LOG_MARGIN, Banded, new_banded
from bdc_capacity.proof.finite.limits import MAX_LENGTH, MAX_READS
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.reads import guess
from bdc_capacity.proof.reads.guess import Band, Guesser, SearchEffort
from bdc_capacity.proof.reads.machine import Machine, draw_read, machine_of
from bdc_capacity.proof.reads.rivals import (
    STEPS_PER_BIT,
    ErrorCounts,
    Reach,
    first_errors,
    log_likeliest,
)
from bdc_capacity.proof.reads.search.model import read_model
from bdc_capacity.proof.reads.shares import LOG_PRIOR_SHARE, LOG_SHARES
from bdc_capacity.proof.reads.trellis import Trellis, new_trellis

log = logging.getLogger(__name__)
BATCH, MAX_BATCHES, MAX_NODES = 32, 1 << 26, 1 << 14
MOST_KEPT, LARGEST_TASK = 1 << 26, 1 << 12  # strands
NO_CODE = Reach(-1.0, 0.0)
Search = SearchEffort | Band


class Experiment(NamedTuple):
    """Strands from a source, each read so many times through independent uses of the channel."""

    channel: Channel
    source: CodeSource
    length: int
    reads: int


class Samples(NamedTuple):
    log_guess: Floats  # log q, without the share of the source
    log_prior: Floats  # log P
    work: Floats  # the edges of the trellis or the rows of the band that each took
    first_errors: Floats  # [sample, 2], for a code
    # At least the total variation between a sample and the stated source and channel.
    unseen: float

    @property
    def density(self) -> Floats:
        """i, which errs downwards."""
        return (self.log_guess - self.log_prior - LOG_MARGIN).clip(LOG_PRIOR_SHARE)


class _Task(NamedTuple):
    machine: Machine
    source_rows: Ints
    reach: Reach
    randoms: np.ndarray  # for each batch
    skipped: int  # so many samples are only drawn
    words: Ints  # [0 for the strand and 1 for a rival, place]


@kernel
def _sample(
    task: _Task, it: Guesser, trellis: Trellis | None, banded: Banded | None, out: Floats
) -> None:
    """Each row of `out` gets a sample's arrays."""
    strand, reads, sizes, reach = task.words[0], it.reads, it.sizes, task.reach
    for row in range(-task.skipped, len(out)):
        if it.stop[0]:
            return
        random, fits = task.randoms[max(row, 0) // BATCH], True
        draws.draw_codeword(random, it.successor, task.source_rows, strand)
        for k in range(len(sizes)):
            sizes[k] = draw_read(random, task.machine, strand, reads[k])
            fits = fits and sizes[k] >= 0
        if row < 0:
            continue
        found, prior, errors, work = -np.inf, guess.log_prior(it, strand), (0.0, 0.0, 0), 0
        if fits:
            work = guess.take_reads(it, trellis, banded)
            found, scoring = guess.log_posterior(it, trellis, banded, strand)
            work, own = work + scoring, found - prior - LOG_MARGIN
            if reach.horizon >= 0:
                errors = first_errors(it, trellis, banded, random, task.words, own, reach)
        out[row, 0], out[row, 1], out[row, 2] = found, prior, work + errors[2]
        out[row, 3], out[row, 4] = errors[0], errors[1]


def _parts(
    experiment: Experiment,
    search: Search,
    seed: bytes,
    count: int,
    threads: int,
    is_guided: bool = False,
    reach: Reach = NO_CODE,
) -> Iterator[Samples]:
    """The first so many of this seed, whatever the threads. Each batch has its own generator."""
    channel, source, length, reads = experiment
    require(1 <= reads <= MAX_READS, f"reads must be from 1 to {MAX_READS}, not {reads}")
    require(1 <= count <= MAX_BATCHES * BATCH, "the number of samples is out of range")
    require(1 <= length <= MAX_LENGTH, f"the length must be from 1 to {MAX_LENGTH}")
    effort = SearchEffort() if isinstance(search, Band) else search
    fits = 1e-30 <= effort.threshold <= 0.1 and 1 <= effort.nodes <= MAX_NODES
    require(fits, "the size of the search is out of range")
    draws.require_source(source, channel)
    machine, rows, own = machine_of(channel), source.probabilities(), threading.local()
    model = cache(lambda: read_model(machine, length, is_guided))
    inserted = min(3 * length * machine.insertion / (1 - machine.insertion), 1e6)
    room = (machine.string.shape[1] + 1) * length + math.ceil(inserted) + 64
    unseen = reads * room * (len(machine.probability) + machine.outputs + channel.alphabet) * 2**-48
    # A task is some batches, or a part of one if there are too few to keep the threads busy.
    # Rivals use their batch's generator, so a code's batches are never split.
    least = 1 if reach == NO_CODE else BATCH
    size = max(least, min(LARGEST_TASK, 1 << (count // (32 * threads)).bit_length()))

    def new_decoder() -> tuple[Ints, Ints, Trellis | None, Banded | None]:
        buffers = np.empty((reads, room), np.int64), np.empty(reads, np.int64)
        if isinstance(search, Band):
            return *buffers, None, new_banded(channel, source, length, search.band, room)
        widest = search.nodes * guess.WIDER ** (len(LOG_SHARES) - 1)
        return *buffers, new_trellis(model(), source, *buffers, widest), None

    def part(number: int, stop: np.ndarray) -> Samples:
        own.decoder = own.decoder if vars(own) else new_decoder()
        outputs, sizes, trellis, banded = own.decoder
        first, skipped = divmod(number * size, BATCH)
        seeds = (b"%b %d" % (seed, first + i) for i in range(math.ceil(size / BATCH)))
        randoms, words = np.array([*map(draws.generator, seeds)]), np.empty((2, length), np.int64)
        task = _Task(machine, draws.thresholds(rows), reach, randoms, skipped, words)
        it = Guesser(rows, source.successor, effort, is_guided, outputs, sizes, np.empty(1), stop)
        out = np.empty((min(size, count - number * size), 5))
        _sample(task, it, trellis, banded, out)
        return Samples(out[:, 0], out[:, 1], out[:, 2], out[:, 3:], unseen)

    for number, samples in enumerate(stoppable(part, math.ceil(count / size), threads)):
        log.debug("strand %d of %d", number * size, count)
        yield samples


def draw_strands(
    experiment: Experiment,
    search: Search,
    seed: bytes,
    count: int,
    threads: int,
    is_guided: bool = False,
) -> Samples:
    require(count <= MOST_KEPT, "the number of samples is out of range")
    *arrays, unseen = zip(*_parts(experiment, search, seed, count, threads, is_guided), strict=True)
    return Samples._make([*map(np.concatenate, arrays), unseen[0]])


def count_errors(
    experiment: Experiment, search: Search, seed: bytes, count: int, threads: int, reach: Reach
) -> ErrorCounts:
    """Of random codes of every size. Those past 2^horizon words are overstated."""
    fits = reach.horizon >= 0 and reach.depth <= 16 and 1 <= experiment.length <= MAX_LENGTH
    require(fits, "a size is out of range")
    last = STEPS_PER_BIT * (3 * experiment.length + 16)
    counts, work = np.zeros((2, last + 1), np.int64), 0.0
    for part in _parts(experiment, search, seed, count, threads, reach=reach):
        steps = (STEPS_PER_BIT * part.first_errors).clip(0, last).astype(int)
        np.add.at(counts.ravel(), steps + np.array([0, last + 1]), 1)
        work += part.work.sum()
    likeliest = log_likeliest(experiment.source, experiment.length)
    return ErrorCounts(counts.cumsum(axis=1), likeliest, part.unseen, work)


def code_evidence(samples: Samples, bits: float, error: float, stake: float) -> float:
    """As `ErrorCounts.evidence`, by the dependence-testing bound: for `reads_achievability`."""
    errors = np.exp2((bits - 1 - samples.density).clip(max=0))
    return log_wealth(errors, error * (1 - 1e-9) - samples.unseen, 1.0, stake)


def information_evidence(samples: Samples, bits: float, cap: float, stake: float) -> float:
    """For the claim that the mutual information is at least `bits`. It falls as they grow.

    Each i is lowered to the cap, so that it is bounded.
    """
    require(0 <= cap <= 1e6, "the cap is out of range")
    largest, shortfalls = cap - LOG_PRIOR_SHARE, cap - samples.density.clip(max=cap)
    return log_wealth(shortfalls, cap - bits - largest * (samples.unseen + 1e-12), largest, stake)
