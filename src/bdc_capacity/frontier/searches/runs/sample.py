"""A sample of the source and the channel, and the information that each output run carries.

The information of a step is ln P(step | input) + the band's reward - ln P(its length | earlier
output). Its mean per input bit is the rate that the bound approaches as its cuts get finer.
"""

import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import kernel
from bdc_capacity.proof.runs.chain import Chain
from bdc_capacity.proof.runs.entropies import merged_bits, merges_of, output_matrices
from bdc_capacity.proof.runs.weights import log_copies
from bdc_capacity.proof.runs.witness import MAX_TABLE

# Steps with more merges than this are too rare to steer the search, and carry no information.
DEPTH = 3
NEGLIGIBLE = 1e-7


class Sample(NamedTuple):
    """For each input run: its number among the lengths, its copies, and the information, in nats,
    of the step that ends before it.
    """

    runs: Ints
    copies: Ints
    information: Floats


@kernel
def _draw_runs(cumulative: Floats, uniform: Floats, runs: Ints) -> None:
    for j in range(2, len(runs)):
        for c in range(len(cumulative) - 1):
            runs[j] += uniform[j] > cumulative[runs[j - 2], runs[j - 1], c]


@kernel
def _add_alignments(
    starts: Ints, outputs: Ints, bits: Ints, row: Ints, logs: Floats, work: Floats, out: Floats
) -> None:
    """Add ln of the kept alignments' weight, without the factor d^bits that all share.

    ln(rho(a,k) / d^a) is `logs[row[a], k-1]`, for each sum a of a few lengths.
    """
    alpha, new, omega = work[0], work[1], work[2]
    alpha[0], alpha[1], alpha[2] = 0.0, 1.0, 0.0
    for t, k in enumerate(outputs):
        j, merges = starts[t], (starts[t + 1] - starts[t]) // 2
        if k == 0:
            alpha[0] = alpha[2] = 0.0
            continue
        scale = logs[row[bits[j : j + 2 * merges + 1 : 2].sum()], k - 1]
        for b in range(3):
            total, new[b], omega[0] = 0, 0.0, 0.0
            for a in range(merges + b, -1, -1):
                total += bits[j + 2 * a - 2]
                omega[1] = math.exp(min(logs[row[total], k - 1] - scale, 200.0))
                if a < 3:
                    new[b] += alpha[a] * (omega[1] - omega[0])
                omega[0] = omega[1]
        out[t] += scale + math.log(new[1])
        alpha[0], alpha[2] = min(new[0] / new[1], 1e100), min(new[2] / new[1], 1e100)


@kernel
def _add_surprises(outputs: Ints, matrices: Floats, work: Floats, out: Floats) -> None:
    """Add -ln P(length | earlier lengths), by the forward recursion."""
    law, new = work[0], work[1]
    law[:] = 1 / len(law)
    for t, k in enumerate(outputs):
        if k:
            new[:] = 0.0
            for s, chance in enumerate(law):
                if chance > NEGLIGIBLE:
                    for after in range(len(new)):
                        new[after] += chance * matrices[k - 1, s, after]
            total = max(new.sum(), 1e-100)
            out[t] -= math.log(total)
            for s in range(len(law)):
                law[s] = new[s] / total + 1e-100 if total > 1e-100 else 1 / len(law)


def draw(chain: Chain, size: int, random: np.random.Generator) -> Sample:
    """`size` input runs, sent through the channel."""
    channel, runs = chain.channel, np.zeros(size, np.int64)
    _draw_runs(chain.cube.cumsum(axis=2), random.random(size), runs)
    bits = chain.lengths[runs]
    if channel.kind == "deletion":
        copies = random.binomial(bits, channel.copies)
    else:
        copies = random.poisson(bits * channel.copies)

    mean = channel.copies * chain.lengths.max()
    longest = int(mean + 4 * math.sqrt(mean) + 20)
    alive = np.flatnonzero(copies[2:-2]) + 2
    first = np.flatnonzero(np.diff(alive) & 1) + 1
    starts, outputs = alive[first], np.add.reduceat(copies[alive], first)[:-1]  # of the output runs
    outputs *= (outputs <= longest) & (np.diff(starts) <= 2 * DEPTH + 1)  # 0 if past the tables
    spent = np.diff(np.concatenate(([0], bits.cumsum()))[starts])
    by_step = channel.log_loss * spent * (outputs > 0)
    sums = merged_bits(chain.lengths, DEPTH + 3, MAX_TABLE)
    row, logs = np.zeros(sums[-1] + 1, np.int32), log_copies(channel, sums, longest)
    row[sums] = np.arange(len(sums))
    _add_alignments(starts, outputs, bits, row, logs, np.zeros((3, 3)), by_step)
    matrices = output_matrices(chain, merges_of(chain, DEPTH), longest)
    _add_surprises(outputs, matrices, np.zeros((2, len(chain.live))), by_step)
    information = np.zeros(size)
    information[starts[1:]] = by_step
    return Sample(runs, copies, information)
