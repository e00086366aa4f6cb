"""The sizes and costs of the upper bound from an output distribution."""

from collections.abc import Iterator
from math import sqrt

from bdc_capacity.plan.job import Config
from bdc_capacity.plan.kind import FIRST_WIDE_D, FrontierMethod, Nearby, SecondsAndMb
from bdc_capacity.proof.output_code.limits import require_window, window_memory_mb
from bdc_capacity.solvers.output_code import cost

# Past this, the bound that is extended from here is better than one found at d.
LAST_D = 0.72
# An entry that gives all of these and no `r` means r = 0.
WHOLE_WITHOUT_R = {"m", "flip", "fit_window", "window", "iterations"}


def _sizes(given: Config) -> Config:
    """The distribution sees all the output that its window leaves. The tail matters at large d."""
    d = given["d"]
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
        "r": 0 if given.keys() >= WHOLE_WITHOUT_R else r,
    }


def _ladder(d: float) -> Iterator[Config]:
    usual = _sizes({"d": d})
    for bits in range(8, 27):
        m = max(3, min(usual["m"] + (bits > 20), round(bits * (1 - d))))
        for more in (2, 3):
            yield {"m": m, "r": min(m, usual["r"]), "fit_window": bits, "window": bits + more}


def _cost(entry: Config, threads: int) -> SecondsAndMb:
    m, window, fit_window, r = (entry[name] for name in ("m", "window", "fit_window", "r"))
    for bits in (window, fit_window):
        require_window(entry["d"], m, entry["flip"], bits, r)
    seconds = cost.seconds(m, window, fit_window, r, entry["iterations"])
    return seconds, cost.memory_mb(m, window, fit_window, threads, r)


def _nearby_sizes(hub: Config) -> Config:
    window = round(14.3 + 8.5 * sqrt(hub["d"])) + 2 * (hub["d"] >= FIRST_WIDE_D)
    return {"window": min(hub["window"], window), "r": hub["r"]}


def _nearby_cost(hub: Config, sizes: Config) -> SecondsAndMb:
    m, window, r = hub["m"], sizes["window"], hub["r"]
    return 0.2 + cost.check_seconds(m, window, r), window_memory_mb(m, window, 1, r)


OUTPUT_CODE = FrontierMethod(
    "output_code",
    key="frontier_upper",
    prefix="stationary/upper",
    serving=lambda d: min(d, LAST_D),
    sizes=_sizes,
    ladder=_ladder,
    cost=_cost,
    nearby=Nearby(_nearby_sizes, _nearby_cost, blends=True),
    resumes=True,
)
