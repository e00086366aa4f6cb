"""The decoder's guess: a mixture of ever wider searches, and of the source itself.

The shares of the mixture are fixed and sum to less than 1. So it sums to at most 1 over the
strands. To leave out a term can only lower it, so a wider search need not run where the one before
has done well.
"""

import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.proof.finite.draws import CodeSource, require_source
from bdc_capacity.proof.finite.limits import MAX_LENGTH, MAX_READS
from bdc_capacity.proof.reads.machine import machine_of
from bdc_capacity.proof.reads.search.model import read_model, replace_by_strings
from bdc_capacity.proof.reads.trellis import (
    Decoder,
    Pruning,
    TrellisScratch,
    log_guess,
    new_scratch,
)

# The logarithms of the shares: of each search, and of the source.
LOG_SHARES, LOG_PRIOR_SHARE = (-0.007, -8.0, -11.0), -12.0
# From one search to the next, the threshold is multiplied by the first and the nodes by the second.
DEEPER, WIDER = 1e-3, 4
MAX_NODES = 1 << 14
NO_DOUBT = -1e9  # with this `doubt`, only a strand that is lost is searched again


class SearchEffort(NamedTuple):
    """How hard the decoder works. Any choice is sound."""

    threshold: float = 1e-6  # this and the next are the `Pruning` of the first search
    nodes: int = 1000
    # The second search runs if the first gives the strand a log q below this. The third runs if
    # both have lost the strand.
    doubt: float = -20.0


@inline
def log_prior(decoder: Decoder, strand: Ints) -> float:
    """log P(strand), to within 1e-6."""
    state, total = 0, 0.0
    for symbol in strand:
        total += np.log2(decoder.source[state, symbol])
        state = decoder.successor[state, symbol]
    return total


@kernel
def log_searches(
    decoder: Decoder,
    search: SearchEffort,
    scratch: TrellisScratch,
    strand: Ints,
    reads: Ints,
    sizes: Ints,
    stop: np.ndarray,
) -> tuple[float, int]:
    """The logarithm of the largest term among the searches that ran; and the edges taken.

    It overwrites the reads. Guided searches are no mixture, so they have no shares.
    """
    for k in range(len(sizes)):
        replace_by_strings(decoder.model, reads[k, : sizes[k]])
    threshold, nodes, doubt = search
    best, edges = -np.inf, 0
    for log_share in LOG_SHARES:
        pruning = Pruning(threshold, nodes, decoder.is_guided)
        found, taken = log_guess(decoder, pruning, scratch, strand, reads, sizes, stop)
        best, edges = max(best, found if decoder.is_guided else log_share + found), edges + taken
        if best > doubt:
            break
        threshold, nodes, doubt = threshold * DEEPER, nodes * WIDER, -np.inf
    return best, edges


class Guess:
    """q(x | reads), for strands of this length from this source. Threads may share it."""

    def __init__(
        self,
        channel: Channel,
        source: CodeSource,
        length: int,
        search: SearchEffort | None = None,
        is_guided: bool = False,
    ):
        """A guided one only estimates the posterior, and must not be used for a bound."""
        threshold, nodes, doubt = search or SearchEffort()
        self.search = SearchEffort(float(threshold), nodes, float(doubt))
        require_source(source, channel)
        require(1 <= length <= MAX_LENGTH, f"the length must be from 1 to {MAX_LENGTH}")
        fits = 1e-30 <= threshold <= 0.1 and 1 <= nodes <= MAX_NODES
        require(fits, "the size of the search is out of range")
        self.machine, self.length, self._own = machine_of(channel), length, threading.local()
        model = read_model(self.machine, length, limits_insertions=is_guided)
        self.decoder = Decoder(model, source.probabilities(), source.successor, is_guided)

    def scratch(self) -> TrellisScratch:
        """That of this thread."""
        if not hasattr(self._own, "scratch"):
            self._own.scratch = new_scratch(self.search.nodes * WIDER ** (len(LOG_SHARES) - 1))
        return self._own.scratch

    def log_probability(self, strand: Ints, reads: Sequence[Ints]) -> float:
        """log2 q(strand | reads). Without a read, q is the source."""
        require(len(strand) == self.length and len(reads) <= MAX_READS, "the sizes are wrong")
        words = [
            (strand, self.decoder.source.shape[1]),
            *((x, self.machine.outputs) for x in reads),
        ]
        require(all(((x >= 0) & (x < size)).all() for x, size in words), "a symbol is unknown")
        with np.errstate(divide="ignore"):
            prior = float(log_prior(self.decoder, strand))
        if not len(reads):
            return prior
        sizes = np.array([*map(len, reads)])
        padded = np.zeros((len(reads), sizes.max()), np.int64)
        for row, read in zip(padded, reads, strict=True):
            row[: len(read)] = read
        given = np.array(strand, np.int64), padded, sizes, np.zeros(1, bool)
        found, _ = log_searches(self.decoder, self.search, self.scratch(), *given)
        return max(found, LOG_PRIOR_SHARE + prior)
