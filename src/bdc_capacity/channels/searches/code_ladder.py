"""The search for an upper bound, on a ladder of growing sizes.

The rungs depend on the channel alone, and a budget says only where to stop. So a larger budget
proves every bound that a smaller one does.
"""

import logging
import math
from collections.abc import Iterator

import numpy as np

from bdc_capacity.channels.searches import code_fit
from bdc_capacity.channels.searches.code_fit import JUDGE_PASSES, LATER, CodeRung, fit_code
from bdc_capacity.channels.searches.cost import BASE_MB, Budget
from bdc_capacity.numerics.arrays import Ints
from bdc_capacity.numerics.rounding import Estimate
from bdc_capacity.proof.general.channel import Strings
from bdc_capacity.proof.general.search.windows import group
from bdc_capacity.proof.general.upper import MAX_WORDS, Code, bytes_per_window, general_upper

log = logging.getLogger(__name__)
MOST_WEIGHTS, MOST_ITERATIONS, PASSES = 70_000, 600, 200
FIRST_SECONDS = 0.35  # the ladder starts at the last size that costs no more
LEAST_GROWTH = 2  # of the cost from one fit to the next, so that the rungs below cost little
# The fit may neglect an event whose probability is this share of that of a deletion.
NEGLECTED = 0.02
MEMORYLESS_ITERATIONS = 200, 800, 3200
SHIFT_SHARE = 0.15  # of the cost of the proof, for each of the two small fits of `nearby_codes`


class CodeCosts:
    """Each constant is a measured time in ns. Work that leaves a thread idle counts double."""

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


def _deletion(strings: Strings) -> float:
    """The largest probability of the empty string, up to where longer windows stop paying."""
    return min(float(strings.by_length[0].max()), 0.7)


def _nominal_stay(strings: Strings) -> float:
    return round(min(0.3, 2 * _deletion(strings)), 2)


def _windows(costs: CodeCosts, m: int) -> list[tuple[int, int]]:
    """Those of the fit and of the proof. A window should nearly always give m outputs."""
    deletion, sent = _deletion(costs.strings), math.ceil(m / min(costs.lengths, default=1))
    if costs.inputs == 2:
        fit = max(sent + 1, round(sent / (1 - deletion) + 0.3))
        return [(fit, fit + (deletion >= 0.03))]
    longer = round(sent / (1 - deletion) + 1 + min(1, 12 * deletion))
    shorter = 1 if m == 1 else max(longer - 1, sent + 1)
    return [(min(x, max(x - 1, sent + 1)), x) for x in range(shorter, longer + 1)]


def _rung(costs: CodeCosts, code: Code, fit_window: int) -> CodeRung:
    """With the cheapest split for `Linear`, and more iterations as they cost more."""
    deletion, widths, sent = float(costs.strings.by_length[0].max()), [code.order], np.ones(1)
    for _ in range(fit_window - 1):
        sent = np.convolve(sent, [deletion, 1 - deletion])  # the number of symbols not deleted
        widths.append(max(0, code.order - int((sent.cumsum() <= NEGLECTED * deletion).sum())))
    splits = (widths[: near + 1] for near in range(fit_window))
    seconds, widths = min((costs.iteration(code, fit_window, x), x) for x in splits)
    most = min(MOST_ITERATIONS, int(60 / (deletion + 1e-9) ** 0.7))  # a wide gap needs fewer
    return CodeRung(code, fit_window, min(most, int(4600 * math.sqrt(seconds))), widths)


def _every_size(costs: CodeCosts, symmetries: Ints) -> Iterator[CodeRung]:
    strings, size, deletion = costs.strings, costs.size, _deletion(costs.strings)
    known = 1 if deletion < 0.04 * costs.inputs else 4 if deletion < 0.3 else 16
    for m in (m for m in range(1, 19) if size**m <= MAX_WORDS):
        order = max(x for x in range(1, m + 1) if costs.weights(x) <= MOST_WEIGHTS)
        r = min(order, int(math.log(known + 0.5, size)))
        for fit_window, window in _windows(costs, m):
            if costs.inputs**window <= 2**40:
                sizes = m, window, r, _nominal_stay(strings), PASSES
                yield _rung(costs, Code(symmetries, order, np.empty(0, int), *sizes), fit_window)


def code_ladder(strings: Strings, symmetries: Ints) -> Iterator[tuple[CodeRung, Budget]]:
    """Each rung, with what it alone costs."""
    costs = CodeCosts(strings, symmetries)
    rungs = [*_every_size(costs, symmetries)]
    if strings.longest == 1 and not (strings.by_length[0].any() or strings.max_run):
        for iterations in MEMORYLESS_ITERATIONS:
            yield (rung := rungs[0]._replace(iterations=iterations)), costs.rung(rung)
        return
    cheap = (j for j, rung in enumerate(rungs) if costs.rung(rung).seconds <= FIRST_SECONDS)
    fitted, least = None, 0.0
    for rung in rungs[max(cheap, default=0) :]:
        if fitted == (rung.code.m, rung.fit_window):
            yield (rung := rung._replace(iterations=0)), costs.rung(rung)
        elif (cost := costs.rung(rung)).seconds >= least:
            fitted, least = (rung.code.m, rung.fit_window), LEAST_GROWTH * cost.seconds
            yield rung, cost


def planned_rungs(
    strings: Strings, symmetries: Ints, budget: Budget
) -> Iterator[tuple[CodeRung, Budget]]:
    """As many as the budget pays for in all, and the first in any case."""
    spent = 0.0
    for j, (rung, cost) in enumerate(code_ladder(strings, symmetries)):
        spent += cost.seconds
        if j and (spent > budget.seconds or cost.memory_mb > budget.memory_mb):
            return
        yield rung, cost


def proved_codes(
    strings: Strings, symmetries: Ints, budget: Budget, threads: int
) -> Iterator[tuple[Code, Estimate]]:
    """The output distribution of each planned rung, with the bound that it proves."""
    code = None
    for rung, _ in planned_rungs(strings, symmetries, budget):
        if code and not rung.iterations:
            code = code._replace(window=rung.code.window)
        else:
            code = fit_code(strings, rung, code, threads)
        log.debug("proving an upper bound with an output distribution of order %d", code.order)
        yield code, general_upper(strings, code, threads)


def nearby_codes(
    hub: Strings, code: Code, strings: Strings, budget: Budget, threads: int
) -> Iterator[tuple[Code, Estimate]]:
    """The hub's output distribution, shifted by as much as a small one differs between channels.

    An unshifted output distribution would lose in proportion to the distance. If the budget does
    not pay for a proof at the hub's sizes, this is the ladder.
    """
    proof = CodeCosts(strings, code.symmetries).rung(CodeRung(code, code.window, 0, [code.order]))
    planned = planned_rungs(strings, code.symmetries, Budget(SHIFT_SHARE * proof.seconds, np.inf))
    rung = [rung for rung, _ in planned if rung.iterations][-1]
    seconds = (1 + 2 * SHIFT_SHARE) * proof.seconds
    if seconds > budget.seconds or proof.memory_mb > budget.memory_mb or rung.code.m > code.order:
        yield from proved_codes(strings, code.symmetries, budget, threads)
        return
    old, new = (code_fit.code_lengths(x, fit_code(x, rung, None, threads)) for x in (hub, strings))
    lengths = code_fit.code_lengths(hub, code)
    lengths += (new - old).repeat(len(lengths) // len(new))
    code = code_fit.with_lengths(strings, code, lengths)
    yield code, general_upper(strings, code, threads)
