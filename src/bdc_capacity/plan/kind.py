"""A kind of job behind the frontier: which points it serves, at what sizes and cost.

A hub fits a witness at its own d. A nearby job evaluates that witness again, more cheaply, at the
points around it. Each cost is in seconds on one core and MB, and refuses sizes that no machine
could do.
"""

from bisect import bisect
from collections.abc import Callable, Iterator
from typing import NamedTuple

from bdc_capacity.errors import require
from bdc_capacity.plan.frontier_points import frontier_points
from bdc_capacity.plan.job import Config, Job, threads_for
from bdc_capacity.proof.limits import MIN_D

SecondsAndMb = tuple[float, float]
# The bounds are furthest apart from here on, so the nearby jobs get more time.
FIRST_WIDE_D = 0.45
# Nearby points that take less go to worker processes, in which they also share row entropies.
SHORT_NEARBY_SECONDS = 60


class Nearby(NamedTuple):
    """How the witness of a hub is evaluated at the points around it."""

    sizes: Callable[[Config], Config]  # from the hub's
    cost: Callable[[Config, Config], SecondsAndMb]  # of one point, from the hub's sizes and its own
    blends: bool = False  # whether it takes the hubs on both sides, and not the nearest
    last_d: float = 1.0  # there are no nearby jobs past this

    def hubs_of(self, d: float, hubs: list[float]) -> tuple[float, ...]:
        if not self.blends:
            return (min(hubs, key=lambda hub: abs(hub - d)),)
        place = bisect(hubs, d)
        return tuple(hubs[max(place - 1, 0) : place + 1])


class FrontierMethod(NamedTuple):
    name: str  # of its modules in proof/, solvers/, plan/ and stages/
    key: str  # of its list in the settings
    prefix: str  # of the names of its jobs and certificates
    # The d of the job that serves a d of the grid, if one does.
    serving: Callable[[float], float | None]
    # The sizes for whatever an entry of the list leaves unsaid.
    sizes: Callable[[Config], Config]
    # For `certify`: sizes at a d, from the smallest of use to the largest for a workstation.
    ladder: Callable[[float], Iterator[Config]]
    # Seconds on one core and memory in MB, for an entry and some threads. It refuses a bad entry.
    cost: Callable[[Config, int], SecondsAndMb]
    nearby: Nearby
    resumes: bool = False
    threaded: bool = True

    def served(self, grid: list[float]) -> set[float]:
        return {each for d in grid if d >= MIN_D and (each := self.serving(d))}

    def ds(self, config: Config) -> list[float]:
        """Where a run has a job of this kind. An empty list asks for none."""
        listed = [entry["d"] for entry in config[self.key]]
        require(len(set(listed)) == len(listed), f"{self.key} lists a d twice")
        skipped = {entry["d"] for entry in config[self.key] if entry.get("skip")}
        return sorted({*listed, *self.served(config["frontier_d"] if listed else [])} - skipped)

    def job(self, config: Config, d: float, have_mb: float) -> Job:
        """With as many threads as the memory allows."""
        require(0 < d < 1 or d == self.serving(d) == 1, f"d must be between 0 and 1, not {d:g}")
        given = next((each for each in config[self.key] if each["d"] == d), {"d": d})
        entry = self.sizes(given) | given
        entry = {name: value for name, value in entry.items() if name != "skip"} | {"d": d}
        seconds, _ = self.cost(entry, 1)
        threads = threads_for(config, seconds) if self.threaded else 1
        while threads > 1 and self.cost(entry, threads)[1] > have_mb:
            threads -= 1
        return Job(
            f"{self.prefix}_{d}",
            entry,
            seconds=seconds,
            memory_mb=self.cost(entry, threads)[1],
            threads=threads,
            result=f"certificates/{self.prefix}_{d}.json",
            certificate=f"certificates/{self.prefix}_{d}.json",
            resumes=self.resumes,
        )

    def nearby_jobs(self, config: Config, have_mb: float) -> list[Job]:
        """One for each point of the frontier that is not a hub, and has not been skipped."""
        hubs = {d: self.job(config, d, have_mb) for d in self.ds(config) if d < 1}
        taken = {1.0, *hubs, *(entry["d"] for entry in config[self.key])}
        points = sorted(self.served(frontier_points(config)) - taken) if hubs else []
        return [
            self._nearby_job(d, [hubs[hub] for hub in self.nearby.hubs_of(d, [*hubs])])
            for d in points
            if d <= self.nearby.last_d
        ]

    def _nearby_job(self, d: float, hubs: list[Job]) -> Job:
        """Sized by its first hub, and by the largest m and r of its hubs."""
        hub = dict(hubs[0].settings)
        hub |= {x: max(each.settings[x] for each in hubs) for x in hub.keys() & {"m", "r"}}
        sizes, name = self.nearby.sizes(hub), f"nearby/{self.prefix.split('/')[1]}_{d}"
        seconds, memory_mb = self.nearby.cost(hub, sizes)
        return Job(
            name,
            sizes | {"d": d},
            seconds=seconds,
            memory_mb=memory_mb,
            result=f"certificates/{name}.json",
            certificate=f"certificates/{name}.json",
            inputs=tuple(str(each.certificate) for each in hubs),
            is_short=seconds < SHORT_NEARBY_SECONDS,
        )
