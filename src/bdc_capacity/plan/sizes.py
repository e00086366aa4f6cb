"""The sizes of the frontier's jobs at any d, and what a job of given sizes costs.

A hub fits a witness at its own d. A nearby job evaluates that witness again, more cheaply. Each
cost is in seconds on one core and MB, and refuses sizes that no machine could do.
"""

from math import sqrt

from bdc_capacity.plan.job import Config
from bdc_capacity.proof.bit_source.limits import require_block
from bdc_capacity.proof.output_code.limits import require_window, window_memory_mb
from bdc_capacity.solvers.bit_source import cost as source_cost
from bdc_capacity.solvers.output_code import cost as code_cost
from bdc_capacity.solvers.run_source import cost as runs_cost

Cost = tuple[float, float]

# Past the first, the upper bound that is carried from there is better than one found at d.
# Past the second, a source of runs is better than a source of bits.
LAST_UPPER_D, LAST_BITS_D = 0.72, 0.74
# The bounds are furthest apart from here on, so the nearby jobs get more time.
FIRST_WIDE_D = 0.45


def upper(d: float) -> Config:
    """The code sees as much output as its window leaves. The tail matters more as d grows."""
    fit_window = min(19, round(15.3 + 5 * sqrt(d))) + (d > 0.52)
    r = 0 if d < 0.08 else 2 if d < 0.13 else 3 if d < 0.28 else 4
    return {
        "m": max(min(round(13 - 8 * d), round(10 + 300 * d)), 8),
        "flip": round(
            max(0.5 - 1.5 * d, 0.37 - 0.45 * d, 0.25 - 0.08 * d, min(0.06 + 0.3 * d, 0.26)), 2
        ),
        "fit_window": fit_window,
        "window": fit_window + (4 if d > 0.52 else 3 if r else 2),
        "iterations": round(45 + 105 * (1 - d) ** 4) if r else 200,
        "r": r,
    }


def upper_cost(entry: Config, threads: int) -> Cost:
    m, window, fit_window, r = (entry[name] for name in ("m", "window", "fit_window", "r"))
    for bits in (window, fit_window):
        require_window(entry["d"], m, entry["flip"], bits, r)
    seconds = code_cost.seconds(m, window, fit_window, r, entry["iterations"])
    return seconds, code_cost.memory_mb(m, window, fit_window, threads, r)


def upper_nearby(hub: Config) -> Config:
    window = round(14.3 + 8.5 * sqrt(hub["d"])) + 2 * (hub["d"] >= FIRST_WIDE_D)
    return {"window": min(hub["window"], window), "r": hub["r"]}


def upper_nearby_cost(hub: Config, sizes: Config) -> Cost:
    m, window, r = hub["m"], sizes["window"], hub["r"]
    return 0.2 + code_cost.check_seconds(m, window, r), window_memory_mb(m, window, 1, r)


def bits(d: float) -> Config:
    return {
        "block": 18 if d < 0.1 else 20 if d < 0.65 else 22,
        "contexts": 150 if d < 0.1 else 200,
        "effort": 0.0 if d < 0.1 else 3e7 if d < 0.2 else 1.5e9,
    }


def bits_cost(entry: Config, threads: int) -> Cost:
    block, contexts, effort = entry["block"], entry["contexts"], entry["effort"]
    require_block(entry["d"], block, 1, contexts, effort)
    return source_cost.seconds(block, contexts, effort), source_cost.memory_mb(block, contexts)


def bits_nearby(hub: Config) -> Config:
    d = hub["d"]
    effort = 0.0 if d < 0.16 else 3e6 if d < 0.35 else 4e7 if d < FIRST_WIDE_D else 2e8
    block = 18 if d < FIRST_WIDE_D else 20
    return {"block": min(hub["block"], block), "effort": min(hub["effort"], effort)}


def bits_nearby_cost(hub: Config, sizes: Config) -> Cost:
    seconds = source_cost.bound_seconds(hub["contexts"], sizes["effort"])
    return seconds, source_cost.memory_mb(sizes["block"], hub["contexts"])


def runs(d: float) -> Config:
    return {"symbols": 8, "steps": 300, "seed": 0, "threshold": 4e-9, "grid": 24}


def runs_job_cost(entry: Config, threads: int) -> Cost:
    symbols, steps, threshold, grid = (entry[x] for x in ("symbols", "steps", "threshold", "grid"))
    channel = runs_cost.channel_at(entry["d"])
    runs_cost.require_job(channel, symbols, steps, entry["seed"], threshold, grid)
    seconds = runs_cost.seconds(symbols, steps, threshold, grid)
    return seconds, runs_cost.memory_mb(symbols, threshold, grid)


def runs_nearby(hub: Config) -> Config:
    return {"threshold": max(hub["threshold"], 3e-7), "grid": min(hub["grid"], 14)}


def runs_nearby_cost(hub: Config, sizes: Config) -> Cost:
    return runs_job_cost(hub | sizes | {"steps": 0}, 1)
