"""A witness from a source of runs that a user gives, with cuts that take a few seconds."""

from contextlib import suppress

import numpy as np

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.rounding import exact
from bdc_capacity.proof.law.channel import RANGES, RepeatChannel
from bdc_capacity.proof.run_source.chain import Chain, chain_of
from bdc_capacity.proof.run_source.steps import kept_steps
from bdc_capacity.proof.run_source.witness import Cuts, RunSource, require_source
from bdc_capacity.solvers.run_source.cuts import choose_cuts

GRID = 20
THRESHOLDS = 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9
MOST_SHAPES = 50_000


def _on_a_lattice(lengths: Floats, channel: RepeatChannel) -> tuple[Floats, RepeatChannel]:
    """Whole lengths and a smaller lambda, with the same mean outputs to within 0.001."""
    parameter = exact(channel.parameter)
    while not np.allclose(lengths, np.rint(lengths), rtol=1e-12, atol=0):
        if parameter / 10 < exact(RANGES["poisson"][1]):
            break
        lengths, parameter = 10 * lengths, parameter / 10
    return np.maximum(np.rint(lengths), 1), RepeatChannel("poisson", float(parameter))


def _affordable_cuts(chain: Chain) -> Cuts:
    """The finest cuts at which the band keeps few enough shapes, or else no band."""
    finest = choose_cuts(chain, THRESHOLDS[-1], GRID)
    cuts = finest._replace(sweeps=0)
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
    return source, channel, _affordable_cuts(chain_of(source, channel))
