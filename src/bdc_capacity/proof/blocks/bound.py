"""The two bounds on a cell, from its witness:  I(p) <= C_{n,k} <= max_x D(P_x || q)."""

import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, entropy_terms
from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT, Checkpoint
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.numerics.rounding import Estimate
from bdc_capacity.proof.blocks.limits import check_memory_mb, is_sieved
from bdc_capacity.proof.blocks.precision import LIGHT, MIN_PROBABILITY, cell_error
from bdc_capacity.proof.blocks.sieve import Sieve
from bdc_capacity.proof.blocks.table import Table

Inputs = Table | Sieve
# The weights must sum to within 2^-WEIGHT_RANGE and 2^WEIGHT_RANGE.
WEIGHT_RANGE = 100


class Witness(NamedTuple):
    """q = `output`, and p = 2^(E[phi | x] - beta H) with `point` = (beta, phi), by orbits."""

    output: Floats
    point: Floats


def cell_inputs(n: int, k: int, threads: int, checkpoint: Checkpoint = NO_CHECKPOINT) -> Inputs:
    """The costly part of both bounds, which is the same for every witness."""
    require_memory(f"checking cell ({n},{k})", check_memory_mb(n, k, threads))
    return (Sieve if is_sieved(n, k) else Table)(n, k, threads, checkpoint)


def _rate(inputs: Inputs, point: Floats, light: float) -> tuple[float, float]:
    """I(p) without the weights below 2^-light, and the sum of the others."""
    with np.errstate(all="ignore"):
        masses, weighted = inputs.response(point[0], point[1:], light)
        if not 2.0**-WEIGHT_RANGE < (total := masses.sum()) < 2.0**WEIGHT_RANGE:
            return -math.inf, 2.0**-WEIGHT_RANGE
    entropy = (inputs.sizes * entropy_terms(masses / inputs.sizes / total)).sum()
    return float(entropy - weighted / total), total


def cell_enclosure(inputs: Inputs, witness: Witness, claim: float) -> tuple[Estimate, Estimate]:
    """(lower, upper). Any inputs may be left out of p, and a solver may have left out the light.

    So the lower bound is tried with those and without them, until it reaches the `claim`.
    """
    (output, point), error = witness, cell_error(inputs.n, inputs.k)
    require(len(output) == len(point) - 1 == len(inputs.sizes), "the witness has the wrong length")
    mass = (output * inputs.sizes).sum()
    is_law = output.min() >= MIN_PROBABILITY and abs(mass - 1) < 1e-6
    require(is_law, "the output distribution is not a probability distribution")
    is_tabled = isinstance(inputs, Table)
    lower, total = _rate(inputs, point, math.inf if is_tabled else LIGHT)
    if lower - 2 * error < claim:
        negligible = inputs.n + 45 - math.log2(total)
        lower = max(lower, _rate(inputs, point, LIGHT if is_tabled else negligible)[0])
    require(lower > -math.inf, "the input distribution cannot be normalised")
    # The peak is at least the rate, and the divergence of the input of zeros, which is its cost.
    cost = -np.log2(output / mass)
    upper = inputs.peak(cost, max(lower, cost[0]))
    return Estimate(lower, error), Estimate(float(upper), error)
