"""A kind of job behind the frontier: which points it serves, at what sizes and cost.

A hub fits a witness at its own d. A nearby job evaluates that witness again, more cheaply, at the
points around it. Each cost is in seconds on one core and MB, and refuses sizes that no machine
could do.
"""

from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from bdc_capacity.errors import require
from bdc_capacity.plan.frontier_points import frontier_points
from bdc_capacity.plan.job import START_SECONDS, Config, Job, threads_for
from bdc_capacity.proof.limits import MIN_D

SecondsAndMb = tuple[float, float]
# The bounds are furthest apart from here on, so the nearby jobs get more time.
FIRST_WIDE_D = 0.45


class Nearby(NamedTuple):
    """How the witness of a hub is evaluated at the points around it."""

    sizes: Callable[[Config], Config]  # from the hub's
    cost: Callable[[Config, Config], SecondsAndMb]  # of one point, from the hub's sizes and its own
    blends: bool = False  # whether it takes the hubs on both sides, and not the nearest

    def hubs_of(self, d: float, hubs: list[float]) -> tuple[float, ...]:
        if not self.blends:
            return (min(hubs, key=lambda hub: abs(hub - d)),)
        place = bisect(hubs, d)
        return tuple(hubs[max(place - 1, 0) : place + 1])


class Batch(NamedTuple):
    """A nearby job, with the certificates that it reads and those that it writes."""

    kind: str
    job: Job
    hubs: list[str]
    certificates: list[str]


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
            resumes=self.resumes,
        )

    def batches(self, config: Config, have_mb: float) -> list[Batch]:
        """Each point that has no job of its own goes to the hubs next to it."""
        hubs, groups = [d for d in self.ds(config) if d < 1], defaultdict(list)
        taken = {1.0, *hubs, *(entry["d"] for entry in config[self.key])}
        for d in sorted(self.served(frontier_points(config)) - taken) if hubs else ():
            groups[self.nearby.hubs_of(d, hubs)].append(d)
        return [
            self._batch([self.job(config, hub, have_mb) for hub in around], ds)
            for around, ds in groups.items()
        ]

    def _batch(self, hubs: list[Job], ds: list[float]) -> Batch:
        """Sized by its first hub and the largest m and r of them. Its first d names it."""
        hub = dict(hubs[0].settings)
        hub |= {x: max(each.settings[x] for each in hubs) for x in hub.keys() & {"m", "r"}}
        own, name = self.nearby.sizes(hub), f"nearby/{self.prefix.split('/')[1]}"
        seconds, memory_mb = self.nearby.cost(hub, own)
        certificates = [f"certificates/{name}_{d}.json" for d in ds]
        job = Job(
            f"{name}_{ds[0]}",
            own | {"ds": ds},
            seconds=START_SECONDS + len(ds) * seconds,
            memory_mb=memory_mb,
            result=certificates[-1],
        )
        return Batch(self.name, job, [str(each.result) for each in hubs], certificates)
