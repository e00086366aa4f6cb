"""The decoder's guess q(x | reads): a mixture of ever wider searches, and of the source itself.

The shares of the mixture are fixed and sum to less than 1. So it sums to at most 1 over the
strands. To leave out a term can only lower it, so a wider search need not run where the one before
has done well. For one read of a memoryless channel, a band may take the place of the searches.
"""

from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline
from bdc_capacity.proof.finite import likelihood
from bdc_capacity.proof.finite.draws import random_share
from bdc_capacity.proof.finite.likelihood import LOG_MARGIN, Banded
from bdc_capacity.proof.reads.search.model import replace_by_strings
from bdc_capacity.proof.reads.shares import LOG_SHARES
from bdc_capacity.proof.reads.tape import ANY, draw_from_tape, log_on_tape
from bdc_capacity.proof.reads.trellis import Pruning, Trellis, log_guess

# From one search to the next, the threshold is multiplied by the first and the nodes by the second.
DEEPER, WIDER = 1e-3, 4
TAPE_SPEED = 12  # so many edges of a tape count as one of a search
NO_DOUBT = -1e9  # with this `doubt`, only a strand that is lost is searched again


class SearchEffort(NamedTuple):
    """How hard the trellis is searched. Any choice is sound."""

    threshold: float = 1e-6  # this and the next are the `Pruning` of the first search
    nodes: int = 1000
    # The second search runs if the first gives the strand a log q below this. The third runs if
    # both have lost the strand.
    doubt: float = -20.0


class Band(NamedTuple):
    band: int  # how far an alignment may be from the diagonal. Any choice is sound


class Guesser(NamedTuple):
    """What both decoders need. A function takes a `Trellis` or a `Banded` beside it, and None."""

    source: Floats  # [state, symbol]: P
    successor: Ints
    search: SearchEffort
    is_guided: bool  # then it only estimates the posterior, and must not be used for a bound
    reads: Ints
    sizes: Ints
    log_mean: Floats  # [0]: the band's log E L
    stop: np.ndarray


@inline
def log_prior(it: Guesser, strand: Ints) -> float:
    """log P(strand), to within LOG_MARGIN."""
    state, total, product = 0, 0.0, 1.0
    for symbol in strand:
        product, state = product * it.source[state, symbol], it.successor[state, symbol]
        if product < 1e-200:
            total, product = total + np.log2(product), 1.0
    return total + np.log2(product)


@inline
def take_reads(it: Guesser, trellis: Trellis | None, banded: Banded | None) -> int:
    """Once for each sample. It overwrites the reads. Returns the work, in edges or rows."""
    if trellis is not None:
        for k in range(len(it.sizes)):
            replace_by_strings(trellis.model, it.reads[k, : it.sizes[k]])
    if banded is not None:
        likelihood.read_output(banded, it.reads[0, : it.sizes[0]])
        it.log_mean[0] = likelihood.log_mean_likelihood(banded, it.sizes[0])
        return len(banded.rows) * len(banded.emissions) * (it.source.size + 1)
    return 0


@inline
def _pruning(it: Guesser, search: int) -> Pruning:
    threshold, nodes = it.search.threshold, it.search.nodes
    for _ in range(search):
        threshold, nodes = threshold * DEEPER, nodes * WIDER
    return Pruning(threshold, nodes, it.is_guided)


@inline
def _log_banded(it: Guesser, banded: Banded, strand: Ints) -> float:
    ratio = likelihood.log_likelihood(banded, strand, it.sizes[0]) - it.log_mean[0]
    return LOG_SHARES[0] + ratio + log_prior(it, strand) - 2 * LOG_MARGIN


@inline
def log_posterior(
    it: Guesser, trellis: Trellis | None, banded: Banded | None, strand: Ints
) -> tuple[float, int]:
    """At most log q(strand), by the largest term that was computed; and the work.

    Guided searches are no mixture, so they have no shares.
    """
    best, work, doubt = -np.inf, 0, it.search.doubt
    if trellis is not None:
        for search, share in enumerate(LOG_SHARES):
            found, edges = log_guess(trellis, _pruning(it, search), strand, it.stop, None)
            best, work = max(best, found if it.is_guided else share + found), work + edges
            if best > doubt:
                break
            doubt = -np.inf
    if banded is not None:
        best, work = _log_banded(it, banded, strand), len(strand) * len(banded.emissions)
    return best, work


@inline
def draw_strand(
    it: Guesser,
    trellis: Trellis | None,
    banded: Banded | None,
    random: np.ndarray,
    strand: Ints,
    taped: int,
) -> tuple[float, int, int]:
    """Draw a search with at least its share, and a strand from it. `taped` is on the tape, or -1.

    Returns the log of that term of q(strand), the search, and the work; or NaN first, if it fails.
    """
    found, search, work = np.nan, 0, 0
    if trellis is not None:
        share, second, third = random_share(random), 2 ** LOG_SHARES[1], 2 ** LOG_SHARES[2]
        search, found = int(share < second + third) + int(share < third), 0.0
        if search != taped:
            strand[:] = ANY
            tape = trellis.tape.edges
            found, work = log_guess(trellis, _pruning(it, search), strand, it.stop, tape)
        if found == -np.inf:
            return np.nan, -1, work
        draw_from_tape(trellis.tape, random, strand)
        found = LOG_SHARES[search] + log_on_tape(trellis.tape, strand)
        work += trellis.tape.bounds[-1] // TAPE_SPEED + len(trellis.tape.bounds)
    if banded is not None:
        work = len(strand) * len(banded.emissions) * (len(it.source) + 2) + it.sizes[0]
        if likelihood.draw_rival(random, banded, it.sizes[0], strand):
            found = _log_banded(it, banded, strand)
    return found, search, work
