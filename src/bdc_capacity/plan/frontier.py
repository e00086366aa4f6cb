"""The kinds of job behind the frontier. A new kind is an entry of KINDS and a list in the settings.

Its stage takes d, the sizes, `threads` and `certificate`. A kind that `resumes` also takes
`checkpoints`, a folder, and `checkpoint_seconds`.
"""

from bisect import bisect
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from bdc_capacity.errors import require
from bdc_capacity.plan import sizes
from bdc_capacity.plan.frontier_points import frontier_points
from bdc_capacity.plan.job import START_SECONDS, Config, Job, threads_for
from bdc_capacity.plan.sizes import Cost
from bdc_capacity.proof.limits import MAX_D, MIN_D

# An upper entry that gives all of these and no `r` means r = 0.
WHOLE_WITHOUT_R = {"m", "flip", "fit_window", "window", "iterations"}


class Nearby(NamedTuple):
    """How the witness of a hub is evaluated at the points around it."""

    stage: str
    sizes: Callable[[Config], Config]  # from the hub's
    cost: Callable[[Config, Config], Cost]  # of one point, from the hub's sizes and its own
    blends: bool = False  # whether it takes the hubs on both sides, and not the nearest

    def hubs_of(self, d: float, hubs: list[float]) -> tuple[float, ...]:
        if not self.blends:
            return (min(hubs, key=lambda hub: abs(hub - d)),)
        place = bisect(hubs, d)
        return tuple(hubs[max(place - 1, 0) : place + 1])


class Batch(NamedTuple):
    """A nearby job, with the certificates that it reads and those that it writes."""

    job: Job
    hubs: list[str]
    certificates: list[str]


class Kind(NamedTuple):
    key: str  # of its list in the settings
    rule: str
    prefix: str  # of the names of its jobs and certificates
    stage: str
    # The d of the job that serves a d of the grid, if one does.
    serving: Callable[[float], float | None]
    # The sizes at a d, for whatever the list leaves unsaid.
    sizes: Callable[[float], Config]
    # Seconds on one core and memory in MB, for an entry and some threads. It refuses a bad entry.
    cost: Callable[[Config, int], Cost]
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
        require(0 < d < 1 or self is RUNS, f"d must be between 0 and 1, not {d:g}")
        given: Config = next((each for each in config[self.key] if each["d"] == d), {})
        entry = self.sizes(d) | ({"r": 0} if given.keys() >= WHOLE_WITHOUT_R else {}) | given
        entry = {name: value for name, value in entry.items() if name != "skip"} | {"d": d}
        seconds, _ = self.cost(entry, 1)
        threads = threads_for(config, seconds) if self.threaded else 1
        while threads > 1 and self.cost(entry, threads)[1] > have_mb:
            threads -= 1
        return Job(
            f"{self.prefix}_{d}",
            self.stage,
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
            self.nearby.stage,
            own | {"ds": ds},
            seconds=START_SECONDS + len(ds) * seconds,
            memory_mb=memory_mb,
            result=certificates[-1],
        )
        return Batch(job, [str(each.result) for each in hubs], certificates)


UPPER = Kind(
    "frontier_upper",
    rule="stationary_upper",
    prefix="stationary/upper",
    stage="stages.output_code.bound",
    serving=lambda d: min(d, sizes.LAST_UPPER_D),  # an upper bound carries to every larger d
    sizes=sizes.upper,
    cost=sizes.upper_cost,
    nearby=Nearby("stages.nearby.upper", sizes.upper_nearby, sizes.upper_nearby_cost, blends=True),
    resumes=True,
)
BITS = Kind(
    "frontier_lower",
    rule="finite_state_lower",
    prefix="stationary/lower",
    stage="stages.bit_source.bound",
    serving=lambda d: d if d <= sizes.LAST_BITS_D else None,
    sizes=sizes.bits,
    cost=sizes.bits_cost,
    nearby=Nearby("stages.nearby.bits", sizes.bits_nearby, sizes.bits_nearby_cost),
)
RUNS = Kind(
    "frontier_runs",
    rule="runs_lower",
    prefix="stationary/runs",
    stage="stages.run_source.bound_at",
    serving=lambda d: None if d <= sizes.LAST_BITS_D else d if d <= MAX_D else 1.0,
    sizes=sizes.runs,
    cost=sizes.runs_job_cost,
    nearby=Nearby("stages.nearby.runs", sizes.runs_nearby, sizes.runs_nearby_cost),
    resumes=True,
    threaded=False,  # most of its time is the search
)
KINDS = (UPPER, BITS, RUNS)
