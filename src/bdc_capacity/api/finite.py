"""`bdc finite`: both bounds on the best code of a given length, with sizes that fit a time."""

import logging
import math
from pathlib import Path
from typing import Any

from bdc_capacity.api import arguments
from bdc_capacity.api.sides import Resources, SideSearch, prove_sides
from bdc_capacity.api.sweeps import combinations
from bdc_capacity.errors import require
from bdc_capacity.numerics.machine import memory_mb
from bdc_capacity.proof.any_channel.channel import LIMITS, Channel
from bdc_capacity.results import FiniteBounds
from bdc_capacity.solvers.finite.cost import budgets, goal_name
from bdc_capacity.solvers.finite.goal import Goal, require_goal

log = logging.getLogger(__name__)


def user_goals(length: Any, error: Any, bits: Any) -> list[Goal]:
    """Every combination of the lengths with the error probabilities, or with the bits."""
    require(length is not None, "give the length of the code")
    require((error is None) != (bits is None), "give either error or bits, and not both")
    goals = []
    for point in combinations(
        {"length": length} | ({"error": error} if bits is None else {"bits": bits})
    ):
        goal = Goal(
            arguments.whole("length", point["length"]), point.get("error"), point.get("bits")
        )
        require_goal(goal)
        goals.append(goal)
    return goals


def _require_bits(channel: Channel, goal: Goal) -> None:
    most = goal.length * math.log2(channel.alphabet)
    require(
        goal.bits is None or 0 < goal.bits <= most,
        f"bits must be above 0 and at most {most:g}, which is all that {goal.length} symbols hold",
    )


def finite_of(channel: Channel, goal: Goal, resources: Resources) -> FiniteBounds:
    """The bounds go to finite_{name}.csv, beside the certificates."""
    from bdc_capacity.solvers.finite.code_source import code_source  # slow, so bad input goes first
    from bdc_capacity.solvers.finite.sampling_plan import least_seconds
    from bdc_capacity.stages.finite import prove_converse, sample_achievability
    from bdc_capacity.stages.finite_table import finite_bounds

    minutes, threads, _ = resources
    name, (converse, seconds) = goal_name(channel, goal), budgets(minutes, threads, memory_mb() / 2)
    stem, source = f"{name}_{minutes:g}min", code_source(channel, threads)
    sides = [
        SideSearch(
            "upper",
            Path("finite", f"upper_{stem}.npz"),
            lambda path, _: prove_converse(channel, goal, converse, threads, path),
        ),
        SideSearch(
            "lower",
            Path("finite", f"lower_{stem}.json"),
            lambda path, _: sample_achievability(channel, source, goal, seconds, threads, path),
        ),
    ]
    if (needed := minutes * least_seconds(channel, source, goal) / seconds) > minutes:
        sides.pop()
        shown = math.ceil(needed) if needed >= 10 else math.ceil(100 * needed) / 100
        log.warning(
            "this gives the converse alone; the sampled bound needs at least %s minutes", shown
        )

    def conclude(done: dict[str, Path]) -> tuple[FiniteBounds, dict[str, Any]]:
        found = finite_bounds(channel, goal, [*done.values()]).proved_by(**done)
        return found, found.row()

    return prove_sides(sides, conclude, f"finite_{name}.csv", resources)


def finite_sweep(
    channels: list[Channel], goals: list[Goal], resources: Resources, digits: int | None
) -> list[FiniteBounds]:
    """Each point gets all of the minutes."""
    points, found = [(channel, goal) for channel in channels for goal in goals], []
    for point in points:
        _require_bits(*point)
    for number, point in enumerate(points, 1):
        if len(points) > 1:
            log.info("point %d of %d: %s", number, len(points), goal_name(*point))
        found.append(finite_of(*point, resources))
    return found if digits is None else [_rounded_outwards(each, digits) for each in found]


def _rounded_outwards(found: FiniteBounds, digits: int) -> FiniteBounds:
    from bdc_capacity.numerics.rounding import round_down, round_up

    bounds = {name: x for name, x in found.row().items() if "lower" in name or "upper" in name}
    return found.replaced(
        **{
            name: (round_down if "lower" in name else round_up)(x, digits)
            for name, x in bounds.items()
        }
    )


def finite_frame(found: list[FiniteBounds]) -> Any:
    import pandas as pd

    frame = pd.DataFrame([each.row() | each.certificate_columns() for each in found])
    return frame.astype(dict.fromkeys(LIMITS, "Int64"))
