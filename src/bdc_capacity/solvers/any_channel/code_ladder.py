"""The search for an upper bound, on a ladder of growing sizes.

The rungs depend on the channel alone, and a budget says only where to stop. So a larger budget
proves every bound that a smaller one does.
"""

import logging
import math
from collections.abc import Iterator

import numpy as np

from bdc_capacity.numerics.arrays import Ints
from bdc_capacity.numerics.rounding import Estimate
from bdc_capacity.proof.any_channel.channel import Strings
from bdc_capacity.proof.any_channel.upper import MAX_WORDS, Code, channel_upper
from bdc_capacity.solvers.any_channel.code_cost import CodeCosts
from bdc_capacity.solvers.any_channel.code_fit import CodeRung, fit_code
from bdc_capacity.solvers.any_channel.cost import Budget

log = logging.getLogger(__name__)
MOST_WEIGHTS, MOST_ITERATIONS, PASSES = 70_000, 600, 200
FIRST_SECONDS = 0.35  # the ladder starts at the last size that costs no more
LEAST_GROWTH = 2  # of the cost from one fit to the next, so that the rungs below cost little
# The fit may neglect an event whose probability is this share of that of a deletion.
NEGLECTED = 0.02
MEMORYLESS_ITERATIONS = 200, 800, 3200


def _deletion(strings: Strings) -> float:
    """The largest probability of the empty string, up to where longer windows stop paying."""
    return min(float(strings.by_length[0].max()), 0.7)


def nominal_stay(strings: Strings) -> float:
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
                sizes = m, window, r, nominal_stay(strings), PASSES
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
        yield code, channel_upper(strings, code, threads)
