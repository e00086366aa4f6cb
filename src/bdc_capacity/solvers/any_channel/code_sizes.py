"""The sizes of an upper bound: the largest on a ladder that its budget allows."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Ints
from bdc_capacity.proof.any_channel.channel import Channel, Strings, longest_string
from bdc_capacity.proof.any_channel.search.windows import group
from bdc_capacity.proof.any_channel.upper import MAX_WORDS, Code, bytes_per_window
from bdc_capacity.solvers.any_channel.code_fit import REFRESHES
from bdc_capacity.solvers.any_channel.cost import Budget
from bdc_capacity.solvers.any_channel.linear import FAR_PER_NEAR

MOST_WEIGHTS, MOST_ITERATIONS, PASSES = 17_000, 600, 200


class CodeSizes(NamedTuple):
    cut: int
    code: Code  # without its weights
    fit_window: int
    iterations: int


def wanted_cut(channel: Channel, longest: int) -> int:
    """The least cut of the insertions that costs next to nothing, if no string gets too long."""
    cut, longest = 0, min(longest, longest_string(channel.alphabet))
    while cut + 1 < longest and channel.strings(cut).charge > max(1e-6, 5e-4 * channel.insertion):
        cut += 1
    return cut


class _Model:
    def __init__(self, strings: Strings, symmetries: Ints):
        self.strings, self.symmetries, inputs = strings, symmetries, strings.inputs
        every = group(symmetries, inputs)
        self.fixed_inputs = (every[:, :inputs] == np.arange(inputs)).sum(axis=1).astype(float)
        self.fixed_outputs = (
            (every[:, inputs:] == np.arange(strings.outputs)).sum(axis=1).astype(float)
        )
        self.lost = min(float(strings.by_length[0].max()), 0.95)

    def windows(self, length: int) -> float:
        """By Burnside's lemma."""
        return float((self.fixed_inputs**length).mean())

    def rewards(self, code: Code, window: int, longest: int) -> float:
        per_word = (5 + 1.3 * longest) * (1.6 if self.strings.outputs == 2 else 1)
        return (
            1e-9
            * self.windows(window)
            * self.strings.inputs
            * (per_word * self.strings.outputs**code.m + 1500)
        )

    def cost(self, sizes: CodeSizes, longest: int) -> tuple[float, float, float]:
        """The seconds of one iteration, all other seconds, and the memory in MB."""
        code, inputs, size = sizes.code, self.strings.inputs, self.strings.outputs
        known, words = size**code.r, size**code.order
        fitted, proved = (self.windows(x) * inputs * known for x in (sizes.fit_window, code.window))
        per_edge = 3 + 1.5 * min(
            known, 1 + (self.strings.by_length[1] > 0).sum(axis=1).max() ** longest
        )
        step = (
            1e-9 * (fitted * (0.13 * words + 14 * per_edge) + 40 * words * inputs * (longest + 1))
            + 2e-3
        )
        rest = (len(REFRESHES) + 1) * self.rewards(code, sizes.fit_window, longest)
        rest += self.rewards(code, code.window, longest) + 0.6e-9 * per_edge * PASSES * proved
        far = min(fitted / inputs, known * math.sqrt(FAR_PER_NEAR * fitted / known) * 1.5)
        proof = self.windows(code.window) * bytes_per_window(self.strings, code.window, code.r)
        memory = max(10 * far * words + 80 * fitted, proof) + 200 * (code.window + 4) * size**code.m
        return step, rest, 300 + memory / 1e6

    def ladder(self, least: int) -> Iterator[tuple[Code, int]]:
        """Codes with their fit's windows. A window should nearly always yield m symbols."""
        size, inputs = self.strings.outputs, self.strings.inputs
        known = 1 if self.lost < 0.04 * inputs else 4 if self.lost < 0.3 else 16
        spare = 1 + min(1, 12 * self.lost) + (inputs == 2)
        for m in (m for m in range(least, 19) if size**m <= MAX_WORDS):
            orders = range(least, m + 1)
            order = max(
                [
                    least,
                    *(x for x in orders if (self.fixed_outputs ** (x + 1)).mean() <= MOST_WEIGHTS),
                ]
            )
            window = min(round(m / (1 - self.lost) + spare), int(40 / math.log2(inputs)))
            shorter = max(window - 1, m + 1)
            rungs = [(order, x) for x in range(1, window)] if m == least else []
            for each, length in [
                *rungs,
                (max(least, order - 1), shorter),
                (order, shorter),
                (order, window),
            ]:
                r = min(each, int(math.log(known + 0.5, size)))
                stay = round(min(0.3, 2 * self.lost), 2)
                code = Code(self.symmetries, each, np.empty(0, int), m, length, r, stay, PASSES)
                yield code, min(length, max(length - 1 - (inputs == 2), m + 1))


def code_sizes(channel: Channel, symmetries: Ints, budget: Budget) -> CodeSizes:
    """The last of the ladder that leaves time for enough iterations, or else its first."""
    strings = channel.strings()
    model, wanted, chosen = _Model(strings, symmetries), wanted_cut(channel, 18), None
    enough = min(250 if model.lost < 0.2 else 100, 20 + 100 * budget.seconds)
    lengths = sum(bool(each.any()) for each in strings.by_length)
    is_memoryless = lengths == 1 and not (channel.insertion or channel.max_run)
    for code, fit_window in model.ladder(strings.longest):
        cut = min(wanted, code.order - 1)
        sizes = CodeSizes(cut, code, fit_window, 0)
        step, rest, memory_mb = model.cost(sizes, strings.longest + cut)
        iterations = (budget.seconds - rest) / step
        if chosen is None or (iterations >= enough and memory_mb <= budget.memory_mb):
            chosen = sizes._replace(iterations=int(min(max(iterations, 20), MOST_ITERATIONS)))
        if is_memoryless:
            break
    assert chosen
    return chosen
