"""The paper's run: cells and the upper-bound curve, run-length distributions and their rates."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from bdc_capacity.errors import require
from bdc_capacity.jobs import job
from bdc_capacity.jobs.job import SUMMARY_DIGITS as DIGITS
from bdc_capacity.jobs.job import Config, Job, Part
from bdc_capacity.numerics.rounding import show_lower, show_upper
from bdc_capacity.paper.searches.blocks.cost import check_seconds, job_cost, require_cell
from bdc_capacity.paper.searches.theorem4.objective import longest_run
from bdc_capacity.proof.blocks.lemmas import Cell
from bdc_capacity.proof.blocks.limits import check_memory_mb, closed_form
from bdc_capacity.proof.theorem4.channel import RepeatChannel
from bdc_capacity.store import captions
from bdc_capacity.store.tables import read_table, row_nearest
from bdc_capacity.version import __version__


def grid_cells(config: Config) -> list[Cell]:
    """The cells to compute (Sections 3.1 and 3.2)."""
    band = range(config["band_n_min"], config["band_n_max"] + 1)
    cells = {
        (n, k)
        for n in range(1, config["n_max"] + 1)
        for k in range(1, n + 1)
        if n + k <= config["sum_max"] or (n in band and n - config["band_depth"] <= k < n)
    }
    for n, k in config["extra_cells"]:
        require(n <= config["n_max"], f"extra cell ({n},{k}) is past n_max = {config['n_max']}")
        cells.add((n, k))
    return sorted(cells | {(n, k) for n, k in config["long_cells"]})


def _cell_job(config: Config, n: int, k: int, have_mb: float) -> Job:
    """With as many threads as the memory allows."""
    tolerance, solver = config["tolerance"], config["solver"]
    require_cell(n, k, tolerance, solver)
    for threads in range(config["max_threads"], 0, -1):
        cost = job_cost(n, k, tolerance, solver, threads)
        if cost.memory_mb <= have_mb:
            break
    return Job(
        f"cells/n{n}_k{k}",
        {"n": n, "k": k, "tolerance": tolerance, "solver": solver},
        seconds=cost.seconds,
        memory_mb=cost.memory_mb,
        threads=cost.threads,
        result=f"cells/n{n}_k{k}.csv",
        certificate=f"certificates/cells/n{n}_k{k}.npz",
        resumes=True,
    )


def _cell_check(cell: Job, have_mb: float) -> Job:
    """On the threads of the cell's solver, as far as the memory allows."""
    n, k, threads = cell.settings["n"], cell.settings["k"], cell.threads
    while threads > 1 and check_memory_mb(n, k, threads) > have_mb:
        threads -= 1
    seconds, memory_mb = check_seconds(n, k), check_memory_mb(n, k, threads)
    return replace(job.witness_check(cell), seconds=seconds, memory_mb=memory_mb, threads=threads)


def law_names(method: str, deletions: list[float], lambdas: list[float]) -> list[str]:
    channels = [*(f"deletion_{d}" for d in deletions), *(f"poisson_{x}" for x in lambdas)]
    return [f"{method}_{channel}" for channel in channels]


def _law_settings(law: str) -> Config:
    method, channel, parameter = law.split("_")
    return {"method": method, "channel": channel, "parameter": job.spelled_number(parameter)}


def search_job(config: Config, law: str) -> Job:
    """For a distribution's name, such as heuristic_deletion_0.5."""
    settings = _law_settings(law) | {"span": config["search_span"]}
    runs = longest_run(RepeatChannel(settings["channel"], settings["parameter"]), settings["span"])
    seconds = job.START_SECONDS + 2e-4 * runs
    if settings["method"] == "heuristic":
        hops, iterations = config["search_hops"], config["search_iterations"]
        settings |= {"seed": config["seed"], "hops": hops, "iterations": iterations}
        seconds += (hops + 1) * iterations * 2.4e-6 * runs
    elif settings["method"] == "ascent":
        settings["iterations"] = config["ascent_iterations"]
        seconds += settings["iterations"] * (4e-4 + 7e-6 * runs)
    return Job(f"search/{law}", settings, seconds, memory_mb=800, result=f"laws/{law}.csv")


def rate_job(law: str) -> Job:
    name, file = f"evaluate/{law}", f"certificates/laws/{law}.json"
    return Job(name, _law_settings(law), memory_mb=600, certificate=file)


def _jobs(config: Config, have_mb: float) -> list[Job]:
    cells = {cell: _cell_job(config, *cell, have_mb) for cell in grid_cells(config)}
    longest = max([config["n_max"], *(n for n, _ in config["long_cells"])])
    laws = law_names("heuristic", config["lower_d"], [config["poisson_lambda"]])
    laws += law_names("geometric", config["lower_d"], [config["geometric_lambda"]])
    return [
        *cells.values(),
        *(_cell_check(cells[cell], have_mb) for cell in cells if closed_form(*cell) is None),
        Job("capacity_table", {"n_max": longest}),
        Job("upper_curve", {"points": config["upper_points"], "constant_d": config["constant_d"]}),
        *(search_job(config, law) for law in laws),
        *map(rate_job, laws),
        Job("lower_table"),
        *(
            Job(f"figures/{table}", {"settings": {key: config[key] for key in keys.split()}})
            for table, keys in captions.SETTINGS.items()
        ),
        *(job.figure_job(config, name) for name in ("figure1", "heat_map", "law_plot")),
    ]


def _unlisted(config: Config, name: str, have_mb: float) -> Job | None:
    match name.split("/"):
        case ["cells", cell]:
            n, k = map(int, cell.removeprefix("n").split("_k"))
            return _cell_job(config, n, k, have_mb)
        case ["search", law]:
            return search_job(config, law)
        case ["evaluate", law]:
            return rate_job(law)
    return None


def has_older_cells(results: Path) -> bool:
    """Whether this release did not write them all. The solvers of 1.3.0 proved nothing."""
    own = f",{__version__},".encode()
    return any(own not in path.read_bytes() for path in results.glob("cells/n*_k*.csv"))


def _summary(results: Path, jobs: set[str]) -> Iterator[str]:
    if "upper_curve" in jobs and "verify_paper" not in jobs and has_older_cells(results):
        yield "By the paper's methods, NOT YET PROVED, since an earlier release left some cells:"
    elif jobs & {"lower_table", "upper_curve"}:
        yield "Proved, by the paper's methods:"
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


PART = Part(
    "paper",
    place=1,
    purpose="all of the above; the default",
    title="The paper's run",
    jobs=_jobs,
    unlisted=_unlisted,
    summary=_summary,
    rules=("paper",),
    tables=(
        *("capacity_table.csv", "cell_summary.csv", "upper_bound.csv", "upper_constant.csv"),
        *("law_summary.csv", "lower_bound.csv", "provenance.json"),
    ),
)
