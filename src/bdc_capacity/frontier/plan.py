"""The frontier: our best bounds on C(d), by the methods that go past the paper."""

from bisect import bisect
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from math import log2
from pathlib import Path

from bdc_capacity.errors import require
from bdc_capacity.frontier.methods import METHODS, Method
from bdc_capacity.jobs import job
from bdc_capacity.jobs.job import SUMMARY_DIGITS as DIGITS
from bdc_capacity.jobs.job import Config, Job, Part
from bdc_capacity.numerics.rounding import show_lower, show_upper
from bdc_capacity.paper.plan import law_names, rate_job, search_job
from bdc_capacity.proof.limits import MIN_D
from bdc_capacity.store.tables import read_table, row_nearest

# Nearby points that take less go to worker processes, in which they also share row entropies.
SHORT_NEARBY_SECONDS = 60
# Each point is a short decimal, and none is below the least d of the stationary bounds.
SPLITS = (1, 2, 4, 5, 10)
STRETCHES = [(Fraction(i, 1000), Fraction(1, 1000)) for i in range(10)]
STRETCHES += [(Fraction(i, 100), Fraction(1, 100)) for i in range(1, 100)]


def _slope(d: Fraction) -> float:
    """About how fast C(d)/(1-d) falls. It only chooses points, and enters no bound."""
    return 0.8 * float(1 - d) * log2(1 / max(float(d), MIN_D))


def frontier_points(config: Config) -> list[float]:
    """`frontier_d`; with a `frontier_step` also 0.001 to 0.009, each 0.01, and points between."""
    points, step = set(config["frontier_d"]), config["frontier_step"]
    for start, length in STRETCHES if step else ():
        parts = next((x for x in SPLITS if _slope(start) * length / x <= step), SPLITS[-1])
        points |= {float(start + length * i / parts) for i in range(parts)} - {0.0}
    return sorted(points)


def _hub(config: Config, method: Method, d: float, have_mb: float) -> Job:
    """With as many threads as the memory allows."""
    require(0 < d < 1 or d == method.serving(d) == 1, f"d must be between 0 and 1, not {d:g}")
    given = next((each for each in config[method.key] if each["d"] == d), {"d": d})
    entry = method.sizes(given) | given | {"d": d}
    entry.pop("skip", None)
    threads = job.threads_for(config, method.cost(entry, 1)[0]) if method.threaded else 1
    while threads > 1 and method.cost(entry, threads)[1] > have_mb:
        threads -= 1
    name, cost = f"stationary/{method.label}_{d}", method.cost(entry, threads)
    return job.certificate_job(name, entry, cost, threads=threads, resumes=method.resumes)


def _nearby(method: Method, d: float, hubs: dict[float, Job]) -> Job:
    """Sized by the first hub that it takes, and by the largest m and r of those."""
    if method.blends:
        place = bisect([*hubs], d)
        taken = [*hubs.values()][max(place - 1, 0) : place + 1]
    else:
        taken = [hubs[min(hubs, key=lambda hub: abs(hub - d))]]
    hub = dict(taken[0].settings)
    hub |= {x: max(each.settings[x] for each in taken) for x in hub.keys() & {"m", "r"}}
    (sizes, cost), name = method.nearby(hub), f"nearby/{method.label}_{d}"
    inputs, short = tuple(str(x.certificate) for x in taken), SHORT_NEARBY_SECONDS
    return job.certificate_job(name, sizes | {"d": d}, cost, inputs=inputs, short_seconds=short)


def _method_jobs(config: Config, method: Method, have_mb: float) -> Iterator[Job]:
    """Its hubs, its nearby jobs at the other points, and their checks. An empty list has none."""
    listed = {entry["d"]: entry for entry in config[method.key]}
    require(len(listed) == len(config[method.key]), f"{method.key} lists a d twice")
    ds = sorted({*listed, *method.served(config["frontier_d"])}) if listed else []
    hubs = {d: _hub(config, method, d, have_mb) for d in ds if not listed.get(d, {}).get("skip")}
    yield from hubs.values()
    yield from map(job.witness_check, hubs.values())
    hubs.pop(1.0, None)  # the Poisson channel is near no d
    points = sorted(method.served(frontier_points(config)) - {1.0, *ds}) if hubs else []
    nearby = [_nearby(method, d, hubs) for d in points if d <= method.last_nearby_d]
    yield from nearby
    # One check serves all the points that share their hubs. It repeats their work.
    for _, (*group,) in groupby(nearby, lambda each: each.inputs):
        seconds = job.START_SECONDS + sum(each.seconds for each in group)
        inputs = tuple(str(each.certificate) for each in group)
        yield replace(job.witness_check(group[0]), seconds=seconds, inputs=inputs)


def _jobs(config: Config, have_mb: float) -> list[Job]:
    starts, laws = (
        law_names(method, config["frontier_d"], config["frontier_lambdas"])
        for method in ("heuristic", "ascent")
    )
    own = (each for method in METHODS for each in _method_jobs(config, method, have_mb))
    return [
        *(search_job(config, law) for law in starts + laws),
        *map(rate_job, laws),
        *sorted(own, key=lambda each: bool(each.inputs)),  # the hubs first
        Job("frontier_table", {"grid": frontier_points(config)}),
        job.figure_job(config, "frontier_plot"),
    ]


def _unlisted(config: Config, name: str, have_mb: float) -> Job | None:
    prefix, _, d = name.rpartition("_")
    method = next((each for each in METHODS if prefix == f"stationary/{each.label}"), None)
    return _hub(config, method, job.spelled_number(d), have_mb) if method else None


def _summary(results: Path, jobs: set[str]) -> Iterator[str]:
    if "frontier_table" not in jobs:
        return
    row = row_nearest(results / "frontier.csv", 0.5)
    lower, upper = show_lower(row["lower"], DIGITS), show_upper(row["upper"], DIGITS)
    yield "By methods beyond the paper:"
    yield f"  {lower} <= C({row['d']}) <= {upper}"
    below, above = read_table(results / "frontier_constants.csv")
    where = "every d" if below["d"] == 1 else f"d <= {below['d']}"
    yield f"  C(d) >= {show_lower(below['constant'], DIGITS)} (1-d) for {where}"
    yield f"  C(d) <= {show_upper(above['constant'], DIGITS)} (1-d) for d >= {above['d']}"
    gap = read_table(results / "frontier_width.csv")[0]["largest_width"]
    yield f"  at every d the two bounds are at most {show_upper(gap, DIGITS)} apart"


PART = Part(
    "frontier",
    place=2,
    purpose="the bounds past the paper, and their figure",
    title="The frontier",
    jobs=_jobs,
    unlisted=_unlisted,
    summary=_summary,
    rules=("frontier", "frontier_table", "frontier_plot", "verify_frontier"),
    tables=("frontier.csv", "frontier_constants.csv", "frontier_width.csv"),
)
