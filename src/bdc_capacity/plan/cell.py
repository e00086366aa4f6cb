"""The paper's grid of cells, and the job of one."""

from bdc_capacity.errors import require
from bdc_capacity.plan.job import SHORT_SECONDS, Config, Job
from bdc_capacity.proof.lemmas import Cell
from bdc_capacity.solvers.cell.cost import job_cost, require_cell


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


def table_length(config: Config) -> int:
    """The longest block of the completed table."""
    return max([config["n_max"], *(n for n, _ in config["long_cells"])])


def cell_job(config: Config, n: int, k: int, have_mb: float) -> Job:
    """With as many threads as the memory allows."""
    tolerance, solver = config["tolerance"], config["solver"]
    require_cell(n, k, tolerance, solver)
    for threads in range(config["max_threads"], 0, -1):
        cost = job_cost(n, k, tolerance, solver, threads, have_mb)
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
        is_short=cost.seconds < SHORT_SECONDS,
    )
