"""The methods behind the frontier: which d each serves, at what sizes, and at what cost.

A hub fits a witness at its own d. A nearby job evaluates that witness again, more cheaply, at the
points around it. A cost is in seconds on one core and MB.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from math import sqrt

from bdc_capacity.channels.searches.cost import budget
from bdc_capacity.errors import require
from bdc_capacity.frontier.searches.finite_state import cost as bit_cost
from bdc_capacity.frontier.searches.runs import cost as run_cost
from bdc_capacity.frontier.searches.stationary import cost as code_cost
from bdc_capacity.jobs.job import START_SECONDS, Config
from bdc_capacity.proof.finite_state.limits import require_block
from bdc_capacity.proof.limits import MAX_D, MIN_D
from bdc_capacity.proof.stationary.limits import require_window, window_memory_mb

SecondsAndMb = tuple[float, float]
# The bounds are furthest apart from here on, so the nearby jobs get more time.
FIRST_WIDE_D = 0.45


class FrontierMethod(ABC):
    name: str  # of its modules
    key: str  # of its list in the settings
    prefix: str  # of the names of its hubs and their certificates
    last_d = 1.0  # of a hub
    last_nearby_d = 1.0
    blends = False  # whether a nearby job takes the hubs on both sides, and not the nearest
    resumes = False
    threaded = True

    def serving(self, d: float) -> float | None:
        """The d of the job that serves a d of the grid, if one does."""
        return d if d <= self.last_d else None

    def served(self, grid: list[float]) -> set[float]:
        return {each for d in grid if d >= MIN_D and (each := self.serving(d))}

    @abstractmethod
    def sizes(self, given: Config) -> Config:
        """For whatever an entry of its list leaves unsaid."""

    def ladder(self, d: float) -> Iterator[Config]:
        """For `certify`: sizes from the smallest of use to the largest for a workstation."""
        return iter(())

    @abstractmethod
    def cost(self, entry: Config, threads: int) -> SecondsAndMb:
        """Of a hub. It refuses sizes that no machine could do."""

    @abstractmethod
    def nearby(self, hub: Config) -> tuple[Config, SecondsAndMb]:
        """The sizes and the cost of a nearby job, from the sizes of its hub."""


class OutputCodeMethod(FrontierMethod):
    """The upper bound from an output distribution."""

    name, key, prefix = "stationary", "frontier_upper", "stationary/upper"
    last_d = 0.72  # past this, the bound that is extended from here is better than one found at d
    blends = resumes = True

    def serving(self, d: float) -> float:
        return min(d, self.last_d)

    def sizes(self, given: Config) -> Config:
        """The distribution sees all the output that its window leaves. Large d needs the tail r.

        An entry that gives every other size means r = 0.
        """
        d = given["d"]
        fit_window = min(19, round(15.3 + 5 * sqrt(d))) + (d > 0.52)
        r = 0 if d < 0.08 else 2 if d < 0.13 else 3 if d < 0.28 else 4
        flip = max(0.5 - 1.5 * d, 0.37 - 0.45 * d, 0.25 - 0.08 * d, min(0.06 + 0.3 * d, 0.26))
        others = {
            "m": max(min(round(13 - 8 * d), round(10 + 300 * d)), 8),
            "flip": round(flip, 2),
            "fit_window": fit_window,
            "window": fit_window + (4 if d > 0.52 else 3 if r else 2),
            "iterations": round(45 + 105 * (1 - d) ** 4) if r else 200,
        }
        return others | {"r": 0 if given.keys() >= others.keys() else r}

    def ladder(self, d: float) -> Iterator[Config]:
        usual = self.sizes({"d": d})
        for bits in range(8, 27):
            m = max(3, min(usual["m"] + (bits > 20), round(bits * (1 - d))))
            for more in (2, 3):
                yield {"m": m, "r": min(m, usual["r"]), "fit_window": bits, "window": bits + more}

    def cost(self, entry: Config, threads: int) -> SecondsAndMb:
        m, window, fit_window, r = (entry[name] for name in ("m", "window", "fit_window", "r"))
        for bits in (window, fit_window):
            require_window(entry["d"], m, entry["flip"], bits, r)
        seconds = code_cost.seconds(m, window, fit_window, r, entry["iterations"])
        return seconds, code_cost.memory_mb(m, window, fit_window, threads, r)

    def nearby(self, hub: Config) -> tuple[Config, SecondsAndMb]:
        d, m, r = hub["d"], hub["m"], hub["r"]
        window = min(hub["window"], round(14.3 + 8.5 * sqrt(d)) + 2 * (d >= FIRST_WIDE_D))
        seconds = 0.2 + code_cost.check_seconds(m, window, r)
        return {"window": window, "r": r}, (seconds, window_memory_mb(m, window, 1, r))


class BitSourceMethod(FrontierMethod):
    """The lower bound from a source of bits."""

    name, key, prefix = "finite_state", "frontier_lower", "stationary/lower"
    last_d = 0.74  # past this, a source of runs is better

    def sizes(self, given: Config) -> Config:
        d = given["d"]
        return {
            "block": 18 if d < 0.1 else 20 if d < 0.65 else 22,
            "contexts": 150 if d < 0.1 else 200,
            "effort": 0.0 if d < 0.1 else 3e7 if d < 0.2 else 1.5e9,
        }

    def ladder(self, d: float) -> Iterator[Config]:
        for block in range(12, 25):
            contexts = min(400, round(25 * 1.3 ** (block - 12)))
            for effort in (3.0, 9.0):
                effort *= 3.0 ** (block - 3) * (d >= 0.1)
                yield {"block": block, "contexts": contexts, "effort": effort}

    def cost(self, entry: Config, threads: int) -> SecondsAndMb:
        block, contexts, effort = entry["block"], entry["contexts"], entry["effort"]
        require_block(entry["d"], block, 1, contexts, effort)
        return bit_cost.seconds(block, contexts, effort), bit_cost.memory_mb(block, contexts)

    def nearby(self, hub: Config) -> tuple[Config, SecondsAndMb]:
        d, contexts = hub["d"], hub["contexts"]
        most = 0.0 if d < 0.16 else 3e6 if d < 0.35 else 4e7 if d < FIRST_WIDE_D else 2e8
        block, effort = min(hub["block"], 18 if d < FIRST_WIDE_D else 20), min(hub["effort"], most)
        cost = bit_cost.bound_seconds(contexts, effort), bit_cost.memory_mb(block, contexts)
        return {"block": block, "effort": effort}, cost


class RunSourceMethod(FrontierMethod):
    """The lower bound from a source of runs. d = 1 is the Poisson repeat channel."""

    name, key, prefix = "runs", "frontier_runs", "stationary/runs"
    resumes = True
    threaded = False  # most of its time is the search

    def serving(self, d: float) -> float | None:
        return None if d <= BitSourceMethod.last_d else d if d <= MAX_D else 1.0

    def sizes(self, given: Config) -> Config:
        return {"symbols": 8, "steps": 300, "seed": 0, "threshold": 4e-9, "grid": 24}

    def ladder(self, d: float) -> Iterator[Config]:
        for symbols in range(4, 11):
            steps, threshold = 20 * 2 ** (symbols - 4), 1e-6 / 3.5 ** (symbols - 4)
            yield {"symbols": symbols, "steps": steps, "threshold": threshold, "grid": 3 * symbols}

    def cost(self, entry: Config, threads: int) -> SecondsAndMb:
        symbols, steps, threshold, grid = (
            entry[name] for name in ("symbols", "steps", "threshold", "grid")
        )
        channel = run_cost.channel_at(entry["d"])
        run_cost.require_job(channel, symbols, steps, entry["seed"], threshold, grid)
        seconds = run_cost.seconds(symbols, steps, threshold, grid)
        return seconds, run_cost.memory_mb(symbols, threshold, grid)

    def nearby(self, hub: Config) -> tuple[Config, SecondsAndMb]:
        sizes = {"threshold": max(hub["threshold"], 3e-7), "grid": min(hub["grid"], 14)}
        return sizes, self.cost(hub | sizes | {"steps": 0}, 1)


class GeneralMethod(FrontierMethod):
    """The upper bound by the method that serves any channel. Its search has its own ladder."""

    name, key, prefix = "general", "frontier_general", "stationary/general"
    last_d = 0.35  # past this, an output distribution gives the better bound in the same time
    # The time of a nearby job. Past that d, it is too short to beat an output distribution.
    nearby_minutes, last_nearby_d = 0.11, 0.135

    def sizes(self, given: Config) -> Config:
        """Enough to look at 12 or 13 output bits. The window that this needs grows with d."""
        return {"minutes": max(self.nearby_minutes, round(0.07 * 2 ** (given["d"] / 0.058), 2))}

    def cost(self, entry: Config, threads: int) -> SecondsAndMb:
        require(entry["minutes"] > 0, "minutes must be a positive number")
        seconds, memory_mb = budget("upper", entry["minutes"])
        return START_SECONDS + seconds, memory_mb

    def nearby(self, hub: Config) -> tuple[Config, SecondsAndMb]:
        sizes = {"minutes": min(hub["minutes"], self.nearby_minutes)}
        return sizes, self.cost(sizes, 1)


OUTPUT_CODE, GENERAL = OutputCodeMethod(), GeneralMethod()
# Those that are made for the binary deletion channel, and then all.
BINARY_METHODS = OUTPUT_CODE, BitSourceMethod(), RunSourceMethod()
METHODS = *BINARY_METHODS, GENERAL
