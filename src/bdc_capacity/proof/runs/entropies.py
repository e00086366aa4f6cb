"""The two entropies of the true alignment: `output` and `noise`, for each state at an open run."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints, entropy_terms
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.proof.runs.chain import Chain
from bdc_capacity.proof.runs.weights import output_law
from bdc_capacity.proof.runs.witness import MAX_TABLE


class Merges(NamedTuple):
    """`chances[m]` is V_r for r = `bits[m]`: from the state after a start to the state before the
    next, by at most `depth` merges that add r bits.
    """

    depth: int
    bits: Ints
    chances: Floats


def table_width(chain: Chain, depth: int) -> int:
    """Where the sum over k in G stops."""
    return chain.channel.longest_output((depth + 1) * int(chain.lengths.max()))


def merged_bits(lengths: Ints, depth: int, most: int) -> list[int]:
    """The sums of at most `depth` lengths, or just over `most` of them if there are more."""
    sums = {0}
    for _ in range(depth):
        if len(sums) <= most:
            sums |= {r + length for r in sums for length in lengths.tolist()}
    return sorted(sums)


def most_merges(chain: Chain, depth: int) -> int:
    """How many values of r the tables have room for."""
    return MAX_TABLE // max(chain.move.size, 8 * table_width(chain, depth))


def deeper(chain: Chain, depth: int) -> Floats:
    """tau: from the state after a start, the probability of more than `depth` merges."""
    return np.linalg.matrix_power(chain.vanish @ chain.move, depth + 1).sum(axis=1)


def merges_of(chain: Chain, depth: int) -> Merges:
    n, most = len(chain.lengths), most_merges(chain, depth)
    bits = merged_bits(chain.lengths, depth, most)
    require(len(bits) <= most, f"merged runs take over {most:,} lengths; lower the depth")
    require_memory("the table of merged runs", 24 * len(bits) * MAX_TABLE / most / 1e6)
    place = {r: m for m, r in enumerate(bits)}
    chances = np.zeros((len(bits), n * n, n * n))
    merge, level = chain.vanish @ chain.move, {0: np.eye(n * n)}
    chances[0] = level[0]
    for _ in range(depth):
        before, level = level, defaultdict(lambda: np.zeros((n * n, n * n)))
        for r, matrix in before.items():
            after = matrix @ merge
            for e, length in enumerate(chain.lengths.tolist()):
                level[r + length][:, e::n] += after[:, e::n]
        for r, matrix in level.items():
            chances[place[r]] += matrix
    return Merges(depth, np.array(bits), chances)


def output_matrices(chain: Chain, merges: Merges, longest: int) -> Floats:
    """A[k-1, s, s']: an open run in state s starts an output run of k bits, which ends in s'."""
    n = len(chain.lengths)
    matrices = np.zeros((longest, n, n, n * n))
    for z, length in enumerate(chain.lengths):
        g = output_law(chain.channel, length, merges.bits, longest)
        after = np.tensordot(g.T, merges.chances[:, z::n], 1)
        matrices += chain.cube[:, :, z, None] * after[:, None]
    return matrices.reshape(longest, n * n, n * n)


def output_lower(chain: Chain, merges: Merges, longest: int) -> Floats:
    """Birch: the entropy of the third output run given the state and the first two."""
    matrices = output_matrices(chain, merges, longest)
    third = (matrices @ chain.live).T
    entropy = np.zeros(len(chain.live))
    for second in matrices:
        joint = matrices @ (second @ third)  # [first, state, third]
        entropy += (entropy_terms(joint).sum(axis=2) - entropy_terms(joint.sum(axis=2))).sum(axis=0)
    return entropy


def noise_upper(chain: Chain, merges: Merges) -> Floats:
    """The entropy of the true step given the input, with the steps past the depth charged."""
    n, channel, depth = len(chain.lengths), chain.channel, merges.depth
    copies = channel.copies * chain.lengths.max() * (depth + 1 + 1 / chain.live.min())
    after = deeper(chain, depth) * math.log2(math.e * (1 + copies))
    ended = merges.chances @ chain.live
    for z, length in enumerate(chain.lengths):
        g = output_law(channel, length, merges.bits, table_width(chain, depth))
        after[z::n] += entropy_terms(g).sum(axis=1) @ ended[:, z::n]
        after[z::n] -= length * chain.lost[z] * channel.log_loss / math.log(2)
    return chain.move @ after
