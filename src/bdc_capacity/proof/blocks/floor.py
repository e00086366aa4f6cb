"""A lower bound on every row entropy, from two small tables. docs/proofs.md proves it:

    H(x) >= H(Z) + sum_j w_j [H_j(a) - H(Z_j)].

Z is the output after its first `skip` bits, and so depends only on the *window*: x after its first
`skip` bits. The *prefix* a is x without its last `cut` bits. With probability w_j, j of its bits
survive, and Z_j is those without the first `skip`.
"""

from math import comb
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.checkpoint import Checkpoint
from bdc_capacity.proof.blocks.limits import MAX_TABLED_N, SieveShape, is_merged
from bdc_capacity.proof.blocks.rows import TAIL_BITS, row_entropies
from bdc_capacity.proof.blocks.table import all_row_entropies, centred, fill_in_parts

# No term of the sum is negative, so the rare ones are left out.
RAREST = 5e-4
PART_BITS = 16


class Floor(NamedTuple):
    """Each at [centre, the word's bits before the centre, those after it]. Both are rough."""

    by_prefix: Floats
    by_window: Floats


def entropy_floor(
    n: int, k: int, shape: SieveShape, centres: Ints, threads: int, checkpoint: Checkpoint
) -> Floor:
    """For the inputs with these centres."""
    (skip, cut), margin, prefix = shape, shape.margin, n - shape.cut
    sizes = (margin, margin - cut), (margin - skip, margin)
    floor = Floor._make((np.zeros((len(centres), 1 << a, 1 << b), np.float32) for a, b in sizes))
    shares = {j: comb(prefix, j) * comb(cut, k - j) / comb(n, k) for j in range(1, k + 1)}
    shares = {j: share for j, share in shares.items() if share >= RAREST}
    long = [j for j in shares if is_merged(prefix, j) and j < prefix <= MAX_TABLED_N]
    merged = sum((shares[j] * all_row_entropies(prefix, j, threads) for j in long), np.zeros(1))
    # For each table: the weight of an entropy, its output bits, and those `skipped` and `before`.
    terms = (
        [(share, j, 0, 0) for j, share in shares.items() if j not in long]
        + [(-share, j - skip, skip, 0) for j, share in shares.items() if j > skip],
        [(1.0, k - skip, skip, skip)],
    )

    def fill(part: tuple[int, int, Ints]) -> None:
        which, index, rows = part
        (before, after), width = sizes[which], n - 2 * margin
        stems = centred(rows, centres[index], width, after - TAIL_BITS).reshape(-1, 1)
        length, total = before + width + after, np.zeros((len(stems), 1 << TAIL_BITS))
        if long and which == 0:  # a word that begins with 1 has the entropy of its complement
            words = stems << TAIL_BITS | np.arange(1 << TAIL_BITS)
            total += merged[np.minimum(words, (1 << prefix) - 1 - words)]
        for weight, bits, *skipped in terms[which]:
            total += weight * row_entropies(length, bits, stems.ravel(), np.float32, *skipped)
        floor[which][index, rows] = total.reshape(-1, 1 << after)

    ranges = [
        np.split(np.arange(1 << before), 1 << max(0, before + min(0, after - PART_BITS)))
        for before, after in sizes
    ]
    parts = [
        (i, index, rows) for i in (0, 1) for index in range(len(centres)) for rows in ranges[i]
    ]
    fill_in_parts(fill, parts, threads, checkpoint, **floor._asdict())
    return floor
