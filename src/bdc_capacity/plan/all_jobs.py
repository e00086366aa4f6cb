"""From checked settings to the jobs of a run. What no machine could do is refused here."""

import hashlib
from collections.abc import Iterable

from bdc_capacity.errors import require
from bdc_capacity.plan.any_channel import channel_jobs
from bdc_capacity.plan.cell import cell_job, grid_cells, table_length
from bdc_capacity.plan.checks import Checks, cell_check, witness_check
from bdc_capacity.plan.frontier import KINDS
from bdc_capacity.plan.frontier_points import frontier_points
from bdc_capacity.plan.job import Config, Job, spelled_number
from bdc_capacity.plan.law import law_names, rate_job, search_job
from bdc_capacity.version import __version__

FIGURES = "figure1", "table1", "table2", "heat_map", "law_plot", "frontier_plot", "channel_plot"


def _digest(names: Iterable[str]) -> str:
    return hashlib.sha256(" ".join(names).encode()).hexdigest()[:16]


class Plan:
    """Every job that the settings name, with its cost, for jobs that may have `have_mb` each."""

    def __init__(self, config: Config, have_mb: int):
        self.config, self.have_mb = config, have_mb
        self.cells = [cell_job(config, *cell, have_mb) for cell in grid_cells(config)]
        self.heuristic_laws = law_names("heuristic", config["lower_d"], [config["poisson_lambda"]])
        geometric = law_names("geometric", config["lower_d"], [config["geometric_lambda"]])
        self.paper_laws = self.heuristic_laws + geometric
        self.ascent_laws = law_names("ascent", config["frontier_d"], config["frontier_lambdas"])
        starts = law_names("heuristic", config["frontier_d"], config["frontier_lambdas"])
        laws = dict.fromkeys(self.paper_laws + starts + self.ascent_laws)
        self.frontier = [kind.job(config, d, have_mb) for kind in KINDS for d in kind.ds(config)]
        self.batches = [batch for kind in KINDS for batch in kind.batches(config, have_mb)]
        self.nearby = [batch.job for batch in self.batches]
        searches = [search_job(config, law) for law in laws]
        self.channels = channel_jobs(config)
        self.solvers = self.cells + searches + self.frontier + self.nearby + self.channels
        made = [(job, [str(job.result)]) for job in self.frontier]
        made += [(batch.job, batch.certificates) for batch in self.batches]
        self.checks = {
            "paper": Checks.of(config, [cell_check(job, have_mb) for job in self.cells]),
            "frontier": Checks.of(config, [witness_check(*each) for each in made]),
            "channels": Checks.of(
                config, [witness_check(x, [str(x.result)]) for x in self.channels]
            ),
        }
        checks = [check.job for part in self.checks.values() for check in part.apart]
        self._jobs = {job.name: job for job in (*self.solvers, *checks, *self._derived())}
        require(
            2 * config["checkpoint_seconds"] <= 60 * (config["max_runtime"] or float("inf")),
            "checkpoint_seconds must be at most half of max_runtime, or a job could save nothing",
        )

    def _derived(self) -> list[Job]:
        """The jobs that make tables, figures and verdicts. `context` names what they read."""
        config = self.config
        cells, laws = _digest(job.name for job in self.cells), _digest(self.paper_laws)
        nearby = [name for batch in self.batches for name in batch.certificates]
        frontier = _digest([*self.ascent_laws, *(job.name for job in self.frontier), *nearby])
        channels = _digest(job.name for job in self.channels)
        curve = {"points": config["upper_points"], "constant_d": config["constant_d"]}
        drawn = {"miniature": config["miniature"]}
        return [
            Job("capacity_table", {"n_max": table_length(config)}, cells),
            Job("upper_curve", curve),
            Job("lower_table", {}, laws),
            Job("frontier_table", {"grid": frontier_points(config)}, frontier),
            Job("channel_table", {}, channels),
            *(Job(f"figures/{name}", drawn, f"{config['figures_dir']} {laws}") for name in FIGURES),
            Job("provenance", {"settings": config}, __version__),
            self.checks["paper"].verdict(config, "verify_paper", cells + laws),
            self.checks["frontier"].verdict(config, "verify_frontier", frontier),
            self.checks["channels"].verdict(config, "verify_channels", channels),
        ]

    def job(self, name: str) -> Job:
        """Also a job outside the settings, when its file is asked for by name."""
        if name not in self._jobs:
            self._jobs[name] = self._unlisted(name)
        return self._jobs[name]

    def _unlisted(self, name: str) -> Job:
        group, _, subject = name.partition("/")
        if group == "cells":
            n, k = map(int, subject.removeprefix("n").split("_k"))
            return cell_job(self.config, n, k, self.have_mb)
        if group == "search":
            return search_job(self.config, subject)
        if group == "evaluate":
            return rate_job(subject)
        require(group != "channels", f"{subject} is no point of the setting channels")
        prefix, _, d = name.rpartition("_")
        kind = next(kind for kind in KINDS if kind.prefix == prefix)
        return kind.job(self.config, spelled_number(d), self.have_mb)
