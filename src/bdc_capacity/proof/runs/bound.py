"""The bound for a source of runs, with its rounding allowance.

rate = nu . (output - noise + gain) / mean length
"""

import math

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.numerics.rounding import UNIT_ROUNDOFF, Estimate
from bdc_capacity.proof.runs import witness
from bdc_capacity.proof.runs.band import gain_lower
from bdc_capacity.proof.runs.chain import Chain, chain_of, mean_length_upper, open_mean_lower
from bdc_capacity.proof.runs.entropies import merges_of, noise_upper, output_lower, table_width
from bdc_capacity.proof.runs.steps import context_chances, kept_steps
from bdc_capacity.proof.runs.weights import log_odds
from bdc_capacity.proof.runs.witness import MAX_VISITS, Cuts, RunSource
from bdc_capacity.proof.theorem4.channel import RepeatChannel

# No term passes through more additions than this.
LONGEST_SUM = 2**25


def relative_error(chain: Chain, cuts: Cuts) -> float:
    """eta: it bounds the relative error of every probability and weight."""
    channel, bits = chain.channel, (cuts.depth + 3) * int(chain.lengths.max())
    count = max(table_width(chain, cuts.depth), cuts.longest)
    exponent = count * (math.log(bits * count) + abs(log_odds(channel)) + 1)
    exponent -= bits * channel.log_loss
    arithmetic = 4 * (count + 64) * (exponent + 4 * bits / int(chain.lengths.min()))
    parameter = 16 * (bits + (count + 4) / channel.copies)
    return UNIT_ROUNDOFF * (arithmetic + parameter + LONGEST_SUM)


def runs_lower(source: RunSource, channel: RepeatChannel, cuts: Cuts, threads: int) -> Estimate:
    """In bits per input bit; value - error is a lower bound on the channel's capacity."""
    witness.require_source(source, channel)
    witness.require_cuts(cuts)
    n, points = len(source.lengths), len(cuts.behind) * len(cuts.ahead)
    require_memory("the bound for this source of runs", witness.bound_memory_mb(n, points))
    chain = chain_of(source, channel)
    eta = relative_error(chain, cuts)
    require(eta < 1e-4, f"at {channel} these runs are too long to be evaluated safely")
    families = kept_steps(chain, cuts) if cuts.sweeps else []
    visits = cuts.sweeps * points * sum(family.work() for family in families)
    needs = f"the band needs {visits:.1e} evaluations, and the limit is {MAX_VISITS:.0e}"
    require(visits <= MAX_VISITS, f"{needs}; raise the threshold, or use a coarser grid")

    merges = merges_of(chain, cuts.depth)
    output, noise = output_lower(chain, merges, cuts.longest), noise_upper(chain, merges)
    by_context, band_size = gain_lower(families, cuts, n, threads)
    gain = (context_chances(chain) * by_context).sum(axis=(2, 3)).ravel()
    bits, mean_size = open_mean_lower(chain, output - noise + gain)
    length = mean_length_upper(chain)
    error = eta * (128 + 2 * np.max(noise) + 8 * band_size + 8 * mean_size)
    return Estimate(bits / length, float(error / length))
