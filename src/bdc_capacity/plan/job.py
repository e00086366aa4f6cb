"""A job and what it costs, and the jobs of the paper's cells and laws."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from bdc_capacity.errors import require
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.proof.law.channel import RepeatChannel
from bdc_capacity.proof.lemmas import Cell
from bdc_capacity.solvers.cell.cost import SOLVERS, job_cost, require_cell
from bdc_capacity.solvers.law.objective import longest_run

Config = dict[str, Any]
START_SECONDS = 1.3  # of Python, for a job that imports scipy, pandas or matplotlib
SECONDS_PER_THREAD = 60
SHORT_SECONDS = 5  # a cell or a law that takes less is run by one of `workers`
# What a job asks a scheduler for, beside what the cost models expect.
SPARE_MEMORY, SPARE_MINUTES, SLOWER_NODE = 1.2, 5, 4


@dataclass(frozen=True)
class Job:
    """One call of a stage. Its name, such as cells/n8_k4, also names its log and its stamp."""

    name: str
    stage: str
    # The arguments that decide the result, and anything else whose change makes it stale.
    settings: Mapping[str, Any] = field(default_factory=dict)
    context: str = ""
    seconds: float = START_SECONDS  # on one thread
    memory_mb: float = 300
    threads: int = 1
    # What a solver finds, under the results folder. Other jobs only derive files from those.
    result: str | None = None
    # Arguments that the plan chose in place of a setting.
    choices: Mapping[str, Any] = field(default_factory=dict)
    resumes: bool = False

    @property
    def is_short(self) -> bool:
        kind = self.name.partition("/")[0]
        return kind in ("cells", "search", "evaluate") and self.seconds < SHORT_SECONDS

    def stamp(self) -> str:
        """All that the result depends on, besides the job's input files."""
        code = code_hash(self.stage.rpartition(".")[0])
        stamp = {"settings": self.settings, "context": self.context, "code": code}
        return json.dumps(stamp, sort_keys=True)

    def minutes(self, threads: int) -> float:
        """The time to ask for, if the scheduler has no limit."""
        return SPARE_MINUTES + SLOWER_NODE * self.seconds / threads / 60

    def legs(self, max_runtime: int) -> int:
        """How many submissions it may take to finish within a limit on each."""
        limited = max_runtime and self.resumes
        return math.ceil(self.minutes(self.threads) / max_runtime) if limited else 1

    def asked_minutes(self, threads: int, attempt: int, max_runtime: int) -> int:
        minutes = math.ceil(self.minutes(threads) * 2 ** min(attempt - 1, 20))
        return min(minutes, max_runtime or minutes)

    def asked_mb(self, attempt: int, max_runtime: int, have_mb: int) -> int:
        """Doubled at each retry, except at those that the time limit explains."""
        doublings = max(0, attempt - self.legs(max_runtime))
        return min(have_mb, math.ceil(SPARE_MEMORY * self.memory_mb * 2**doublings))

    def require_fit(self, have_mb: float, max_runtime: int) -> None:
        if self.result:
            require_memory(f"job {self.name}", self.memory_mb, have_mb)
        minutes = self.seconds / self.threads / 60
        require(
            self.resumes or minutes <= (max_runtime or math.inf),
            f"job {self.name} takes about {minutes:,.0f} minutes and cannot resume,"
            f" but max_runtime is {max_runtime}",
        )


def threads_for(config: Config, seconds: float) -> int:
    return max(1, min(config["max_threads"], int(seconds / SECONDS_PER_THREAD)))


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
    return sorted(cells)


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
        "stages.cell.run_cell",
        {"n": n, "k": k, "tolerance": tolerance, "solver": solver},
        seconds=cost.seconds,
        memory_mb=cost.memory_mb,
        threads=cost.threads,
        result=f"cells/n{n}_k{k}.csv",
        # Inside its allocation the job would see less memory, and `auto` would choose otherwise.
        choices={"solver": cost.solver} if cost.solver in SOLVERS else {},
        resumes=True,
    )


def _law_settings(law: str) -> Config:
    method, channel, parameter = law.split("_")
    return {"method": method, "channel": channel, "parameter": spelled_number(parameter)}


def spelled_number(text: str) -> float:
    """The number in a file's name. Each has one spelling, so that each result has one name."""
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    hint = f"write {number}" if math.isfinite(number) else "it is not a number"
    require(str(number) == text, f"no file has {text} in its name; {hint}")
    return number


def search_job(config: Config, law: str) -> Job:
    """For a law's name, such as heuristic_deletion_0.5."""
    settings = _law_settings(law) | {"span": config["search_span"]}
    runs = longest_run(RepeatChannel(settings["channel"], settings["parameter"]), settings["span"])
    seconds = START_SECONDS + 1e-6 * runs**2
    if settings["method"] == "heuristic":
        hops, iterations = config["search_hops"], config["search_iterations"]
        settings |= {"seed": config["seed"], "hops": hops, "iterations": iterations}
        seconds += (hops + 1) * iterations * (2e-3 + 2e-5 * runs)
    elif settings["method"] == "ascent":
        settings["iterations"] = config["ascent_iterations"]
        seconds += settings["iterations"] * (4e-4 + 7e-6 * runs)
    stage = "stages.law_search.find_law"
    return Job(
        f"search/{law}", stage, settings, seconds=seconds, memory_mb=800, result=f"laws/{law}.csv"
    )


def evaluate_job(law: str) -> Job:
    stage = "stages.law_rate.certify_law"
    return Job(f"evaluate/{law}", stage, _law_settings(law), memory_mb=600)
