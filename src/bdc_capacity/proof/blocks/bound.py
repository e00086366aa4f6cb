"""The two bounds on a cell, from its witness:  I(p) <= C_{n,k} <= max_x D(P_x || q)."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints, entropy_terms
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.numerics.rounding import Estimate
from bdc_capacity.numerics.simd import LANES
from bdc_capacity.proof.blocks.all_rows import all_row_entropies
from bdc_capacity.proof.blocks.deletions import all_masses, all_means
from bdc_capacity.proof.blocks.inputs import for_all_inputs
from bdc_capacity.proof.blocks.limits import check_memory_mb, is_tabled, sieve_sizes
from bdc_capacity.proof.blocks.orbits import orbits
from bdc_capacity.proof.blocks.precision import LIGHT, MIN_PROBABILITY, SIEVE_ERROR, cell_error
from bdc_capacity.proof.blocks.products import head_masses, head_table, output_masses, row_sums
from bdc_capacity.proof.blocks.rows import row_entropies
from bdc_capacity.proof.blocks.sieve import EntropyFloor
from bdc_capacity.proof.blocks.single_rows import single_row_entropies

# Below this beta too few inputs are light for the sieve to pay.
LEAST_SIEVED_BETA = 150
# Rows of this many bits stay in the cache, and keep every sum short.
ROW_BITS = 14


class Witness:
    """q = `output`, and p = 2^(E[phi | x] - beta H) with `point` = (beta, phi)."""

    def __init__(self, n: int, k: int, output: Floats, point: Floats):
        self.n, self.k, self.beta, self.paths = n, k, point[0], math.comb(n, k)
        self.label, self.sizes = orbits(k)
        fits = len(output) == len(point) - 1 == len(self.sizes)
        require(fits, "the witness has the wrong length")
        total = (output * self.sizes).sum()
        is_law = output.min() >= MIN_PROBABILITY and abs(total - 1) < 1e-6
        require(is_law, "the output distribution is not a probability distribution")
        # Each is the same at a word and its mirror image, so either end may be read first.
        self.orbit_cost, self.orbit_phi = -np.log2(output / total), point[1:]
        # The input of all zeros has one output, so this is its divergence.
        self.of_zeros = -math.log2(output[0] / total)

    @cached_property
    def cost(self) -> Floats:
        return head_table(self.n, self.k, self.orbit_cost[self.label])

    @cached_property
    def phi(self) -> Floats:
        return head_table(self.n, self.k, self.orbit_phi[self.label])

    def rate(self, masses: Floats, weighted: float) -> float:
        """I(p), from sum weight H and the masses of all outputs, or of those that begin with 0."""
        with np.errstate(all="ignore"):
            q = np.bincount(self.label[: len(masses)], masses) / self.sizes / masses.sum()
            return float((self.sizes * entropy_terms(q)).sum() - weighted / masses.sum())

    def means(self, heads: Floats, rests: Ints) -> Floats:
        return row_sums(self.n, self.k, heads, rests).reshape(-1, LANES) / self.paths

    def part(self, rests: Ints, copies: Floats, entropies: Floats) -> "Part":
        """`copies` and `entropies` are at [rest, head]."""
        with np.errstate(all="ignore"):
            scores = self.means(self.phi, rests) - self.beta * entropies
            weights = copies * np.exp2(scores.clip(-500, 500))
        peak = (self.means(self.cost, rests) - entropies).max(initial=self.of_zeros)
        return (
            peak,
            (weights * entropies).sum(),
            head_masses(self.n, self.k, weights.ravel(), rests),
        )

    def whole_part(self, rests: Ints, copies: Floats) -> "Part":
        entropies = row_entropies(self.n, self.k, rests).reshape(-1, LANES)
        return self.part(rests, copies[:, None], entropies)


# The greatest divergence, the sum of weight H, and the `head_masses` of the weights.
Part = tuple[float, float, Floats]


def _entropies(n: int, k: int, heads: Ints, rests: Ints) -> Floats:
    """H(x) for some inputs. Where rows are short, all heads together are quicker than one."""
    if k >= 7:
        return single_row_entropies(n, k, heads << (n - 3) | rests)
    distinct, place = np.unique(rests, return_inverse=True)
    return row_entropies(n, k, distinct).reshape(-1, LANES)[place, heads]


def _sieved(witness: Witness, floor: EntropyFloor, light: int) -> Callable[[Ints, Floats], Part]:
    """Leaves out the inputs that weigh less than 2^-light and diverge less than all zeros."""
    n, k, beta = witness.n, witness.k, witness.beta
    cost: Floats = witness.cost.astype("float32")
    phi: Floats = (witness.phi / beta).astype("float32")

    def part(rests: Ints, copies: Floats) -> Part:
        # An input matters only if its entropy is below this.
        with np.errstate(all="ignore"):
            diverging = witness.means(cost, rests) - np.float32(witness.of_zeros - SIEVE_ERROR)
            heavy = witness.means(phi, rests) + np.float32(light / beta + SIEVE_ERROR)
        limit = np.fmax(diverging, heavy)
        row, head = np.divmod(np.flatnonzero(floor(rests) <= limit), LANES)
        found = _entropies(n, k, head, rests[row])
        matters = found <= limit[row, head]
        rows, place = np.unique(row[matters], return_inverse=True)
        # The other heads of these rests get no weight, and an entropy that is too high.
        counted, entropies = np.zeros((len(rows), LANES)), np.full((len(rows), LANES), float(k))
        counted[place, head[matters]], entropies[place, head[matters]] = 1.0, found[matters]
        return witness.part(rests[rows], counted * copies[rows, None], entropies)

    return part


def _ends(
    witness: Witness, part: Callable[[Ints, Floats], Part], threads: int, longer: int = 0
) -> tuple[float, float, float]:
    """I(p), the greatest divergence, and the sum of the weights."""
    n, k = witness.n, witness.k
    peaks, weighted, heads = [], 0.0, np.zeros_like(witness.cost)
    for peak, entropy, masses in for_all_inputs(n, k, part, threads, longer):
        peaks.append(peak)
        weighted += entropy
        heads += masses
    mass = output_masses(n, k, heads) / witness.paths
    return witness.rate(mass, weighted), np.max(peaks), mass.sum()


def _ends_by_table(witness: Witness, threads: int, goal: float) -> tuple[float, float, float]:
    """As `_ends`, with every input that begins with 0 in one table, which is worked on in rows.

    If I(p) is below the goal, the light inputs are left out, as a solver's sieve may have done.
    """
    n, k, label = witness.n, witness.k, witness.label[: 1 << (witness.k - 1)]
    entropies = all_row_entropies(n, k, threads).reshape(-1, 1 << ROW_BITS)

    def means(f: Floats) -> Floats:
        return all_means(n, k, f[label]).reshape(entropies.shape)

    def rate(weights: Floats) -> tuple[float, float]:
        mass = 2 * all_masses(n, k, weights.ravel())
        weighted = 2 * sum((row * h).sum() for row, h in zip(weights, entropies, strict=True))
        return witness.rate(mass, weighted), mass.sum()

    peak = np.max(
        [(x - h).max() for x, h in zip(means(witness.orbit_cost), entropies, strict=True)]
    )
    with np.errstate(all="ignore"):
        for row, h in zip(weights := means(witness.orbit_phi), entropies, strict=True):
            row[:] = np.exp2((row - witness.beta * h).clip(-500, 500))
    lower, total = rate(weights)
    if lower < goal and weights.max() >= 2.0**-LIGHT:
        weights[weights < 2.0**-LIGHT] = 0.0
        lower, total = max((lower, total), rate(weights))
    return lower, peak, total


def cell_enclosure(
    n: int, k: int, output: Floats, point: Floats, threads: int, claim: float | None = None
) -> tuple[Estimate, Estimate]:
    """(lower, upper) of a `Witness`.

    Given the `claim` for the lower bound, it may sieve. Any inputs may be left out of p, but too
    many could fail a true claim. So it then leaves out only those that are provably negligible.
    """
    require_memory(f"checking cell ({n},{k})", check_memory_mb(n, k, threads))
    witness, error, total = Witness(n, k, output, point), cell_error(n, k), 0.0
    if is_tabled(n, k):
        goal = 0.0 if claim is None else claim + 2 * error
        lower, upper, total = _ends_by_table(witness, threads, goal)
    elif claim is not None and witness.beta >= LEAST_SIEVED_BETA:
        floor = EntropyFloor(n, k, *sieve_sizes(n, k), threads)
        for light in LIGHT, n + 45:
            lower, upper, total = _ends(witness, _sieved(witness, floor, light), threads, longer=7)
            if lower - 2 * error >= claim:
                break
    # If no sieve has run, or what it left out may not be negligible.
    if not (is_tabled(n, k) or total > 1 / 8):
        lower, upper, total = _ends(witness, witness.whole_part, threads)
    require(2.0**-100 < total < 2.0**100, "the input distribution cannot be normalised")
    return Estimate(float(lower), error), Estimate(float(upper), error)
