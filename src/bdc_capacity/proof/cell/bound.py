"""Both ends of a cell, from its witness:  I(p) <= C_{n,k} <= max_x D(P_x || q)."""

import math

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints, entropy_terms
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.numerics.rounding import Estimate
from bdc_capacity.numerics.simd import LANES
from bdc_capacity.proof.cell.inputs import for_all_inputs
from bdc_capacity.proof.cell.limits import check_memory_mb
from bdc_capacity.proof.cell.orbits import orbits
from bdc_capacity.proof.cell.precision import MIN_PROBABILITY, cell_error
from bdc_capacity.proof.cell.products import head_masses, head_table, output_masses, row_sums
from bdc_capacity.proof.cell.rows import row_entropies


def cell_enclosure(
    n: int, k: int, output: Floats, point: Floats, threads: int, screen: bool = False
) -> tuple[Estimate, Estimate]:
    """(lower, upper) for q = `output` and p = 2^(E[phi | x] - beta H), point = (beta, phi).

    With `screen`, rough entropies first rule out the inputs that are light in p and diverge less
    than the input of all zeros. That input has one output, so its divergence is -log q(0..0).
    """
    require_memory(f"checking cell ({n},{k})", check_memory_mb(n, k, threads))
    label, sizes = orbits(k)
    require(len(output) == len(point) - 1 == len(sizes), "the witness has the wrong length")
    total = (output * sizes).sum()
    require(
        output.min() >= MIN_PROBABILITY and abs(total - 1) < 1e-6, "the output law is not a law"
    )
    # Each is the same at a word and its mirror image, so either end may be read first.
    cost, phi = (head_table(n, k, f[label]) for f in (-np.log2(output / total), point[1:]))
    beta, paths, of_zeros = point[0], math.comb(n, k), -math.log2(output[0] / total)

    def part(rests: Ints, copies: Floats) -> tuple[float, float, Floats]:
        costs, scores = (row_sums(n, k, f, rests).reshape(-1, LANES) / paths for f in (cost, phi))
        with np.errstate(all="ignore"):
            if screen:
                least = row_entropies(n, k, rests, rough=True).reshape(-1, LANES)
                ruled_out = (costs - least < of_zeros) & (scores - beta * least < -n - 45)
                kept = ~ruled_out.all(axis=1)
                rests, copies, costs, scores = rests[kept], copies[kept], costs[kept], scores[kept]
            entropies = row_entropies(n, k, rests).reshape(-1, LANES)
            weights = copies[:, None] * np.exp2((scores - beta * entropies).clip(-500, 500))
        peak = (costs - entropies).max(initial=of_zeros)
        return peak, (weights * entropies).sum(), head_masses(n, k, weights.ravel(), rests)

    peaks, weighted, heads = [], 0.0, np.zeros_like(cost)
    for peak, entropy, masses in for_all_inputs(n, k, part, threads):
        peaks.append(peak)
        weighted += entropy
        heads += masses
    mass = output_masses(n, k, heads) / paths
    if screen and not (beta >= 0 and mass.sum() > 1 / 8):  # else light is not negligible
        return cell_enclosure(n, k, output, point, threads)
    require(2.0**-100 < mass.sum() < 2.0**100, "the input law cannot be normalised")
    q = (np.bincount(label, mass) / sizes)[label] / mass.sum()
    lower, upper = entropy_terms(q).sum() - weighted / mass.sum(), np.max(peaks)
    return Estimate(float(lower), cell_error(n, k)), Estimate(float(upper), cell_error(n, k))
