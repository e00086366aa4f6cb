"""The LNO solver (Section 3.1): no matrix is stored, only the row entropies."""

import logging
from copy import copy
from math import comb

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT, Checkpoint
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.paper.searches.blocks import (
    coarse_entropy,
    cost,
    entropy,
    merged_entropy,
    products,
)
from bdc_capacity.paper.searches.blocks.channel import SINGLE_NOISE, CellChannel, Response
from bdc_capacity.paper.searches.blocks.sweeper import Sweeper, Swept
from bdc_capacity.paper.searches.blocks.symmetry import Layout, orbit_masses
from bdc_capacity.proof.blocks.orbits import orbits

log = logging.getLogger(__name__)
# Scores that peak further from 0 are shifted and swept again, so that float32 holds the weights.
PEAK_RANGE = 30


class LnoChannel(CellChannel):
    """W_{n,k} on the inputs of a Layout and the orbits of outputs, for n >= 13 and k >= 2.

    If it is `coarse`, its row entropies err by up to `precision.coarse_error`.
    """

    def __init__(
        self,
        n: int,
        k: int,
        threads: int = 1,
        checkpoint: Checkpoint = NO_CHECKPOINT,
        coarse: bool = False,
    ):
        self.n, self.k, self.checkpoint, self.coarse = n, k, checkpoint, coarse
        self.layout = Layout(n, *cost.lno_shape(n, k))
        self.threads = min(threads, self.layout.tasks)
        self._label, self.output_sizes = orbits(k)
        self._entropies: Floats | None = None
        # Fewer and longer tasks, which list the inputs in the same order.
        layout = Layout(n, cost.sweep_task_bits(n, k), self.layout.tail)
        self._sweeper, self._single = (Sweeper(layout, k, threads, x) for x in (float, np.float32))

    def _per_input(self, dtype: type = float) -> Floats:
        return simd.zeros(self.layout.tasks * self.layout.task_size, dtype)

    def _sweep(self, mode: products.Pass, values: Floats, f: Floats, beta: float = 1.0) -> Swept:
        spread = self._sweeper.spread(f, self._label)
        return self._sweeper.sweep(mode, values, spread, beta)

    def _output(self, swept: Swept) -> Floats:
        return orbit_masses(self._label, swept.masses) / comb(self.n, self.k)

    def forward(self, p: Floats) -> Floats:
        values = np.ascontiguousarray(p, np.float64)
        return self._output(self._sweeper.sweep(products.FORWARD, values))

    def backward(self, f: Floats) -> Floats:
        values = self._per_input()
        self._sweep(products.BACKWARD, values, f)
        return values

    def row_entropy(self) -> Floats:
        if self._entropies is None:
            entropies = self._per_input(np.float32 if self.coarse else float)
            by_task = entropies.reshape(self.layout.tasks, -1)
            tasks, restore = range(len(by_task)), self.checkpoint.restore
            left = [i for i in tasks if not restore(f"entropies_{i}", entropies=by_task[i])]
            if kept := len(tasks) - len(left):
                log.info("resuming with %d of %d parts of the row entropies", kept, len(tasks))
            compute = (coarse_entropy if self.coarse else entropy).write_entropies
            merged = left and cost.is_merged(self.n, self.k)
            table = merged_entropy.row_entropies(self.n, self.k, self.threads) if merged else None

            def run(task: int) -> int:
                if table is None:
                    compute(self.layout.words(task), self.k, by_task[task])
                else:
                    by_task[task] = self.layout.words(task).taken_from(table)
                return task

            for task in in_order(run, left, self.threads):
                self.checkpoint.offer(f"entropies_{task}", entropies=by_task[task])
                log.debug("row entropies, part %d of %d", task + 1, len(by_task))
            self._entropies = entropies
        return self._entropies

    def respond(self, beta: float, phi: Floats) -> Response:
        shift, swept = 0.0, self._sweep(products.RESPOND, self.row_entropy(), phi, beta)
        if abs(swept.peak) > PEAK_RANGE:
            shift = swept.peak
            swept = self._sweep(products.RESPOND, self.row_entropy(), phi - shift, beta)
        output = self._output(swept)
        total = output.sum()
        return Response(output / total, swept.weighted / total, shift + np.log2(total))

    def max_divergence(self, cost: Floats) -> float:
        return self._sweep(products.PEAK, self.row_entropy(), cost).peak

    def draft(self) -> CellChannel:
        """In float32."""
        if self.n < cost.SMALLEST_DRAFTED_N:
            return self
        self.row_entropy()
        draft = copy(self)
        draft._sweeper, draft.noise, draft.is_draft = self._single, SINGLE_NOISE, True
        return draft
