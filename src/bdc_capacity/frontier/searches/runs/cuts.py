"""Where to cut the sums for a source, ours or a user's. Any choice gives a true bound."""

from contextlib import suppress

import numpy as np

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.rounding import exact
from bdc_capacity.proof.runs import entropies
from bdc_capacity.proof.runs.chain import Chain, chain_of, open_law
from bdc_capacity.proof.runs.steps import kept_steps
from bdc_capacity.proof.runs.witness import MAX_DEPTH, MAX_LONGEST, Cuts, RunSource, require_source
from bdc_capacity.proof.theorem4.channel import RANGES, RepeatChannel

# The depth and the longest output each leave out this frequency, or the threshold if it is more.
TAIL = 5e-7
MOST_SUMS, SWEEPS = 4096, 16
# For the source of a user, whose bound should take a few seconds.
GRID = 20
THRESHOLDS = 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9
MOST_SHAPES = 50_000


def _grid(low: float, middle: float, high: float, points: int) -> Floats:
    """0, and then numbers from 2^low to 2^high that lie closest around 2^middle."""
    ends = np.arcsinh((np.array([low, high]) - middle) / 2)
    powers = middle + 2 * np.sinh(np.linspace(ends[0], ends[1], points - 1))
    return np.array([0.0, *(float(f"{2**power:.4g}") for power in powers)])


def _depth(chain: Chain, tail: float) -> int:
    after = open_law(chain) @ chain.move
    for depth in range(MAX_DEPTH):
        most = min(MOST_SUMS, entropies.most_merges(chain, depth + 1))
        full = len(entropies.merged_bits(chain.lengths, depth + 1, most)) > most
        if full or after @ entropies.deeper(chain, depth) <= tail:
            return depth
    return MAX_DEPTH


def choose_cuts(source: RunSource, channel: RepeatChannel, threshold: float, grid: int) -> Cuts:
    """Cuts that lose about as much as this threshold does, with `grid` points on either axis."""
    chain, tail = chain_of(source, channel), max(TAIL, threshold)
    depth = _depth(chain, tail)
    matrices = entropies.output_matrices(chain, entropies.merges_of(chain, depth), MAX_LONGEST)
    from_here = (matrices @ chain.live @ open_law(chain))[::-1].cumsum()
    longest = max(int((from_here > tail).sum()), 1)
    # Merging two more runs only adds weight, so A is at most 1, and B is 0 or at least 1.
    return Cuts(depth, longest, threshold, _grid(-16, -3, 0, grid), _grid(0, 3.5, 19, grid), SWEEPS)


def _on_a_lattice(lengths: Floats, channel: RepeatChannel) -> tuple[Floats, RepeatChannel]:
    """Whole lengths and a smaller lambda, with the same mean outputs to within 0.001."""
    parameter = exact(channel.parameter)
    while not np.allclose(lengths, np.rint(lengths), rtol=1e-12, atol=0):
        if parameter / 10 < exact(RANGES["poisson"][1]):
            break
        lengths, parameter = 10 * lengths, parameter / 10
    return np.maximum(np.rint(lengths), 1), RepeatChannel("poisson", float(parameter))


def _affordable_cuts(source: RunSource, channel: RepeatChannel) -> Cuts:
    """The finest cuts at which the band keeps few enough shapes, or else no band."""
    finest = choose_cuts(source, channel, THRESHOLDS[-1], GRID)
    chain, cuts = chain_of(source, channel), finest._replace(sweeps=0)
    with suppress(BdcError):
        for finer in (finest._replace(threshold=threshold) for threshold in THRESHOLDS):
            kept_steps(chain, finer, MOST_SHAPES)
            cuts = finer
    return cuts


def user_witness(
    sizes: Floats, rows: Floats, channel: RepeatChannel
) -> tuple[RunSource, RepeatChannel, Cuts]:
    """A checked source, its channel and its cuts; see `RunSource` for the rows.

    Poisson lengths may have decimals. They are then made whole, and the channel is that of the
    smaller lambda that this takes; the ratio, the rate per unit of mean output, is the same.
    """
    for size in sizes:
        require(0 < size < 2**31, f"run length {size:g} is not between 0 and 2^31")
        whole = size.is_integer() or channel.kind == "poisson"
        require(whole, f"run length {size:g} is not whole, as the deletion channel needs")
    if channel.kind == "poisson":
        sizes, channel = _on_a_lattice(sizes, channel)
    source = RunSource(sizes.astype(np.int64), rows)
    require_source(source, channel)
    return source, channel, _affordable_cuts(source, channel)
