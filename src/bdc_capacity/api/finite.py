"""`bdc finite`: bounds on the best error-correcting code of a given length, within a time."""

import logging
import math
from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR
from functools import cache, partial
from pathlib import Path
from typing import Any

from bdc_capacity.api import arguments
from bdc_capacity.api.code_source import read_source, user_code_source
from bdc_capacity.api.sides import Resources, SideSearch, prove_sides
from bdc_capacity.api.sweeps import combinations
from bdc_capacity.errors import require
from bdc_capacity.numerics.machine import memory_mb
from bdc_capacity.numerics.rounding import round_down, round_up, significant
from bdc_capacity.proof.any_channel.channel import LIMITS, Channel
from bdc_capacity.proof.finite.draws import CodeSource
from bdc_capacity.results import CLOSED_FORM, FiniteBounds
from bdc_capacity.solvers.finite.cost import goal_name, has_converse
from bdc_capacity.solvers.finite.goal import Goal, require_goal

log = logging.getLogger(__name__)


def user_goals(length: Any, reads: Any, error: Any, bits: Any) -> list[Goal]:
    """Every combination of the lengths, the reads, and any error probabilities or bits."""
    require(length is not None, "give the length of the error-correcting code")
    require(error is None or bits is None, "give either error or bits, and not both")
    swept = {"length": length, "reads": reads, "error": error, "bits": bits}
    goals = []
    for point in combinations({name: x for name, x in swept.items() if x is not None}):
        length, reads = (arguments.whole(name, point.get(name, 1)) for name in ("length", "reads"))
        require_goal(goal := Goal(length, point.get("error"), point.get("bits"), reads))
        goals.append(goal)
    return goals


def _require_bits(channel: Channel, goal: Goal) -> None:
    most = goal.length * math.log2(channel.alphabet)
    require(
        goal.bits is None or 0 < goal.bits <= most,
        f"bits must be above 0 and at most {most:g}, which is all that {goal.length} symbols hold",
    )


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
    from bdc_capacity.audit.claims import read_claims  # slow, so bad input goes first
    from bdc_capacity.audit.finite import Setup
    from bdc_capacity.audit.finite_certificates import source_name
    from bdc_capacity.stages.finite_point import FinitePoint
    from bdc_capacity.stages.finite_table import finite_bounds

    minutes, threads, _ = resources
    point = FinitePoint(channel, source, goal, minutes, threads, threads, memory_mb() / 2)
    setup = Setup(channel, goal.length, goal.reads, source_name(channel, source))
    name, ending = goal_name(channel, goal), f"_{minutes:g}min"
    own = f"_{setup.source.replace(' ', '')}" if is_own_source else ""
    files = {}
    if goal.is_on_codes and has_converse(channel, goal.reads):
        files["upper"] = f"upper_{name}{ending}.npz"
    if goal.is_on_codes and _can_sample_codes(point.least_minutes(), minutes):
        files["lower"] = f"lower_{name}{own}{ending}.json"
    files["information"] = f"information_{name}{own}{ending}.json"
    sides = [
        SideSearch(side, Path("finite", file), lambda path, _, side=side: point.find(side, path))  # type: ignore[misc]
        for side, file in files.items()
    ]

    def conclude(done: dict[str, Path]) -> tuple[FiniteBounds, dict[str, Any]]:
        found = finite_bounds(setup, goal, read_claims([*done.values()]))
        closed = {"upper": CLOSED_FORM} if goal.is_on_codes else {}
        return found.proved_by(**closed | done), found.row()

    return prove_sides(sides, conclude, f"finite_{name}{own}.csv", resources)


def _code_sources(
    source: Any, channels: list[Channel], threads: int
) -> Callable[[Channel, int], CodeSource]:
    """By the channel and the number of reads. A source that does not fit is refused at once."""
    if (given := read_source(source)) is not None:
        sources = {channel: user_code_source(given, channel) for channel in channels}
        return lambda channel, _: sources[channel]
    from bdc_capacity.stages.finite_point import default_source

    return cache(partial(default_source, threads=threads))


def finite_sweep(
    channels: list[Channel],
    goals: list[Goal],
    source: Any,
    resources: Resources,
    digits: int | None,
) -> list[FiniteBounds]:
    """Each point gets all of the minutes."""
    points, found = [(channel, goal) for channel in channels for goal in goals], []
    for point in points:
        _require_bits(*point)
    source_for = _code_sources(source, channels, resources.threads)
    for number, (channel, goal) in enumerate(points, 1):
        if len(points) > 1:
            log.info("point %d of %d", number, len(points))
        drawn_from = source_for(channel, goal.reads)
        found.append(finite_of(channel, drawn_from, goal, resources, source is not None))
    return found if digits is None else [_rounded_outwards(each, digits) for each in found]


def _rounded_outwards(found: FiniteBounds, digits: int) -> FiniteBounds:
    """To so many decimals; but error probabilities, which may be tiny, to significant digits."""
    rounded = {}
    for name, value in found.row().items():
        if name in ("error_lower", "error_upper"):
            way = ROUND_FLOOR if name == "error_lower" else ROUND_CEILING
            rounded[name] = significant(value, way, digits)
        elif "lower" in name or "upper" in name:
            rounded[name] = (round_down if "lower" in name else round_up)(value, digits)
        elif name == "information":
            rounded[name] = round(value, digits)
    return found.replaced(**rounded)


def finite_frame(found: list[FiniteBounds]) -> Any:
    import pandas as pd

    frame = pd.DataFrame([each.row() | each.certificate_columns() for each in found])
    frame = frame.drop(columns=["input_symbols", "output_symbols"])
    return frame.astype(dict.fromkeys(LIMITS, "Int64"))
