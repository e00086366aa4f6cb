"""The frontier: our best bounds on C(d), by the methods that go past the paper."""

from collections.abc import Iterator
from pathlib import Path

from bdc_capacity.numerics.rounding import show_lower, show_upper
from bdc_capacity.plan.checks import nearby_checks, witness_check
from bdc_capacity.plan.frontier import KINDS
from bdc_capacity.plan.frontier_points import frontier_points
from bdc_capacity.plan.job import Config, Job, spelled_number
from bdc_capacity.plan.law import law_names, rate_job, search_job
from bdc_capacity.plan.part import SUMMARY_DIGITS as DIGITS
from bdc_capacity.plan.part import Part, figure_job
from bdc_capacity.store.tables import read_table, row_nearest


def _jobs(config: Config, have_mb: float) -> list[Job]:
    starts, laws = (
        law_names(method, config["frontier_d"], config["frontier_lambdas"])
        for method in ("heuristic", "ascent")
    )
    hubs = [kind.job(config, d, have_mb) for kind in KINDS for d in kind.ds(config)]
    nearby = [job for kind in KINDS for job in kind.nearby_jobs(config, have_mb)]
    return [
        *(search_job(config, law) for law in starts + laws),
        *map(rate_job, laws),
        *hubs,
        *nearby,
        *map(witness_check, hubs),
        *nearby_checks(nearby),
        Job("frontier_table", {"grid": frontier_points(config)}),
        figure_job(config, "frontier_plot"),
    ]


def _unlisted(config: Config, name: str, have_mb: float) -> Job | None:
    prefix, _, d = name.rpartition("_")
    kind = next((kind for kind in KINDS if kind.prefix == prefix), None)
    return kind.job(config, spelled_number(d), have_mb) if kind else None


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


FRONTIER = Part(
    "frontier",
    purpose="the bounds past the paper, and their figure",
    title="The frontier",
    jobs=_jobs,
    unlisted=_unlisted,
    summary=_summary,
    built_by=("frontier_table",),
    rules=("frontier", "frontier_table", "frontier_plot", "verify_frontier"),
    tables=("frontier.csv", "frontier_constants.csv", "frontier_width.csv"),
    replaces=("certificates/stationary/*", "certificates/nearby/*"),
)
