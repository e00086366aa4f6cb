"""G_zr = -sum_(k>=1) g log g, where g(z,r,k) = rho_(z+r,k) - d^z rho_(r,k).

g is the probability that a run of z bits survives and, with the r bits that merge into it, leaves
k.
Layout: the rows of rho, without k = 0, padded with zeros to whole groups of four vectors.
"""

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.simd import Vec, fma, load, splat


@inline
def _g(rho: Floats, merged: int, rest: int, lost: Vec) -> Vec:
    return simd.maximum(load(rho, merged) - lost * load(rho, rest), splat(0.0))


@kernel
def _fill(
    rho: Floats, width: int, lost: Floats, zs: Ints, rs: Ints, lanes: Floats, out: Floats
) -> None:
    for j, r in enumerate(rs):
        for i, z in enumerate(zs):
            total, d_z = splat(0.0), splat(lost[z])
            for k in range(0, width, 4):
                merged, rest = (z + r) * width + k, r * width + k
                g = (
                    _g(rho, merged, rest, d_z),
                    _g(rho, merged + 1, rest + 1, d_z),
                    _g(rho, merged + 2, rest + 2, d_z),
                    _g(rho, merged + 3, rest + 3, d_z),
                )
                logs = simd.log2(g)
                total += fma(g[0], logs[0], g[1] * logs[1]) + fma(g[2], logs[2], g[3] * logs[3])
            simd.store(lanes, 0, total)
            for lane in range(simd.LANES):
                out[j, i] -= lanes[lane]


def type_entropies(rho: Floats, lost: Floats, zs: Ints, rs: Ints) -> Floats:
    """G[z, r] for the listed z and r."""
    width = -(-(rho.shape[1] - 1) // (4 * simd.LANES)) * 4
    padded = simd.zeros(len(rho) * width)
    padded.reshape(len(rho), -1)[:, : rho.shape[1] - 1] = rho[:, 1:]
    out = np.zeros((len(rs), len(zs)))
    _fill(padded, width, lost, zs, rs, np.zeros(simd.LANES), out)
    return out.T
