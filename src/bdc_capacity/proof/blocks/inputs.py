"""Which inputs are listed: those whose middle bits are the least of their orbit.

Complement and reversal map the middle of an input to the middle of its image. So each input is
the image of a listed one, and a listed one stands for as many inputs as its middle's orbit holds.
"""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints, flips, reverse_bits
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.numerics.simd import LANES
from bdc_capacity.proof.blocks.orbits import orbits
from bdc_capacity.proof.blocks.rows import head_bits, row_entropies

Result = TypeVar("Result")
PART_BITS = 15


def for_all_inputs(
    n: int, k: int, use: Callable[[Ints, Floats], Result], threads: int, longer: int = 0
) -> Iterator[Result]:
    """use(rests, the inputs that each stands for) for each part.

    A part costs 2^k to set up, so it is about that long, or `longer` bits more.
    """
    rest_bits, margin = n - head_bits(n), max(head_bits(n), (n - 11) // 2)
    label, sizes = orbits(max(0, n - 2 * margin))
    copies = np.zeros(len(label))
    copies[np.unique(label, return_index=True)[1]] = sizes
    part_size = 1 << min(
        rest_bits, max(0, k - 4, min(rest_bits - 3, max(k + longer, PART_BITS), 23))
    )

    def run(first: int) -> Result | None:
        rests = np.arange(first, first + part_size)
        stands_for = copies[(rests >> margin) & (len(copies) - 1)]
        if not (listed := stands_for > 0).any():
            return None
        return use(rests[listed], stands_for[listed])

    results = in_order(run, range(0, 1 << rest_bits, part_size), threads)
    return (result for result in results if result is not None)


def row_entropies_by_flips(n: int, k: int, threads: int) -> Floats:
    """H(x) for every x, indexed by its flips."""
    table, heads = np.full(1 << (n - 1), np.nan), np.arange(LANES) % (1 << head_bits(n))

    def fill(rests: Ints, copies: Floats) -> None:
        own = flips((heads << (n - head_bits(n)) | rests[:, None]).ravel(), n)
        table[own] = table[reverse_bits(own, n - 1)] = row_entropies(n, k, rests)

    list(for_all_inputs(n, k, fill, threads))
    return table
