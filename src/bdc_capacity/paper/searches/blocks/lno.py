"""The LNO solver (Section 3.1): no matrix is stored, only the row entropies."""

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.jit import kernel
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.numerics.simd import WIDE, fma, like, store, wide
from bdc_capacity.paper.searches.blocks.channel import CellChannel, Response
from bdc_capacity.proof.blocks.deletions import BLOCK, PART, STORED_BITS, Deletions
from bdc_capacity.proof.blocks.orbits import orbit_sums
from bdc_capacity.proof.blocks.sieve import Rows, Sieve
from bdc_capacity.proof.blocks.table import Table

# Scores that peak further from 0 are shifted and found again, so that float32 holds the weights.
PEAK_RANGE = 30
SHORT_SUM = 32  # vectors


@kernel
def _weigh(means: Floats, entropies: Floats, beta: float) -> tuple[float, float]:
    """Turn the means into weights. Returns the greatest score, and the sum of weight H."""
    steepness, weighted, vectors = like(wide(means, 0), beta), 0.0, len(means) // WIDE
    peak = wide(means, 0) - steepness * wide(entropies, 0)
    for first in range(0, vectors, SHORT_SUM):
        total = like(peak, 0.0)
        for i in range(first, min(first + SHORT_SUM, vectors)):
            score = wide(means, i) - steepness * wide(entropies, i)
            peak, weight = simd.maximum(peak, score), simd.exp2(score)
            total = fma(weight, wide(entropies, i), total)
            store(means, i, weight)
        weighted += simd.total(total)
    return simd.largest(peak), weighted


class TableChannel(CellChannel):
    """W_{n,k} on all inputs that begin with 0."""

    multiplicity = 2.0

    def __init__(self, table: Table, dtype: type):
        self.table, self.output_sizes, self.dtype = table, table.sizes, dtype
        self.entropies = table.entropies.astype(dtype, copy=False)
        cell = table.n, table.k, table.threads
        self._deletions = table.deletions if dtype is float else Deletions(*cell, dtype)

    def _output(self) -> Floats:
        return orbit_sums(self.table.label, self._deletions.masses())

    def forward(self, p: Floats) -> Floats:
        self._deletions.tables[-1][:] = p
        return self._output()

    def backward(self, f: Floats) -> Floats:
        return self._deletions.means(f.astype(self.dtype).take(self.table.label))

    def _weights(self, beta: float, f: Floats) -> tuple[float, float]:
        means = self.backward(f)
        parts = [slice(i, i + PART * BLOCK) for i in range(0, len(means), PART * BLOCK)]
        threads = min(self.table.threads, len(parts))
        found = in_order(lambda i: _weigh(means[i], self.entropies[i], beta), parts, threads)
        peaks, weighted = zip(*found, strict=True)
        return max(peaks), sum(weighted)

    def respond(self, beta: float, phi: Floats) -> Response:
        if self.table.n <= STORED_BITS:
            return super().respond(beta, phi)
        shift, (peak, weighted) = 0.0, self._weights(beta, phi)
        if abs(peak) > PEAK_RANGE:
            shift, weighted = peak, self._weights(beta, phi - peak)[1]
        total = (output := self._output()).sum()
        return Response(output / total, weighted / total, shift + np.log2(2 * total))

    def max_divergence(self, cost: Floats) -> float:
        means = self.backward(cost)
        return float(np.subtract(means, self.entropies, out=means).max())


class ListedChannel(CellChannel):
    """W_{n,k} on some of the inputs that a sieve visits."""

    def __init__(self, sieve: Sieve, rows: Rows, dtype: type):
        self.entropies, self.multiplicity = rows.entropies, sieve.copies(rows.inputs)
        self.output_sizes, self._halves = sieve.sizes, sieve.halves
        self._sides = sieve.halves.sides(rows.inputs, dtype)

    def forward(self, p: Floats) -> Floats:
        return self._halves.masses(self._sides, p)

    def backward(self, f: Floats) -> Floats:
        return self._halves.means(self._sides, f)
