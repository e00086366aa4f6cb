"""The sizes and costs of the lower bound from a source of bits."""

from collections.abc import Iterator

from bdc_capacity.plan.job import Config
from bdc_capacity.plan.kind import FIRST_WIDE_D, FrontierMethod, Nearby, SecondsAndMb
from bdc_capacity.proof.bit_source.limits import require_block
from bdc_capacity.solvers.bit_source import cost

# Past this, a source of runs is better.
LAST_D = 0.74


def _sizes(given: Config) -> Config:
    d = given["d"]
    return {
        "block": 18 if d < 0.1 else 20 if d < 0.65 else 22,
        "contexts": 150 if d < 0.1 else 200,
        "effort": 0.0 if d < 0.1 else 3e7 if d < 0.2 else 1.5e9,
    }


def _ladder(d: float) -> Iterator[Config]:
    for block in range(12, 25):
        contexts = min(400, round(25 * 1.3 ** (block - 12)))
        for effort in (3.0, 9.0):
            effort *= 3.0 ** (block - 3) * (d >= 0.1)
            yield {"block": block, "contexts": contexts, "effort": effort}


def _cost(entry: Config, threads: int) -> SecondsAndMb:
    block, contexts, effort = entry["block"], entry["contexts"], entry["effort"]
    require_block(entry["d"], block, 1, contexts, effort)
    return cost.seconds(block, contexts, effort), cost.memory_mb(block, contexts)


def _nearby_sizes(hub: Config) -> Config:
    d = hub["d"]
    effort = 0.0 if d < 0.16 else 3e6 if d < 0.35 else 4e7 if d < FIRST_WIDE_D else 2e8
    block = 18 if d < FIRST_WIDE_D else 20
    return {"block": min(hub["block"], block), "effort": min(hub["effort"], effort)}


def _nearby_cost(hub: Config, sizes: Config) -> SecondsAndMb:
    seconds = cost.bound_seconds(hub["contexts"], sizes["effort"])
    return seconds, cost.memory_mb(sizes["block"], hub["contexts"])


BIT_SOURCE = FrontierMethod(
    "bit_source",
    key="frontier_lower",
    prefix="stationary/lower",
    serving=lambda d: d if d <= LAST_D else None,
    sizes=_sizes,
    ladder=_ladder,
    cost=_cost,
    nearby=Nearby(_nearby_sizes, _nearby_cost),
)
