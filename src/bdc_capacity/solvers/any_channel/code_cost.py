"""The planned cost of one rung of an upper bound.

Each constant is a measured time in ns. Work that keeps one of two threads idle counts double.
"""

import math

import numpy as np

from bdc_capacity.numerics.arrays import Ints
from bdc_capacity.proof.any_channel.channel import Strings
from bdc_capacity.proof.any_channel.search.windows import group
from bdc_capacity.proof.any_channel.upper import Code, bytes_per_window
from bdc_capacity.solvers.any_channel.code_fit import JUDGE_PASSES, LATER, CodeRung
from bdc_capacity.solvers.any_channel.cost import BASE_MB, Budget


class CodeCosts:
    def __init__(self, strings: Strings, symmetries: Ints):
        self.inputs, self.size, self.strings = strings.inputs, strings.outputs, strings
        self.group = group(symmetries, self.inputs)
        is_fixed = self.group == [*range(self.inputs), *range(self.size)]
        self.fixed_inputs = is_fixed[:, : self.inputs].sum(axis=1).astype(float)
        self.fixed_outputs = is_fixed[:, self.inputs :].sum(axis=1).astype(float)
        self.lengths = [k for k, each in enumerate(strings.by_length) if k and each.any()]
        self.most_strings = int((np.hstack(strings.by_length) > 0).sum(axis=1).max())

    def windows(self, length: int) -> float:
        """The number of orbits, by Burnside's lemma."""
        return float((self.fixed_inputs**length).mean())

    def weights(self, order: int) -> float:
        return float((self.fixed_outputs ** (order + 1)).mean())

    def _edges(self, code: Code, window: int) -> float:
        return self.windows(window) * self.inputs * self.size**code.r

    def _pass(self, code: Code, window: int) -> float:
        """One pass of the value iteration."""
        targets = min(self.size**code.r, self.most_strings)
        return self._edges(code, window) * (3 + 0.35 * targets) + 1e4

    def _string_lengths(self, width: int) -> int:
        return len({min(k, width) for k in self.lengths})

    def _rewards(self, code: Code, window: int) -> float:
        """With the listing of the windows, and all else that comes before."""
        inputs, size, longest = self.inputs, self.size, self.strings.longest
        edges, words = self.windows(window) * inputs, size**code.m
        per_word = (8 + 2.5 * self._string_lengths(code.m)) * (1.6 if size == 2 else 1)
        per_edge = per_word * words + 4 * size ** min(longest, code.m) + 2000 + 40 * window
        orders = min(edges, math.factorial(inputs) / len(self.group) * inputs * window)
        listing = 2 * min(orders, math.factorial(inputs)) * (1.5e4 + 9 * inputs * len(self.group))
        moves = min(len(self.group), inputs * window) + 10
        tables = 5 * moves * (inputs * size**longest + size ** (code.order + 1))
        steps = 1e4 * min(inputs * self.most_strings, 2 * words)
        codes = (100 + 5 * inputs * min(longest, code.m)) * size ** (code.order + 1)
        return edges * per_edge + listing + tables + steps + codes + 3e6

    def _far(self, code: Code, window: int, widths: list[int]) -> float:
        """The entries of `Linear.laws`."""
        return self.windows(window + 1 - len(widths)) * self.size ** (code.r + widths[-1])

    def _near(self, code: Code, widths: list[int]) -> float:
        """The words that the kernels of `Linear` pass over."""
        levels = enumerate([code.order + 1, *widths[:-1]], 1)
        return sum(self.inputs**j * (self.size**width + 20) for j, width in levels)

    def iteration(self, code: Code, window: int, widths: list[int]) -> float:
        """In seconds."""
        per_word = 1.8 + 0.1 * self.size + 0.8 * min(self.strings.longest, code.order)
        linear = per_word * self._near(code, widths) + 3e4 * len(widths)
        linear += self._far(code, window, widths) * (1.2 + 0.15 * self.inputs ** len(widths))
        reply = 45 * self.size ** (code.order + 1)
        return 1e-9 * (linear + 31 * self._pass(code, window) + reply + 4e5)

    def rung(self, rung: CodeRung) -> Budget:
        """The fit and the proof."""
        code, window = rung.code, rung.fit_window
        once = self._rewards(code, code.window) + code.passes * self._pass(code, code.window)
        memory = self.windows(code.window) * bytes_per_window(self.strings, code.window, code.r)
        if rung.iterations:
            far = self._far(code, window, rung.widths)
            once += self._rewards(code, window) + 10 * far * self._string_lengths(rung.widths[-1])
            once += len(LATER) * JUDGE_PASSES * self._pass(code, window)
            arrays = 20 * far + 8 * self._near(code, rung.widths) + 110 * self._edges(code, window)
            memory = max(memory, arrays)
        memory += 200 * (code.window + 4) * self.size**code.m
        memory += 200 * self.inputs * self.size ** (code.order + 1)
        seconds = 1e-9 * once + rung.iterations * self.iteration(code, window, rung.widths)
        return Budget(seconds, BASE_MB + memory / 1e6)
