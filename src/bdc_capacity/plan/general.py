"""The sizes and costs of the upper bound on C(d) by the method that serves any channel."""

from bdc_capacity.errors import require
from bdc_capacity.plan.job import START_SECONDS, Config
from bdc_capacity.plan.kind import FrontierMethod, Nearby, SecondsAndMb
from bdc_capacity.solvers.any_channel.cost import budget

# Past this, the `output_code` method gives the better bound in the same time.
LAST_D = 0.35
# The time of a point between two hubs. Past that d, it is too short to beat that method.
NEARBY_MINUTES, LAST_NEARBY_D = 0.11, 0.135


def _sizes(given: Config) -> Config:
    """Enough to look at 12 or 13 output bits. The window that this needs grows with d."""
    return {"minutes": max(NEARBY_MINUTES, round(0.07 * 2 ** (given["d"] / 0.058), 2))}


def _cost(entry: Config, threads: int) -> SecondsAndMb:
    require(entry["minutes"] > 0, "minutes must be a positive number")
    seconds, memory_mb = budget("upper", entry["minutes"])
    return START_SECONDS + seconds, memory_mb


GENERAL = FrontierMethod(
    "any_channel",
    key="frontier_general",
    prefix="stationary/general",
    serving=lambda d: d if d <= LAST_D else None,
    sizes=_sizes,
    ladder=lambda d: iter(()),  # its search has its own
    cost=_cost,
    nearby=Nearby(
        sizes=lambda hub: {"minutes": min(hub["minutes"], NEARBY_MINUTES)},
        cost=lambda hub, own: _cost(own, 1),
        last_d=LAST_NEARBY_D,
    ),
)
