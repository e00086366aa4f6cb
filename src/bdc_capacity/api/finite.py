"""`bdc finite`: bounds on the best error-correcting code of a given length, within a time."""

import logging
import math
from pathlib import Path
from typing import Any

from bdc_capacity.api.sides import Resources, SideSearch, prove_sides
from bdc_capacity.audit.claims import read_claims
from bdc_capacity.audit.finite import Setup
from bdc_capacity.audit.finite_certificates import source_name
from bdc_capacity.numerics.machine import memory_mb
from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.proof.finite.draws import CodeSource
from bdc_capacity.results import CLOSED_FORM, FiniteBounds
from bdc_capacity.solvers.finite.cost import goal_name, has_converse
from bdc_capacity.solvers.finite.goal import Goal
from bdc_capacity.stages.finite_point import FinitePoint
from bdc_capacity.stages.finite_table import finite_bounds

log = logging.getLogger(__name__)


def _can_sample_codes(needed: float, minutes: float) -> bool:
    if needed > minutes:
        shown = math.ceil(needed) if needed >= 10 else math.ceil(100 * needed) / 100
        log.warning(
            "this gives the converse without the achievability bound, which needs at least"
            " %s minutes",
            shown,
        )
    return needed <= minutes


def finite_of(
    channel: Channel, source: CodeSource, goal: Goal, resources: Resources, is_own_source: bool
) -> FiniteBounds:
    """The bounds go to finite_{name}.csv, beside the certificates."""
    minutes, threads, _ = resources
    point = FinitePoint(channel, source, goal, minutes, threads, threads, memory_mb() / 2)
    setup = Setup(channel, goal.length, goal.reads, source_name(channel, source))
    name = goal_name(channel, goal)
    own = f"_{setup.source.replace(' ', '')}" if is_own_source else ""

    def search(side: str, stem: str, suffix: str, has_time: bool = True) -> SideSearch:
        stem = f"finite/{side}_{stem}"
        find = (lambda path, _: point.find(side, path)) if has_time else None
        rivals = f"{stem}_[0-9]*min{suffix}"
        return SideSearch(side, Path(f"{stem}_{minutes:g}min{suffix}"), rivals, find)

    sides = []
    if goal.is_on_codes and has_converse(channel, goal.reads):
        sides.append(search("upper", name, ".npz"))
    if goal.is_on_codes:
        has_time = _can_sample_codes(point.least_minutes(), minutes)
        sides.append(search("lower", name + own, ".json", has_time))
    sides.append(search("information", name + own, ".json"))

    def conclude(done: dict[str, Path]) -> tuple[FiniteBounds, dict[str, Any]]:
        found = finite_bounds(setup, goal, read_claims([*done.values()]))
        closed = {"upper": CLOSED_FORM} if goal.is_on_codes else {}
        return found.proved_by(**closed | done), found.row()

    return prove_sides(sides, conclude, f"finite_{name}{own}.csv", resources)
