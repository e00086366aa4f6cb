"""G_zr = -sum_(k>=1) g log g, where g(z,r,k) = rho_(z+r,k) - d^z rho_(r,k).

g is the probability that a run of z bits survives and, with the r bits that merge into it, leaves
k. It is at most rho_(z+r,k), so the k at which that is negligible are left out.
"""

from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.simd import LANES, Vec, fma, load, splat

# The terms that are left out add less than 1e-20 each. docs/proofs.md charges them.
NEGLIGIBLE = 1e-22


class Banded(NamedTuple):
    """A matrix whose rows are padded with zeros to `width` vectors, which is a multiple of 4."""

    entries: Floats  # flat
    width: int
    first: Ints  # [row]: the vectors from this one up to `stop` hold all entries that matter
    stop: Ints


def banded(matrix: Floats, least: float) -> Banded:
    """Entries matter if they are at least `least`."""
    width, matters = -(-matrix.shape[1] // (4 * LANES)) * 4, matrix >= least
    entries = simd.zeros(len(matrix) * width)
    entries.reshape(len(matrix), -1)[:, : matrix.shape[1]] = matrix
    last = matrix.shape[1] - 1 - matters[:, ::-1].argmax(axis=1)
    return Banded(entries, width, matters.argmax(axis=1) // LANES, last // LANES + 1)


@inline
def _g(rho: Floats, merged: int, rest: int, lost: Vec) -> Vec:
    return simd.maximum(load(rho, merged) - lost * load(rho, rest), splat(0.0))


@kernel
def _fill(table: Banded, lost: Floats, zs: Ints, rs: Ints, out: Floats) -> None:
    rho, width = table.entries, table.width
    for j, r in enumerate(rs):
        for i, z in enumerate(zs):
            total, d_z = splat(0.0), splat(lost[z])
            for k in range(table.first[z + r] & -4, table.stop[z + r], 4):
                merged, rest = (z + r) * width + k, r * width + k
                g = (
                    _g(rho, merged, rest, d_z),
                    _g(rho, merged + 1, rest + 1, d_z),
                    _g(rho, merged + 2, rest + 2, d_z),
                    _g(rho, merged + 3, rest + 3, d_z),
                )
                logs = simd.log2(g)
                total += fma(g[0], logs[0], g[1] * logs[1]) + fma(g[2], logs[2], g[3] * logs[3])
            out[j, i] = -simd.total(total)


def type_entropies(rho: Floats, lost: Floats, zs: Ints, rs: Ints) -> Floats:
    """G[z, r] for the listed z and r."""
    _fill(banded(rho[:, 1:], NEGLIGIBLE), lost, zs, rs, out := np.empty((len(rs), len(zs))))
    return out.T
