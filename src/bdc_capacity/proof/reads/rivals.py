"""Decoding a random code without listing it: when does a rival first beat the word that was sent?

The decoder chooses the codeword with the largest i + DITHER U, where each has its own uniform U. As
the code grows, *candidates* arrive, one for each 2^(i - DITHER) codewords. Each is drawn from q and
thinned, so that those that beat the sent word arrive as often as in the code. docs/proof-reads.md.
"""

import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Ints
from bdc_capacity.numerics.jit import inline
from bdc_capacity.proof.finite.betting import log_wealth
from bdc_capacity.proof.finite.draws import CodeSource, random_share
from bdc_capacity.proof.finite.likelihood import LOG_MARGIN, Banded
from bdc_capacity.proof.reads.guess import Guesser, draw_strand, log_prior
from bdc_capacity.proof.reads.trellis import Trellis

DITHER = 2.0**-10  # in bits. It breaks ties fairly, whatever their rounding
TIE = 4 * LOG_MARGIN  # a candidate's i is computed at most this much too low
STEPS_PER_BIT = 256  # of the sizes at which errors are counted
# A code of distinct words is drawn this many standard deviations too large, so it is rarely short.
DEVIATIONS = 4


class Reach(NamedTuple):
    """A candidate that is not looked at is taken to beat the sent word. Any choice is sound."""

    horizon: float  # none is looked at past this log of the size
    depth: float  # nor any at all, if i is this far below the horizon


@inline
def first_errors(
    it: Guesser,
    trellis: Trellis | None,
    banded: Banded | None,
    random: np.ndarray,
    words: Ints,
    own: float,
    reach: Reach,
) -> tuple[float, float, int]:
    """The log of the size at which a code first errs, if words may repeat and if not; the work.

    words[0] was sent, and `own` is at most its i.
    """
    sent, rival, spacing = words[0], words[1], own - DITHER - TIE
    if not spacing > 0:
        return -np.inf, -np.inf, 0
    last = 2 ** (reach.horizon - spacing) if reach.horizon - spacing <= reach.depth else -1.0
    time, first, work, search, dither = 0.0, np.inf, 0, -1, random_share(random)
    while (time := time - math.log1p(-random_share(random))) <= last and not it.stop[0]:
        found, search, taken = draw_strand(it, trellis, banded, random, rival, search)
        is_copy, work = True, work + taken
        if np.isnan(found):
            break
        for place in range(len(sent)):
            is_copy &= rival[place] == sent[place]
        other = own if is_copy else found - log_prior(it, rival) - 2 * LOG_MARGIN
        is_better = other + TIE + DITHER * random_share(random) > own + DITHER * dither
        if is_better and random_share(random) < 2 ** (spacing - other):
            first = min(first, time)
            if not is_copy:
                break
    repeating = spacing + np.log2(min(first, time) * (1 - 2**-spacing))
    return repeating, spacing + np.log2(time), work


def log_likeliest(source: CodeSource, length: int) -> float:
    """At least log P of every word."""
    with np.errstate(divide="ignore"):
        rows, rest = np.log2(source.probabilities()), np.zeros(len(source.weights))
    for _ in range(length):
        rest = (rows + rest[source.successor]).max(axis=1)
    return float(rest[0]) + LOG_MARGIN


class ErrorCounts(NamedTuple):
    """Of the samples that err in a code of each size. The last size has all of them."""

    counts: Ints  # [0 if words may repeat, STEPS_PER_BIT times the log of the size]
    log_likeliest: float
    unseen: float  # at least the total variation between a sample and the stated source and channel
    work: float

    def errors(self, bits: float) -> Ints:
        """In codes of at least 2^bits words, if these may repeat and if not."""
        log_mean = 2 * np.logaddexp2(bits / 2, math.log2(DEVIATIONS))
        most = 2 ** np.clip(log_mean + self.log_likeliest, -30, 0)  # that any word is in the code
        distinct = log_mean + math.log2(-math.log1p(-most) / most) if most < 1 else math.inf
        steps = STEPS_PER_BIT * (np.array([bits, distinct]) + LOG_MARGIN)
        return self.counts[[0, 1], steps.clip(0, self.counts.shape[1] - 1).astype(int)]

    def evidence(self, bits: float, error: float, stake: float) -> float:
        """For the claim that some code of at least 2^bits words has at most this error probability.

        It falls as the bits grow, and as the error probability falls.
        """
        means = error * (1 - 1e-9) * np.array([1, -math.expm1(-(DEVIATIONS**2) / 2)]) - self.unseen
        best = max(
            log_wealth(
                np.array([1, 0]), mean, 1.0, stake, np.array([wrong, self.counts[0, -1] - wrong])
            )
            for mean, wrong in zip(means, self.errors(bits), strict=True)
        )
        return best - self.work * 2.0**-46 * stake / (0.995 - stake)  # for the candidates' draws
