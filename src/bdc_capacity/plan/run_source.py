"""The sizes and costs of the lower bound from a source of runs. d = 1 is the Poisson channel."""

from collections.abc import Iterator

from bdc_capacity.plan import bit_source
from bdc_capacity.plan.job import Config
from bdc_capacity.plan.kind import FrontierMethod, Nearby, SecondsAndMb
from bdc_capacity.proof.limits import MAX_D
from bdc_capacity.solvers.run_source import cost


def _sizes(given: Config) -> Config:
    return {"symbols": 8, "steps": 300, "seed": 0, "threshold": 4e-9, "grid": 24}


def _ladder(d: float) -> Iterator[Config]:
    for symbols in range(4, 11):
        steps, threshold = 20 * 2 ** (symbols - 4), 1e-6 / 3.5 ** (symbols - 4)
        yield {"symbols": symbols, "steps": steps, "threshold": threshold, "grid": 3 * symbols}


def _cost(entry: Config, threads: int) -> SecondsAndMb:
    symbols, steps, threshold, grid = (entry[x] for x in ("symbols", "steps", "threshold", "grid"))
    cost.require_job(cost.channel_at(entry["d"]), symbols, steps, entry["seed"], threshold, grid)
    return cost.seconds(symbols, steps, threshold, grid), cost.memory_mb(symbols, threshold, grid)


def _nearby_sizes(hub: Config) -> Config:
    return {"threshold": max(hub["threshold"], 3e-7), "grid": min(hub["grid"], 14)}


def _nearby_cost(hub: Config, sizes: Config) -> SecondsAndMb:
    return _cost(hub | sizes | {"steps": 0}, 1)


RUN_SOURCE = FrontierMethod(
    "run_source",
    key="frontier_runs",
    prefix="stationary/runs",
    serving=lambda d: None if d <= bit_source.LAST_D else d if d <= MAX_D else 1.0,
    sizes=_sizes,
    ladder=_ladder,
    cost=_cost,
    nearby=Nearby(_nearby_sizes, _nearby_cost),
    resumes=True,
    threaded=False,  # most of its time is the search
)
