"""The output distribution of one channel, the hub, put to use on a channel that is near it."""

from collections.abc import Iterator

import numpy as np

from bdc_capacity.channels.searches.code_fit import CodeRung, code_lengths, fit_code, with_lengths
from bdc_capacity.channels.searches.code_ladder import CodeCosts, planned_rungs, proved_codes
from bdc_capacity.channels.searches.cost import Budget
from bdc_capacity.numerics.rounding import Estimate
from bdc_capacity.proof.general.channel import Strings
from bdc_capacity.proof.general.upper import Code, channel_upper

SHIFT_SHARE = 0.15  # of the cost of the proof, for each of the two small fits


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
    old, new = (code_lengths(x, fit_code(x, rung, None, threads)) for x in (hub, strings))
    lengths = code_lengths(hub, code)
    code = with_lengths(strings, code, lengths + (new - old).repeat(len(lengths) // len(new)))
    yield code, channel_upper(strings, code, threads)
