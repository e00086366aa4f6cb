"""Cutting a read down to its payload as a decoder could: by the primers and the known length."""

import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.jit import kernel
from bdc_capacity.sequencing.alignment import best_alignment
from bdc_capacity.sequencing.bases import UNKNOWN, encoded
from bdc_capacity.sequencing.pool import StrandPool

MIN_PRIMER = 10  # fewer shared bases turn up in a read by chance
# Costs, in edits. A primer that the read lacks costs less than a chance match of it would.
MISSING_PRIMER_PER_BASE = 0.3
LENGTH_CHANGE_PER_BASE = 0.2
MAX_OVERHANG = 4  # more bases beyond an end of the strand are an adapter, and not insertions


class TrimmedRead(NamedTuple):
    payload: np.ndarray
    helped: bool  # whether the true strand decided a cut, for want of a primer


@kernel
def _edits_by_end(primer: np.ndarray, read: np.ndarray, edits: np.ndarray) -> None:
    """Sellers' algorithm: edits[j], at first 0, becomes the least for a primer that ends at j.

    An N in the primer matches any base.
    """
    for base in primer:
        diagonal = edits[0]
        edits[0] += 1
        for j in range(1, len(edits)):
            substituted = diagonal + (base != read[j - 1] and base != UNKNOWN)
            diagonal = edits[j]
            edits[j] = min(substituted, edits[j] + 1, edits[j - 1] + 1)


@kernel
def _cheapest_cuts(start_costs: np.ndarray, stop_costs: np.ndarray, span: int) -> tuple[int, int]:
    least, best_start, best_stop = math.inf, 0, 0
    for start in range(len(start_costs)):
        for stop in range(start, len(stop_costs)):
            change = LENGTH_CHANGE_PER_BASE * abs(stop - start - span)
            cost = start_costs[start] + stop_costs[stop] + change
            if cost < least:
                least, best_start, best_stop = cost, start, stop
    return best_start, best_stop


def _shared_bases(primer: str) -> int:
    return len(primer) - primer.count("N")


def _costs_by_primer(primer: str, read: np.ndarray) -> np.ndarray:
    """The cost of each number of bases that could be cut from the front of the read."""
    costs = np.zeros(len(read) + 1)
    _edits_by_end(encoded(primer), read, costs)
    costs[0] = min(costs[0], MISSING_PRIMER_PER_BASE * _shared_bases(primer))
    return costs


def _costs_by_strand(primer: str, outside: int, read: np.ndarray) -> tuple[np.ndarray, bool]:
    """The same for an end with no primer to search for, and whether the true strand was needed.

    By the alignment with it, `outside` bases of the read lie beyond the payload.
    """
    helped = abs(outside - len(primer)) > MAX_OVERHANG
    costs = np.full(len(read) + 1, np.inf)
    costs[min(outside if helped else len(primer), len(read))] = 0
    return costs, helped


def trimmed(pool: StrandPool, strand: str, read: str) -> TrimmedRead:
    """The strand is looked at only for an end that has no primer."""
    bases = encoded(read)
    left, right = pool.left_primer, pool.right_primer[::-1]
    left_helped = right_helped = False
    if min(_shared_bases(left), _shared_bases(right)) < MIN_PRIMER:
        path = best_alignment(strand, read)
    if _shared_bases(left) >= MIN_PRIMER:
        front = _costs_by_primer(left, bases)
    else:
        front, left_helped = _costs_by_strand(left, path.read_position(pool.payload.start), bases)
    if _shared_bases(right) >= MIN_PRIMER:
        back = _costs_by_primer(right, bases[::-1].copy())
    else:
        outside = len(read) - path.read_position(pool.payload.stop)
        back, right_helped = _costs_by_strand(right, outside, bases)
    start, stop = _cheapest_cuts(front, back[::-1].copy(), pool.span)
    return TrimmedRead(bases[start:stop], left_helped or right_helped)
