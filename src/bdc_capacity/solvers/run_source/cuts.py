"""Where to cut the sums for a given source. Any choice gives a true bound."""

import numpy as np

from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.proof.run_source.chain import Chain, open_law
from bdc_capacity.proof.run_source.entropies import (
    deeper,
    merged_bits,
    merges_of,
    most_merges,
    output_matrices,
)
from bdc_capacity.proof.run_source.witness import MAX_DEPTH, MAX_LONGEST, Cuts
from bdc_capacity.solvers.run_source.cost import SWEEPS

# The depth and the longest output each leave out this frequency, or the threshold if it is more.
TAIL = 5e-7
MOST_SUMS = 4096


def _grid(low: float, middle: float, high: float, points: int) -> Floats:
    """0, and then numbers from 2^low to 2^high that lie closest around 2^middle."""
    ends = np.arcsinh((np.array([low, high]) - middle) / 2)
    powers = middle + 2 * np.sinh(np.linspace(ends[0], ends[1], points - 1))
    return np.array([0.0, *(float(f"{2**power:.4g}") for power in powers)])


def _depth(chain: Chain, tail: float) -> int:
    after = open_law(chain) @ chain.move
    for depth in range(MAX_DEPTH):
        most = min(MOST_SUMS, most_merges(chain, depth + 1))
        full = len(merged_bits(chain.lengths, depth + 1, most)) > most
        if full or after @ deeper(chain, depth) <= tail:
            return depth
    return MAX_DEPTH


def choose_cuts(chain: Chain, threshold: float, grid: int) -> Cuts:
    """Cuts that lose about as much as this threshold does, with `grid` points on either axis."""
    tail = max(TAIL, threshold)
    depth = _depth(chain, tail)
    matrices = output_matrices(chain, merges_of(chain, depth), MAX_LONGEST)
    from_here = (matrices @ chain.live @ open_law(chain))[::-1].cumsum()
    longest = max(int((from_here > tail).sum()), 1)
    # Merging two more runs only adds weight, so A is at most 1, and B is 0 or at least 1.
    return Cuts(depth, longest, threshold, _grid(-16, -3, 0, grid), _grid(0, 3.5, 19, grid), SWEEPS)
