"""Theorem 4 of Drinea and Mitzenmacher, as a true lower bound.

With D = sum_z P_z d^z, w_r = sum_(i>=0) D^i Q_(r,i), and g and G as in `types_entropy`, the H(P)
terms of the theorem cancel and leave

    K_k  = sum_(z,r) P_z w_r g(z,r,k)
    rate = [H(K) - sum P_z w_r G_zr + log(d) sum_z z P_z d^z / (1-D)] / [(1+D)/(1-D) sum_z z P_z].

The sums over r and k are infinite. docs/proofs.md bounds their tails, which are charged here,
and docs/floating-point.md derives the rounding allowance.
"""

import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, entropy_terms
from bdc_capacity.numerics.rounding import UNIT_ROUNDOFF, Estimate, exact, round_down
from bdc_capacity.proof.theorem4.channel import RepeatChannel

TAIL_MASS = 1e-11
MAX_REACH = 100_000
MAX_TABLE = 2**27
MAX_LOGS = 2e11


class _Runs(NamedTuple):
    mean: float
    deleted: float
    deleted_length: float


def _merge_weights(law: Floats, deleted: float) -> Floats:
    """w_0..w_R by the renewal recursion, with R such that the rest weighs next to nothing."""
    w, backwards = np.zeros(MAX_REACH + 1), deleted * law[:0:-1]
    w[0] = total = 1.0
    for r in range(1, MAX_REACH + 1):
        if total * (1 - deleted) >= 1 - TAIL_MASS:
            return w[:r]
        recent = w[max(0, r - len(backwards)) : r]
        w[r] = recent @ backwards[len(backwards) - len(recent) :]
        total += w[r]
    return w


def _require_affordable(law: Floats, w: Floats, runs: _Runs, channel: RepeatChannel) -> None:
    require(
        len(w) <= MAX_REACH,
        f"at {channel} this distribution loses {runs.deleted:.2%} of its runs, so merged runs"
        f" pass the limit of {MAX_REACH:,} bits; make its short runs rarer",
    )
    width = channel.longest_output(len(law) + len(w))
    entries, logs = (len(law) + len(w)) * width, np.count_nonzero(law) * np.count_nonzero(w) * width
    require(
        entries <= MAX_TABLE and logs <= MAX_LOGS,
        f"at {channel} this distribution needs {16 * entries / 1e9:.1f} GB and {logs:.1e}"
        f" logarithms; the limits are {16 * MAX_TABLE / 1e9:.1f} GB and {MAX_LOGS:.0e};"
        " use shorter runs",
    )


def _tail_charge(w: Floats, runs: _Runs, channel: RepeatChannel, slack: float) -> float:
    """An upper bound on sum P_z w_r G_zr over the r beyond w."""
    survive = 1 - runs.deleted
    mass = max(1 / survive - float(w.sum()), 0.0) + slack
    moment = max(runs.deleted * runs.mean / survive**2 - float(w @ np.arange(len(w))), 0.0)
    moment += 2 * slack * runs.mean / survive
    return mass * math.log2(math.e * (1 + channel.copies * (runs.mean + moment / mass)))


def rate_lower(law: Floats, channel: RepeatChannel) -> Estimate:
    """Theorem 4 in bits per input bit; value - error is a lower bound on the capacity."""
    from bdc_capacity.proof.theorem4.types_entropy import type_entropies

    lengths, lost = np.arange(len(law)), channel.lost(len(law) - 1)
    runs = _Runs(*(float(law @ each) for each in (lengths, lost, lengths * lost)))
    survive = 1 - runs.deleted
    w = _merge_weights(law, runs.deleted)
    _require_affordable(law, w, runs, channel)
    bits = len(law) + len(w)
    slack = 128 * UNIT_ROUNDOFF * channel.exponent_size(bits) / survive**2
    require(
        slack < 1e-3, f"at {channel} this distribution loses too many runs to be evaluated safely"
    )
    rho = channel.run_table(bits)

    merged = np.convolve(law, w)
    outputs = np.maximum(merged @ rho[: len(merged)] - runs.deleted * (w @ rho[: len(w)]), 0.0)[1:]
    # Entropy is concave, so the part of K that was summed bounds H(K) from below.
    output_entropy = entropy_terms(outputs).sum() - entropy_terms(outputs.sum(keepdims=True))[0]
    zs, rs = np.flatnonzero(law), np.flatnonzero(w)
    type_entropy = law[zs] @ type_entropies(rho, lost, zs, rs) @ w[rs]
    type_entropy += _tail_charge(w, runs, channel, slack)
    deletions = channel.log_loss / math.log(2) * runs.deleted_length / survive

    bits_per_output_run = (1 + runs.deleted) / survive * runs.mean
    error = 4 * slack * (math.log2(rho.shape[1] / slack) + 8) + 2.0**-34 / survive
    return Estimate(
        float((output_entropy - type_entropy + deletions) / bits_per_output_run),
        float(error / bits_per_output_run),
    )


def ratio_lower(rate: float, channel: RepeatChannel) -> float:
    """The ratio of a proved rate to 1 - d or to lambda, rounded down."""
    parameter = exact(channel.parameter)
    return round_down(exact(rate) / (parameter if channel.kind == "poisson" else 1 - parameter))
