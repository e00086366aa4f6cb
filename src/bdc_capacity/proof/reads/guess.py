"""The decoder's guess: a mixture of ever wider searches, and of the source itself.

The shares of the mixture are fixed and sum to less than 1. So it sums to at most 1 over the
strands. To leave out a term can only lower it, so a wider search need not run where the one before
has done well.
"""

from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.proof.finite.draws import CodeSource
from bdc_capacity.proof.reads.machine import Machine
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


def decoder_of(machine: Machine, source: CodeSource, length: int, is_guided: bool) -> Decoder:
    """A guided one only estimates the posterior, and must not be used for a bound."""
    model = read_model(machine, length, limits_insertions=is_guided)
    return Decoder(model, source.probabilities(), source.successor, is_guided)


def scratch_for(search: SearchEffort) -> TrellisScratch:
    return new_scratch(search.nodes * WIDER ** (len(LOG_SHARES) - 1))
