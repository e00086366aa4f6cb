"""The methods behind the frontier: which d each serves, at what sizes, and at what cost.

A hub fits a witness at its own d. A nearby job evaluates that witness again, more cheaply, at the
points around it. Sizes are the arguments of a function in `frontier.jobs`, and costs are those of
one core of the benchmark machine. This module imports no kernel, since the workflow plans with it.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from math import sqrt

from bdc_capacity.channels.searches.cost import Budget, workflow_budget
from bdc_capacity.errors import require
from bdc_capacity.frontier.searches.runs.cuts import SWEEPS
from bdc_capacity.jobs.job import START_SECONDS, Config
from bdc_capacity.proof.finite_state.witness import block_memory_mb, require_block
from bdc_capacity.proof.limits import MAX_D, MIN_D
from bdc_capacity.proof.runs.witness import MAX_GRID, MAX_VISITS, bound_memory_mb, longest_run
from bdc_capacity.proof.stationary.witness import potential_mb, require_window, window_memory_mb
from bdc_capacity.proof.theorem4.channel import RepeatChannel

# The bounds are furthest apart from here on, so the nearby jobs get more time.
FIRST_WIDE_D = 0.45
# Birch's bound settles quickly: the fit conditions on fewer output flips than the certificate.
FIT_OUTPUTS, OUTPUTS = 10, 14
# Lengths are whole, so this sets how finely a run's mean output can be chosen.
POISSON_LAMBDA = 0.01


def channel_at(d: float) -> RepeatChannel:
    """d = 1 stands for the limit, which the Poisson repeat channel bounds."""
    return RepeatChannel("poisson", POISSON_LAMBDA) if d == 1 else RepeatChannel("deletion", d)


class Method(ABC):
    label: str  # of its files, and of its list in the settings
    side, last_d, last_nearby_d = "lower", 1.0, 1.0
    blends = False  # whether a nearby job takes the hubs on both sides, and not the nearest
    resumes, threaded = False, True

    @property
    def key(self) -> str:
        return f"frontier_{self.label}"

    def serving(self, d: float) -> float | None:
        """The d of the job that serves a d of the grid, if one does."""
        return d if d <= self.last_d else None

    def served(self, grid: list[float]) -> set[float]:
        return {each for d in grid if d >= MIN_D and (each := self.serving(d))}

    def ladder(self, d: float) -> Iterable[Config]:
        """For `certify`: sizes from the smallest of use to the largest for a workstation."""
        return ()

    @abstractmethod
    def sizes(self, given: Config) -> Config:
        """For whatever an entry of its list leaves unsaid."""

    @abstractmethod
    def cost(self, entry: Config, threads: int) -> Budget:
        """Of a hub. It refuses sizes that no machine could do."""

    @abstractmethod
    def nearby(self, hub: Config) -> tuple[Config, Budget]:
        """The sizes and the cost of a nearby job, from the sizes of its hub."""


class Stationary(Method):
    """The upper bound from an output distribution."""

    label = side = "upper"
    blends = resumes = True
    last_d = 0.72  # past this, the bound that is extended from here is better than one found at d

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

    def ladder(self, d: float) -> Iterable[Config]:
        usual = self.sizes({"d": d})
        for bits in range(8, 27):
            m = max(3, min(usual["m"] + (bits > 20), round(bits * (1 - d))))
            for more in (2, 3):
                yield {"m": m, "r": min(m, usual["r"]), "fit_window": bits, "window": bits + more}

    def _proof_seconds(self, m: int, window: int, r: int) -> float:
        return 2**window * (2e-9 * 2**m + (2.5e-7 * 2**r if r else 1e-7))

    def cost(self, entry: Config, threads: int) -> Budget:
        """The memory is that of the fit, or of a proof that resumes from a saved potential."""
        m, window, fit, r = (entry[name] for name in ("m", "window", "fit_window", "r"))
        for bits in (window, fit):
            require_window(entry["d"], m, entry["flip"], bits, r)
        step = 2e-10 * 2**m + (2**r * (6e-8 + 5e-11 * 2**m) if r else 2e-7)
        seconds = 10 + self._proof_seconds(m, window, r) + entry["iterations"] * 2**fit * step
        arrays = (24 if r else 78) * 2 ** (fit + r) + 48 * 2 ** (m + max((fit + r + 1) // 2, r + 2))
        proof_mb = window_memory_mb(m, window, threads, r) + potential_mb(window, r)
        return Budget(seconds, max(window_memory_mb(m, fit, threads, r) + arrays / 1e6, proof_mb))

    def nearby(self, hub: Config) -> tuple[Config, Budget]:
        d, m, r = hub["d"], hub["m"], hub["r"]
        window = min(hub["window"], round(14.3 + 8.5 * sqrt(d)) + 2 * (d >= FIRST_WIDE_D))
        cost = Budget(0.2 + self._proof_seconds(m, window, r), window_memory_mb(m, window, 1, r))
        return {"window": window, "r": r}, cost


class FiniteState(Method):
    """The lower bound from a source of bits."""

    label, last_d = "lower", 0.74  # past this d, a source of runs is better

    def sizes(self, given: Config) -> Config:
        d = given["d"]
        return {
            "block": 18 if d < 0.1 else 20 if d < 0.65 else 22,
            "contexts": 150 if d < 0.1 else 200,
            "effort": 0.0 if d < 0.1 else 3e7 if d < 0.2 else 1.5e9,
        }

    def ladder(self, d: float) -> Iterable[Config]:
        for block in range(12, 25):
            contexts = min(400, round(25 * 1.3 ** (block - 12)))
            for effort in (3.0 ** (block - 2), 3.0 ** (block - 1)):
                yield {"block": block, "contexts": contexts, "effort": effort * (d >= 0.1)}

    def _proof(self, block: int, contexts: int, effort: float) -> Budget:
        """Given the row entropies."""
        seconds = 0.3 + 1e-5 * contexts**2 + 1.5e-4 * effort**0.6
        return Budget(seconds, block_memory_mb(block, OUTPUTS, contexts))

    def cost(self, entry: Config, threads: int) -> Budget:
        block, contexts, effort = entry["block"], entry["contexts"], entry["effort"]
        require_block(entry["d"], block, OUTPUTS, contexts, effort)
        seconds, memory_mb = self._proof(block, contexts, effort)
        return Budget(2 + 4e-9 * 3**block + 1e-4 * contexts**2 + seconds, memory_mb)

    def nearby(self, hub: Config) -> tuple[Config, Budget]:
        d = hub["d"]
        most = 0.0 if d < 0.16 else 3e6 if d < 0.35 else 4e7 if d < FIRST_WIDE_D else 2e8
        block, effort = min(hub["block"], 18 if d < FIRST_WIDE_D else 20), min(hub["effort"], most)
        return {"block": block, "effort": effort}, self._proof(block, hub["contexts"], effort)


class Runs(Method):
    """The lower bound from a source of runs. Most of its time is the search, on one thread."""

    label, resumes, threaded = "runs", True, False

    def serving(self, d: float) -> float | None:
        return None if d <= FiniteState.last_d else d if d <= MAX_D else 1.0

    def sizes(self, given: Config) -> Config:
        return {"symbols": 8, "steps": 300, "seed": 0, "threshold": 4e-9, "grid": 24}

    def ladder(self, d: float) -> Iterable[Config]:
        for symbols in range(4, 11):
            steps, threshold = 20 * 2 ** (symbols - 4), 1e-6 / 3.5 ** (symbols - 4)
            yield {"symbols": symbols, "steps": steps, "threshold": threshold, "grid": 3 * symbols}

    def cost(self, entry: Config, threads: int) -> Budget:
        n, steps, threshold, grid = (entry[x] for x in ("symbols", "steps", "threshold", "grid"))
        most = min(12, longest_run(channel := channel_at(entry["d"])))
        require(2 <= n <= most, f"at {channel} a search takes 2 to {most} lengths, not {n}")
        require(min(steps, entry["seed"]) >= 0, "the steps and the seed cannot be negative")
        require(3 <= grid <= MAX_GRID, f"the grid needs 3 to {MAX_GRID} points, not {grid}")
        require(1e-11 <= threshold <= 1e-4, f"threshold {threshold:g} is not from 1e-11 to 0.0001")
        shapes = n**1.7 * threshold**-0.44  # about how many the band keeps, for a fitted source
        visits = SWEEPS * grid**2 * shapes
        require(2 * visits <= MAX_VISITS, f"grid {grid} is too fine for threshold {threshold:g}")
        seconds = 5 + steps * (0.05 + 3e-5 * n**4) + 2.5e-8 * visits
        return Budget(seconds, bound_memory_mb(n, grid**2) + 1e-4 * shapes)

    def nearby(self, hub: Config) -> tuple[Config, Budget]:
        sizes = {"threshold": max(hub["threshold"], 3e-7), "grid": min(hub["grid"], 14)}
        return sizes, self.cost(hub | sizes | {"steps": 0}, 1)


class General(Method):
    """The upper bound by the method that serves any channel. Its search has its own ladder."""

    label, side = "general", "upper"
    last_d = 0.35  # past this, `Stationary` is better in the same time
    # The time of a nearby job. Past that d, it is too short to beat `Stationary`.
    nearby_minutes, last_nearby_d = 0.11, 0.135

    def sizes(self, given: Config) -> Config:
        """Enough to look at 12 or 13 output bits. The window that this needs grows with d."""
        return {"minutes": max(self.nearby_minutes, round(0.07 * 2 ** (given["d"] / 0.058), 2))}

    def cost(self, entry: Config, threads: int) -> Budget:
        require(entry["minutes"] > 0, "minutes must be a positive number")
        seconds, memory_mb = workflow_budget("upper", entry["minutes"])
        return Budget(START_SECONDS + seconds, memory_mb)

    def nearby(self, hub: Config) -> tuple[Config, Budget]:
        sizes = {"minutes": min(hub["minutes"], self.nearby_minutes)}
        return sizes, self.cost(sizes, 1)


METHODS = STATIONARY, FINITE_STATE, RUNS, GENERAL = Stationary(), FiniteState(), Runs(), General()
