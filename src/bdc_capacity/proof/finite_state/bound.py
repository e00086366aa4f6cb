"""The lower bound from a source of bits:

C(d) >= (1-d) H(Y_J | Y_1..Y_(J-1), state before) - E[H(Y | x_1..x_n) - H(Y | x_2..x_n)].

Apart from the stationary distribution, whose error is bounded afterwards, probabilities are built
from sums and products of non-negative numbers.
"""

import math
from functools import lru_cache

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, entropy_terms
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.numerics.rounding import UNIT_ROUNDOFF, Estimate
from bdc_capacity.proof.blocks.precision import cell_error
from bdc_capacity.proof.blocks.table import row_entropies_by_flips
from bdc_capacity.proof.finite_state import witness
from bdc_capacity.proof.finite_state.likely_blocks import MAX_DEPTH, MAX_SUBSEQUENCES, likely_saving
from bdc_capacity.proof.finite_state.witness import BitSource, BitSourceSizes
from bdc_capacity.proof.limits import STEP_ROUNDINGS

MIXING_STEPS = 1024
# Row entropies do not depend on d. Those of the latest block are kept if they fit in a gigabyte.
LONGEST_KEPT_BLOCK = 22
_kept_rows = lru_cache(maxsize=2 * LONGEST_KEPT_BLOCK)(row_entropies_by_flips)


def stationary_law(chain: Floats) -> tuple[Floats, float]:
    """The stationary distribution, and a bound on its 1-norm error from Doeblin's condition."""
    states = len(chain)
    overlap = np.linalg.matrix_power(chain, MIXING_STEPS).min(axis=0).sum() - 1e-6
    require(overlap > 1e-3, "the source mixes too slowly to be checked")
    law = np.maximum(np.linalg.solve((np.eye(states) - chain + 1).T, np.ones(states)), 0.0)
    law /= law.sum()
    rounding = 2 * (states + 4) * UNIT_ROUNDOFF
    residual = np.abs(law @ chain - law).sum() + rounding
    return law, float(MIXING_STEPS * residual / overlap + rounding)


def _then(first: Floats, second: Floats) -> Floats:
    """Two stretches of input in a row, each split by the parity of its flips."""
    return np.stack([first[0] @ second[b] + first[1] @ second[1 - b] for b in (0, 1)])


def output_steps(steps: Floats, d: float) -> tuple[Floats, int]:
    """(1-d) T (I - d T)^-1 split by output flip, and how many terms of its series were summed."""
    total, power, terms = (1 - d) * steps, d * steps, 1
    while d**terms > 1e-20:
        total, power, terms = total + _then(total, power), _then(power, power), 2 * terms
    return total, terms


def birch_entropy(out_steps: Floats, law: Floats, outputs: int) -> float:
    """H(Y_J | Y_1..Y_(J-1), the state before Y_1): at most the entropy rate of the output."""
    chances, entropies = np.ones((1, len(law))), [0.0]
    for _ in range(outputs):
        chances = np.vstack([chances @ step.T for step in out_steps])
        entropies.append(entropy_terms(chances).sum(axis=0) @ law)
    return float(entropies[-1] - entropies[-2])


def mean_increment(steps: Floats, law: Floats, increments: Floats) -> float:
    """The mean of a table over strings of flips, each split into a head and a tail."""
    heads, tails = law[None], np.ones((1, len(law)))
    while len(heads) * len(tails) < len(increments):
        if len(heads) <= len(tails):
            heads = np.vstack([heads @ step for step in steps])
        else:
            tails = np.stack([tails @ step.T for step in steps], axis=1).reshape(-1, len(law))
    return float((increments.reshape(len(tails), -1) @ heads * tails).sum(axis=1).sum())


def source_lower(
    source: BitSource, d: float, outputs: int, increments: Floats, effort: float, threads: int
) -> Estimate:
    """value - error is a lower bound on C(d), if `increments` is from `entropy_increments`."""
    steps, states, block = source.steps(), len(source.flip), len(increments).bit_length()
    law, law_error = stationary_law(steps.sum(axis=0))
    out_steps, terms = output_steps(steps, d)
    output = (1 - d) * birch_entropy(out_steps, law, outputs)
    value = output - mean_increment(steps, law, increments)
    saving, leaves = likely_saving(source, law, d, increments, effort, threads)

    drift = (4 * terms * outputs * (states + STEP_ROUNDINGS) + 2**outputs) * UNIT_ROUNDOFF
    error = 2 * drift * (2 * outputs + 2 - math.log2(drift)) + law_error
    sums = (MAX_DEPTH * (states + 4) + 2 ** (block // 2 + 2) + leaves) * UNIT_ROUNDOFF
    error += 3 * (law_error + sums) * (np.abs(increments).max() + 1) + 6 * cell_error(block, block)
    walk = 8 * MAX_DEPTH * (MAX_SUBSEQUENCES + STEP_ROUNDINGS * MAX_DEPTH) * UNIT_ROUNDOFF
    error += walk + 2.0**-33
    return Estimate(value + saving, float(error))


def finite_state_lower(
    source: BitSource, d: float, sizes: BitSourceSizes, threads: int, keeps_rows: bool = False
) -> Estimate:
    """value - error is a lower bound on C(d). `keeps_rows` saves time if other d will follow."""
    (block, outputs, effort), states = sizes, len(source.flip)
    witness.require_block(d, block, outputs, states, effort)
    require_memory(f"a block of {block} bits", witness.block_memory_mb(block, outputs, states))
    require(source.successor.shape == (states, 2), "each state needs two successors")
    require(np.isin(source.successor, np.arange(states)).all(), "a successor is not a state")
    require((np.abs(source.flip - 0.5) <= 0.5).all(), "a flip probability is not in [0, 1]")
    rows = _kept_rows if keeps_rows and block <= LONGEST_KEPT_BLOCK else row_entropies_by_flips
    increments = witness.entropy_increments(block, d, lambda n, k: rows(n, k, threads))
    return source_lower(source, d, outputs, increments, effort, threads)
