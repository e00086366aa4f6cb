"""The sizes and costs of the upper bound on C(d) by the method that serves any channel."""

from bdc_capacity.errors import require
from bdc_capacity.plan.job import START_SECONDS, Config
from bdc_capacity.plan.kind import FrontierMethod, Nearby, SecondsAndMb
from bdc_capacity.solvers.any_channel.cost import budget

# Past this, an output code gives the better bound in the same time.
LAST_D = 0.35


def _sizes(given: Config) -> Config:
    """The window that the bound needs grows with d."""
    return {"minutes": round(0.1 + 13 * given["d"], 2)}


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
    nearby=Nearby(lambda hub: {"minutes": hub["minutes"] / 2}, lambda hub, own: _cost(own, 1)),
)
