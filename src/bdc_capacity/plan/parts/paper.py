"""The paper's run: cells and the upper-bound curve, run-length distributions and their rates."""

from collections.abc import Iterator
from pathlib import Path

from bdc_capacity.numerics.rounding import show_lower, show_upper
from bdc_capacity.plan.cell import cell_job, grid_cells, table_length
from bdc_capacity.plan.checks import cell_checks
from bdc_capacity.plan.job import Config, Job
from bdc_capacity.plan.law import law_names, rate_job, search_job
from bdc_capacity.plan.part import SUMMARY_DIGITS as DIGITS
from bdc_capacity.plan.part import Part, figure_job
from bdc_capacity.store.tables import read_table, row_nearest


def _jobs(config: Config, have_mb: float) -> list[Job]:
    cells = [cell_job(config, n, k, have_mb) for n, k in grid_cells(config)]
    laws = law_names("heuristic", config["lower_d"], [config["poisson_lambda"]])
    laws += law_names("geometric", config["lower_d"], [config["geometric_lambda"]])
    return [
        *cells,
        *cell_checks(cells, have_mb),
        Job("capacity_table", {"n_max": table_length(config)}),
        Job("upper_curve", {"points": config["upper_points"], "constant_d": config["constant_d"]}),
        *(search_job(config, law) for law in laws),
        *map(rate_job, laws),
        Job("lower_table"),
        Job("figures/table1"),
        Job("figures/table2"),
        *(figure_job(config, name) for name in ("figure1", "heat_map", "law_plot")),
    ]


def _unlisted(config: Config, name: str, have_mb: float) -> Job | None:
    match name.split("/"):
        case ["cells", cell]:
            n, k = map(int, cell.removeprefix("n").split("_k"))
            return cell_job(config, n, k, have_mb)
        case ["search", law]:
            return search_job(config, law)
        case ["evaluate", law]:
            return rate_job(law)
    return None


def _summary(results: Path, jobs: set[str]) -> Iterator[str]:
    if jobs & {"lower_table", "upper_curve"}:
        yield "By the paper's methods:"
    if "lower_table" in jobs:
        row = row_nearest(results / "lower_bound.csv", 0.5)
        yield f"  C({row['d']}) >= {show_lower(max(row['direct'], row['prc']), DIGITS)}"
        laws = read_table(results / "law_summary.csv")
        ratio = max(law["ratio"] for law in laws if law["channel"] == "poisson")
        yield f"  C(d) >= {show_lower(ratio, DIGITS)} (1-d) for every d"
    if "upper_curve" in jobs:
        row = row_nearest(results / "upper_bound.csv", 0.5)
        yield f"  C({row['d']}) <= {show_upper(row['bound'], DIGITS)}"
        row = read_table(results / "upper_constant.csv")[0]
        yield f"  C(d) <= {show_upper(row['constant'], DIGITS)} (1-d) for d >= {row['d']}"


PAPER = Part(
    "paper",
    purpose="all of the above; the default",
    title="The paper's run",
    jobs=_jobs,
    unlisted=_unlisted,
    summary=_summary,
    built_by=("cells/", "lower_table"),
    rules=("paper",),
    tables=(
        *("capacity_table.csv", "cell_summary.csv", "upper_bound.csv", "upper_constant.csv"),
        *("law_summary.csv", "lower_bound.csv", "provenance.json"),
    ),
    replaces=("certificates/cells/*", "omitted.csv"),
)
