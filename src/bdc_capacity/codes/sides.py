"""`bdc finite`: bounds on the best error-correcting code of a given length, within a time."""

import logging
import math
from decimal import ROUND_CEILING
from pathlib import Path
from typing import Any

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.codes.goal import Goal, goal_name
from bdc_capacity.codes.jobs import FinitePoint
from bdc_capacity.codes.results import FiniteBounds
from bdc_capacity.codes.tables import finite_bounds
from bdc_capacity.jobs.results import CLOSED_FORM
from bdc_capacity.jobs.sides import Resources, SideSearch, prove_sides
from bdc_capacity.numerics.machine import memory_mb
from bdc_capacity.numerics.rounding import significant
from bdc_capacity.proof.finite.certificate import source_name
from bdc_capacity.proof.finite.draws import CodeSource
from bdc_capacity.proof.finite.rows import Setup
from bdc_capacity.proof.general.channel import Channel

log = logging.getLogger(__name__)
FIGURES = {
    "upper": "converse beyond counting the inputs",
    "lower": "achievability bound",
    "information": "unbiased estimate of the information",
}


def finite_of(
    channel: Channel, source: CodeSource, goal: Goal, resources: Resources, is_own_source: bool
) -> FiniteBounds:
    """The bounds go to finite_{name}.csv, beside the certificates."""
    minutes, threads, _ = resources
    point = FinitePoint(channel, source, goal, minutes, threads, threads, memory_mb() / 2)
    setup = Setup(channel, goal.length, goal.reads, source_name(channel, source))
    name = goal_name(channel, goal)
    own = f"_{setup.source.replace(' ', '')}" if is_own_source else ""

    def search(side: str) -> SideSearch:
        if (needed := point.least_minutes(side)) > minutes:
            time = f"at least {significant(needed, ROUND_CEILING, 2):g} minutes"
            lack = time if needed < math.inf else "a wider search than our widest"
            log.warning("this gives no %s, which needs %s", FIGURES[side], lack)
        ending = {"upper": "", "lower": own, "information": f"{own}_guided"}[side]
        stem, suffix = f"finite/{side}_{name}{ending}", ".npz" if side == "upper" else ".json"
        has_time = needed <= minutes or side == "information"  # whose bound may still have time
        find = (lambda path, _: point.find(side, path)) if has_time else None
        rivals = f"{stem}_[0-9]*min{suffix}"
        return SideSearch(side, Path(f"{stem}_{minutes:g}min{suffix}"), rivals, find)

    def conclude(done: dict[str, Path]) -> tuple[FiniteBounds, dict[str, Any]]:
        found = finite_bounds(setup, goal, read_claims([*done.values()]))
        closed = {"upper": CLOSED_FORM} if goal.is_on_codes else {}
        return found.proved_by(**closed | done), found.row()

    return prove_sides(
        [*map(search, point.budgets)], conclude, f"finite_{name}{own}.csv", resources
    )
