"""Row entropies for every input, indexed by its flips."""

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, flips, reverse_bits
from bdc_capacity.numerics.machine import run_all
from bdc_capacity.paper.searches.blocks import plain_channel as plain
from bdc_capacity.paper.searches.blocks.entropy import write_entropies
from bdc_capacity.paper.searches.blocks.symmetry import Layout


class RowEntropies:
    """Call with (n, k). Mirror images have equal entropies, so flips may be read either way."""

    def __init__(self, threads: int):
        self.threads = threads
        self._n = 0

    def __call__(self, n: int, k: int) -> Floats:
        table = np.empty(1 << (n - 1))
        if n < 11:
            table[flips(np.arange(1 << n), n)] = plain.row_entropies(n, k)
            return table
        tail = max(5, (n - 11) // 2)
        layout = Layout(n, min(tail - 4, 4), tail)
        if self._n != n:
            self._n, self._own = n, flips(layout.inputs(), n)
            self._mirror = reverse_bits(self._own, n - 1)
        rows = simd.zeros(layout.tasks * layout.task_size).reshape(layout.tasks, -1)
        tasks = range(layout.tasks)
        run_all(
            lambda task: write_entropies(layout.words(task), k, rows[task]), tasks, self.threads
        )
        table[self._own] = table[self._mirror] = rows.ravel()
        return table
