# What every rule takes from the plan, and the names of the files of a run.

import logging
import os
import re
import sys
from functools import cache

from bdc_capacity.runner import events
from bdc_capacity.runner import lock as guards
from bdc_capacity.runner import workers
from bdc_capacity.plan.frontier import KINDS
from bdc_capacity.runner.stamps import stamp_file

# The package beside this Snakemake, whether or not its environment is active.
BDC = [sys.executable, "-P", "-m", "bdc_capacity"]
RETRIES = 3
JOBS = {}  # of this run, by their stamps
if not workflow.is_main_process:  # a submitted job does its work in its own allocation
    os.environ.pop(workers.VARIABLE, None)


wildcard_constraints:
    cell=r"n[1-9]\d*_k(0|[1-9]\d*)",
    channel="deletion|poisson",
    d=r"[\d.e-]+",
    method="heuristic|geometric|ascent",
    parameter=r"[\d.e-]+",


def describe_run():
    """For the progress bar and the summary of `bdc reproduce`."""
    jobs = {}
    for each in workflow.dag.jobs:
        if job := JOBS.get(each.output.get("stamp")):
            due = workflow.dag.needrun(each)
            jobs[each.jobid] = {"name": job.name, "seconds": job.seconds, "due": due}
    folders = {"results": RESULTS_FOLDER, "figures": FIGURES_FOLDER}
    folders = {name: str(folder.absolute()) for name, folder in folders.items()}
    publishes = any(each.rule is rules.publish.rule for each in workflow.dag.jobs)
    return {"jobs": jobs, "publishes": publishes, "dry": workflow.dryrun, **folders}


@cache
def start():
    """Stands in for `onstart`, which Snakemake ignores in a module."""
    if path := os.environ.pop(events.VARIABLE, None):
        reporter = events.Reporter(path, describe_run)
        logger.addHandler(reporter)
        logging.getLogger("bdc_capacity").addHandler(reporter)
    if workflow.executor_plugin is None or workflow.dryrun:
        return
    guards.lock(RESULTS_FOLDER)
    guards.require_no_slurm_jobs(RESULTS_FOLDER)
    STAMPS.adopt()
    if workflow.executor_plugin.name == "slurm":
        settings, tag = workflow.executor_settings, guards.slurm_tag(RESULTS_FOLDER)
        settings.jobname_prefix = f"{settings.jobname_prefix or ''}{tag}"[-50:]


@cache
def start_workers():
    if workflow.executor_plugin is not None and not workflow.dryrun:
        workers.start(workflow.resource_settings.cores or 1)


@cache
def warn_of_overwriting(frontier):
    guards.warn_of_overwriting(config, FIGURES_FOLDER, frontier)


class Step:
    """The directives of a rule, from the planned job that its wildcards name."""

    def __init__(self, name):
        self.name = name
        self.stamp = f"{RESULTS}/{stamp_file(name)}"
        self.log = f"{RESULTS}/logs/{name}.log"
        self.benchmark = f"{RESULTS}/logs/{name}.tsv"

    def job(self, wildcards):
        with one_line_errors():
            return PLAN.job(self.name.format_map(wildcards))

    def check(self, wildcards):
        """An input function that adds no file. It has a stale job rerun, or an unfit one refused."""
        if not workflow.is_main_process:
            return []
        with one_line_errors():
            start()
            job = self.job(wildcards)
            stamp = str(RESULTS_FOLDER / stamp_file(job.name))
            JOBS[stamp] = job
            missing = STAMPS.is_missing(job)
            stale = not missing and not STAMPS.is_current(job)
            if stale:
                workflow.dag.forcefiles.add(stamp)
            if stale or missing:
                job.require_fit(PLAN.have_mb, config["max_runtime"])
            if job.is_short:
                start_workers()
            if job.name.startswith("figures/"):
                warn_of_overwriting(job.name == "figures/frontier_plot")
        return []

    def command(self, wildcards, output):
        """The stage with all its settings as one mapping. The rule adds the files."""
        job = self.job(wildcards)
        flags = dict(job.choices)
        if job.resumes:
            flags["checkpoints"] = RESULTS_FOLDER / "checkpoints"
            flags["checkpoint-seconds"] = config["checkpoint_seconds"]
        words = [f"--{name}={value}" for name, value in flags.items()]
        words += [workers.FLAG] if job.is_short else []
        return [*BDC, "stage", job.stage, "--stamp", output.stamp, job.stamp(), *words]

    def priority(self, wildcards):
        return int(self.job(wildcards).seconds)

    def threads(self, wildcards):
        return self.job(wildcards).threads

    def memory(self, wildcards, attempt):
        return self.job(wildcards).asked_mb(attempt, config["max_runtime"], PLAN.have_mb)

    def minutes(self, wildcards, threads, attempt):
        return self.job(wildcards).asked_minutes(threads, attempt, config["max_runtime"])


def retries(jobs):
    """Enough for the longest of some jobs to go on past the time limit. None leaves the profile's."""
    legs = max((job.legs(config["max_runtime"]) for job in jobs), default=1)
    return legs + RETRIES if legs > 1 else None


def results_folder(wildcards):
    return RESULTS_FOLDER


def figures_folder(wildcards):
    return FIGURES_FOLDER


def tables(*names):
    """The outputs `name` and `name_parquet` of each table."""
    kinds = {"": "csv", "_parquet": "parquet"}
    return {name + key: f"{RESULTS}/{name}.{kinds[key]}" for name in names for key in kinds}


def picture(name, category):
    png = report(f"{FIGURES}/{name}.png", caption=f"../report/{name}.rst", category=category)
    return {"png": png, "pdf": f"{FIGURES}/{name}.pdf"}


def printed(name):
    csv = report(f"{FIGURES}/{name}.csv", caption=f"../report/{name}.rst", category="Paper")
    return {"csv": csv, "tex": f"{FIGURES}/{name}.tex", "md": f"{FIGURES}/{name}.md"}


def stating(*steps):
    """The files that some rules write, but for their stamps."""
    return [file for rule in steps for name, file in rule.output.items() if name != "stamp"]


def law_certificates(laws):
    return [f"{RESULTS}/certificates/laws/{law}.json" for law in laws]


def wants_frontier():
    """Whether this run builds the frontier, or an earlier one has."""
    names = {*config["default_targets"], *map(str, workflow.dag_settings.targets)}
    makers = rules.frontier, rules.frontier_table, rules.frontier_plot, rules.verify_frontier
    own = {"frontier", *(name for rule in makers for name in (rule.rule.name, *rule.output))}
    return bool(names & own) or (RESULTS_FOLDER / "frontier.csv").exists()


def with_frontier(files):
    """An input function, because the targets are not known until all rules are read."""
    return lambda wildcards: files if wants_frontier() else []


LAW = "{method}_{channel}_{parameter}"
CELL_CERTIFICATES = [f"{RESULTS}/certificates/{job.name}.npz" for job in PLAN.cells]
LAW_CERTIFICATES = law_certificates(PLAN.paper_laws)
FRONTIER_CERTIFICATES = [
    *law_certificates(PLAN.ascent_laws),
    *(f"{RESULTS}/{job.result}" for job in PLAN.frontier),
    *(f"{RESULTS}/{name}" for batch in PLAN.batches for name in batch.certificates),
]
