"""The gain of the band over the true alignment, by value iteration on the grid.

A potential is laid out as f[p, u, z, v, A, B], and is 0 at A = B = 0.
"""

import math
from functools import partial

import numpy as np

from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.numerics.simd import LANES, Vec, fma, load, splat, store
from bdc_capacity.proof.runs.steps import Family, Shapes
from bdc_capacity.proof.runs.witness import Cuts


@inline
def _locate(grid: Floats, value: float, cell: int) -> tuple[int, float]:
    """The value's cell, found by walking from `cell`, and the weight of that cell's upper end."""
    while cell > 0 and value < grid[cell]:
        cell -= 1
    while cell < len(grid) - 2 and value >= grid[cell + 1]:
        cell += 1
    return cell, min((value - grid[cell]) / (grid[cell + 1] - grid[cell]), 1.0)


@inline
def _between(after: Floats, low: int, high: int, weight: float) -> Vec:
    return fma(splat(weight), load(after, high), splat(1 - weight) * load(after, low))


@kernel
def add_shapes(
    shapes: Shapes, grids: tuple[Floats, Floats], mass: Floats, after: Floats, out: Floats
) -> None:
    """out[p, A, B, :] += `chance` (reward mass[:] + after[A', B', :]), interpolated, per shape.

    The last axis runs over the odd runs of the context, which M does not depend on. It is padded
    to whole vectors, and `after` and `out` are flat.
    """
    behind, ahead = grids
    column = len(mass) // LANES
    row = len(ahead) * column
    i = j = 0
    for s, p in enumerate(shapes.behind):
        m, chance, place = shapes.matrix[s], splat(shapes.chance[s]), p * len(behind) * row
        for a in behind:
            first, second, third = a * m[0, 0] + m[1, 0], a * m[0, 1] + 1.0, a * m[0, 2] + m[1, 2]
            for b in ahead:
                middle = second + b * m[2, 1]
                i, x = _locate(behind, (first + b * m[2, 0]) / middle, i)
                j, y = _locate(ahead, (third + b * m[2, 2]) / middle, j)
                reward = splat(math.log2(middle))
                for odd in range(column):
                    corner = i * row + j * column + odd
                    low = _between(after, corner, corner + column, y)
                    high = _between(after, corner + row, corner + row + column, y)
                    earned = reward * load(mass, odd) + splat(1 - x) * low + splat(x) * high
                    store(out, place, fma(chance, earned, load(out, place)))
                    place += 1


def _sweep_run(families: list[Family], cuts: Cuts, f: Floats, z: int) -> Floats:
    """Sf[p, u, v, A, B] for the contexts with this z."""
    n, grid, grids = len(f), f.shape[4:], (cuts.behind, cuts.ahead)
    total = np.zeros((n, *grid, n, n))
    for size in sorted({len(family.onward) for family in families}):
        odds = size * n
        onward = np.zeros((-(-odds // LANES) * LANES, n * n))
        out = np.zeros((n, *grid, len(onward)))
        for family in families:
            if family.z == z and len(family.onward) == size:
                onward[:odds] = family.onward.reshape(odds, n * n)
                after = f[:, family.t, :, family.e].reshape(n * n, -1).T @ onward.T
                add_shapes(family.shapes, grids, onward.sum(axis=1), after.ravel(), out.ravel())
        total += out[..., :odds].reshape(n, *grid, size, n)
    return total.transpose(0, 3, 4, 1, 2)


def sweep(families: list[Family], cuts: Cuts, f: Floats, threads: int) -> Floats:
    """Sf: the sum over kept steps of their probability times (reward plus f at the next state)."""
    parts = in_order(partial(_sweep_run, families, cuts, f), range(len(f)), threads)
    return np.stack(list(parts), axis=2)


def gain_lower(families: list[Family], cuts: Cuts, n: int, threads: int) -> tuple[Floats, float]:
    """The least of Sf - f over the grid, for each context, and the size of the numbers in it."""
    f = swept = np.zeros((n, n, n, n, len(cuts.behind), len(cuts.ahead)))
    for _ in range(cuts.sweeps):
        f = swept - swept[..., :1, :1]
        swept = sweep(families, cuts, f, threads)
    return (swept - f).min(axis=(4, 5)), float(max(np.abs(f).max(), np.abs(swept).max()))
