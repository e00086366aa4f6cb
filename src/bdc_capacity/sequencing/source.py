"""A source P of strands like the references: the probability of each base, given those before it.

P starts uniform. Each refinement sorts the bases of the training strands into groups, and replaces
P within a group by (count + weight * P) / (total + weight). The weight is that which best predicts
each base when its own count is left out, and a refinement that gains little is not made. The
groups go by the last few bases, by the phase in a block code, by the column, and at last by the
strand's family: the strands that begin alike, as those with one pair of primers do.
"""

from collections import Counter
from itertools import product
from typing import NamedTuple

import numpy as np

from bdc_capacity.sequencing.bases import UNKNOWN
from bdc_capacity.sequencing.pool import StrandPool

ORDER = 5  # the most preceding bases that a probability depends on
CONTEXTS = 4**ORDER
PERIODS = 1, 2, 3, 4, 5
WEIGHTS = np.array([0.01, 0.1, 1, 4, 16, 64, 256], np.float32)
LEAST_GAIN = 8  # in nats, and twice that if a row has several groups; chance seldom gains as much
MAX_BASES = 500_000
HEAD, SMALLEST_FAMILY = 10, 4  # a family shares so many bases after the pool's left primer


class StrandPrior(NamedTuple):
    """At position t, P(base | context) is family[t] + kept[t] * table[columns[t], context]."""

    table: np.ndarray
    columns: np.ndarray
    family: np.ndarray
    kept: np.ndarray
    profile: np.ndarray  # [position, base]: about the same, without a context


def _contexts(strand: np.ndarray) -> np.ndarray:
    """The ORDER bases before each position, as a number whose last digit is the latest."""
    return np.convolve(strand, [0, *4 ** np.arange(ORDER)])[: len(strand)]


def _refine(
    left_out: np.ndarray,
    groups: np.ndarray,
    bases: np.ndarray,
    parts: np.ndarray,
    shape: tuple[int, int],
) -> np.ndarray:
    """Returns count / (total + weight), by [row, group, base] in this shape.

    The arguments have an entry for each base. Its part is its row, or 0 if all rows share one
    weight. A weight is infinite if none gains enough. `left_out` is updated in place.
    """
    counts = np.bincount(4 * groups + bases, minlength=4 * shape[0] * shape[1]).reshape(-1, 4)
    totals = counts.sum(axis=1)
    same, others = np.array([counts[groups, bases], totals[groups]], np.float32) - 1
    ratios = ((same / left_out + weight) / (others + weight) for weight in WEIGHTS)
    gains = np.array([np.bincount(parts, np.log(x), shape[0]) for x in ratios])
    least = LEAST_GAIN * min(shape[1], 2)
    weights = np.where(gains.max(axis=0) > least, WEIGHTS[gains.argmax(axis=0)], np.inf)
    left_out += (same - others * left_out) / (others + weights[parts])
    by_row = weights[:, None] if parts.any() else weights[0]
    return counts.reshape(*shape, 4) / (totals.reshape(shape) + by_row)[..., None]


# A grouping gives a group to every context: by its last few bases, its last run, or its G and C.
_LATEST_FIRST = np.arange(CONTEXTS)[:, None] // 4 ** np.arange(ORDER) % 4
BY_ORDER = [np.arange(CONTEXTS) % 4**order for order in range(ORDER + 1)]
BY_RUN = 4 * (_LATEST_FIRST[:, :1] == _LATEST_FIRST).cumprod(axis=1).sum(axis=1) + BY_ORDER[1]
BY_GC = np.isin(_LATEST_FIRST, (1, 2)).sum(axis=1)
COARSEST_FIRST = *BY_ORDER[:2], BY_GC, BY_RUN, *BY_ORDER[2:]


class PoolSource:
    def __init__(self, pool: StrandPool, training: list[int]):
        self.pool, self.head_length, width = pool, pool.primers[0] + HEAD, pool.width
        training = training[: MAX_BASES // width]
        rows, columns = np.nonzero(pool.bases[training] != UNKNOWN)
        bases = pool.bases[training][rows, columns]
        contexts = np.concatenate([_contexts(self.bases(x)) for x in training])
        self.table = np.full((width, CONTEXTS, 4), 0.25, np.float32)

        def refine(at: np.ndarray, period: int, grouping: np.ndarray, own: np.ndarray) -> None:
            size, phases = grouping.max() + 1, np.arange(width) % period
            groups = columns[at] % period * size + grouping[contexts[at]]
            parts = columns[at] * (period == width)
            if (shares := _refine(own, groups, bases[at], parts, (period, size))).any():
                shares = shares[phases][:, grouping]
                self.table[:] = shares + (1 - shares.sum(axis=2, keepdims=True)) * self.table

        # A codec's rules are learnt in the middle, away from any index and unshared primer.
        low, high = np.quantile([pool.primers[0], width - pool.primers[1]], [0.2, 0.8])
        middle = np.flatnonzero((low <= columns) & (columns <= high))
        left_out = np.full(len(middle), 0.25, np.float32)
        for period, grouping in product(PERIODS, COARSEST_FIRST):
            refine(middle, period, grouping, left_out)
        left_out = self.table[columns, contexts, bases]
        for grouping in BY_ORDER:
            refine(np.arange(len(bases)), width, grouping, left_out)
        sums = [np.bincount(columns, x, width) + 1e-9 for x in self.table[columns, contexts].T]
        self.profile = np.transpose(sums / np.sum(sums, axis=0))

        heads = [pool.strands[x][: self.head_length] for x in training]
        common = [head for head, count in Counter(heads).items() if count >= SMALLEST_FAMILY]
        self.families = {head: number for number, head in enumerate(common, 1)}
        family = np.array([self.families.get(head, 0) for head in heads])[rows]
        at, shape = (family > 0) & (columns >= self.head_length), (width, len(common) + 1)
        groups = (columns * shape[1] + family)[at]
        self.family = _refine(left_out[at], groups, bases[at], columns[at], shape)

    def bases(self, strand: int) -> np.ndarray:
        return self.pool.bases[strand, self.pool.columns(strand)]

    def prior(self, strand: int) -> StrandPrior:
        """For strands of this one's length and family."""
        columns, head = self.pool.columns(strand), self.pool.strands[strand][: self.head_length]
        family = self.family[columns, self.families.get(head, 0)]
        kept = 1 - family.sum(axis=1)
        profile = family + kept[:, None] * self.profile[columns]
        return StrandPrior(self.table, columns, family, kept, profile)

    def probabilities(self, strand: int) -> np.ndarray:
        """Of each base of the strand, given those before it."""
        prior, bases = self.prior(strand), self.bases(strand)
        in_table = self.table[prior.columns, _contexts(bases), bases]
        return prior.family[np.arange(len(bases)), bases] + prior.kept * in_table
