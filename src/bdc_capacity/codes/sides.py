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
from bdc_capacity.proof.finite.known_codes import CORRECTS
from bdc_capacity.proof.finite.rows import Setup
from bdc_capacity.proof.general.channel import Channel

log = logging.getLogger(__name__)
FIGURES = {
    "upper": "converse beyond counting the inputs",
    "lower": "sampled achievability bound",
    "information": "unbiased estimate of the information",
}


def finite_of(
    channel: Channel,
    source: CodeSource,
    goal: Goal,
    resources: Resources,
    is_own_source: bool,
    scratch: Path | None = None,
) -> FiniteBounds:
    """The bounds go to finite_{name}.csv, beside the certificates.

    It uses any better bound that follows from another point of this channel and length.
    """
    minutes, threads, _ = resources
    point = FinitePoint(
        channel, source, goal, minutes, threads, threads, memory_mb() / 2, is_own_source
    )
    name, named = goal_name(channel, goal), source_name(channel, source)
    setup = Setup(channel, goal.length, goal.reads, named, named * is_own_source)
    own = f"_{named.replace(' ', '')}" * is_own_source
    others = goal_name(channel, Goal(goal.length, None)) + "_*min"

    def search(side: str) -> SideSearch:
        if (needed := point.least_minutes(side)) > minutes:
            time = f"at least {significant(needed, ROUND_CEILING, 2):g} minutes"
            lack = time if needed < math.inf else "a wider search than our widest"
            log.warning("this gives no %s, which needs %s", FIGURES[side], lack)
        stem = name + {"upper": "", "lower": own, "information": f"{own}_guided"}[side]
        has_time = needed <= minutes or side == "information"  # whose bound may still have time
        find = (lambda path, _: point.find(side, path)) if has_time else None
        form = f"finite/{side}_{{}}.{'npz' if side == 'upper' else 'json'}".format
        rivals = form(f"{stem}_[0-9]*min" if side == "information" else others)
        return SideSearch(side, Path(form(f"{stem}_{minutes:g}min")), rivals, find)

    def conclude(done: dict[str, Path]) -> tuple[FiniteBounds, dict[str, Any]]:
        found = finite_bounds(setup, goal, read_claims([*done.values()]))
        closed = {"upper": CLOSED_FORM} if goal.is_on_codes else {}
        known = {"lower": CLOSED_FORM} if found.construction in CORRECTS else {}
        return found.proved_by(**closed | done | known), found.row()

    fewer_reads = SideSearch("information_lower", Path(), f"finite/information_{others}.json", None)
    sides = [*map(search, point.budgets), fewer_reads]
    return prove_sides(sides, conclude, f"finite_{name}{own}.csv", resources, scratch)
