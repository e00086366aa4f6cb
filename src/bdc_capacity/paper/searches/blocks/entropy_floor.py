"""A lower bound on every row entropy of a cell, as the sum of two small tables.

This is the sieve's inequality of docs/proofs.md. Let Z be the output Y after its first `skip` bits.
Then H(Y) = H(Z) + H(Y | Z). The first term depends only on the *window*: the input without its
first `skip` bits. The second can only fall if we are told which bits survive past the input's first
`prefix` bits, and it then depends only on those.
"""

import logging
from math import comb
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.checkpoint import Checkpoint
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.paper.searches.blocks import coarse_entropy, cost, entropy, merged_entropy
from bdc_capacity.paper.searches.blocks.symmetry import Words
from bdc_capacity.proof.blocks.precision import coarse_error

log = logging.getLogger(__name__)
# No number of survivors in the prefix adds less than 0, so the rare ones can be left out.
RAREST = 5e-4
PART_BITS = 15


class Floor(NamedTuple):
    """H(x) >= by_prefix[x's first `prefix` bits] + by_window[its last `window` bits].

    Both hold only the words that begin with 0: `by_prefix` at [word without its lane bits, lane],
    and `by_window` in the order of the words.
    """

    prefix: int
    window: int
    by_prefix: Floats
    by_window: Floats


class Term(NamedTuple):
    """`weight` times the entropy of a word's last `bits` survivors.

    They follow `skipped` others, which lie in the word or in so many bits `before` it.
    """

    weight: float
    bits: int
    skipped: int = 0
    before: int = 0


def _fill(
    table: Floats, terms: list[Term], name: str, threads: int, checkpoint: Checkpoint
) -> None:
    """The sum of the terms, at [word without its lane bits, lane]."""
    width = table.size.bit_length()
    tail = max(2, min(PART_BITS, width - 6))

    checkpoint.restore(name, entropies=table, done=(done := np.array(0)))
    parts, merged, walked = len(table) >> tail, np.broadcast_to(0.0, table.size), []
    for term in terms if done < parts else ():
        if not term.skipped and cost.is_merged(width, term.bits):
            merged = term.weight * merged_entropy.row_entropies(width, term.bits, threads) + merged
        else:
            walked.append(term)

    def part(stem: int) -> None:
        words = Words(width, np.array([stem]), tail)
        total, out = words.taken_from(merged), simd.zeros(1 << tail)
        for weight, bits, skipped, before in walked:
            starts = np.array([comb(before + i, skipped) for i in range(width)], float)
            method = coarse_entropy if 3 <= bits <= 0.68 * width else entropy
            method.write_entropies(words, bits, out, starts)
            total += weight * out
        table[stem << tail : (stem + 1) << tail] = total.reshape(-1, simd.LANES)

    for count, _ in enumerate(in_order(part, range(done, parts), threads), int(done) + 1):
        log.debug("bounds on the row entropies by the %s, part %d of %d", name, count, parts)
        checkpoint.offer(name, entropies=table, done=np.array(count))


def entropy_floor(
    n: int, k: int, skip: int, prefix: int, threads: int, checkpoint: Checkpoint
) -> Floor:
    """For 4 <= skip < k, so that the window has no lane bit. Rounding is taken off."""
    by_prefix, by_window = (simd.zeros(1 << (bits - 4), np.float32) for bits in (prefix, n - skip))
    terms = []
    for j in range(1, min(k, prefix) + 1):
        if (chance := comb(prefix, j) * comb(n - prefix, k - j) / comb(n, k)) >= RAREST:
            terms += [Term(chance, j)] + [Term(-chance, j - skip, skip)] * (j > skip)
    _fill(by_prefix.reshape(-1, simd.LANES), terms, "prefix", threads, checkpoint)
    last_bits = [Term(1.0, k - skip, skip, skip)]
    _fill(by_window.reshape(simd.LANES, -1).T, last_bits, "window", threads, checkpoint)
    return Floor(prefix, n - skip, by_prefix - np.float32(4 * coarse_error(n, k)), by_window)
