# The settings, and the few helpers that the rules share.
#
# Every job runs `bdc stage MODULE.FUNCTION --flag value ...`, which calls that Python function in
# src/bdc_capacity/ with one argument for each flag. The defaults of the settings are in
# config.yaml, and workflow/schemas/config.schema.yaml describes them. `snakemake -n -p FILE` prints
# the command of one file, with all its values.
#
# A command is given the .csv or the .png of a table or a figure. It writes the other formats
# (.parquet, .tex, .md, .pdf) beside that.

import json
import shlex
import sys
from pathlib import Path

from bdc_capacity.channels.plan import PART as CHANNELS
from bdc_capacity.paper.plan import has_older_cells
from bdc_capacity.runner.controller import Controller
from bdc_capacity.runner.directives import Planned
from bdc_capacity.runner.plan import PARTS
from bdc_capacity.runner.summary import print_summary

RUN = Controller(workflow, config, if_up_to_date=print_summary)
config = RUN.config  # checked, and completed from config.yaml
RESULTS = RUN.results_dir  # the setting results_dir, by default results
FIGURES = RUN.figures_dir  # the setting figures_dir, by default paper_figures
# Not an output, because Snakemake deletes a job's outputs before it runs the job again.
CHECKPOINTS = str(RUN.results / "checkpoints")


onsuccess:
    print_summary(RUN)


wildcard_constraints:
    cell=r"n[1-9]\d*_k(0|[1-9]\d*)",  # as n8_k4
    channel="deletion|poisson",
    d=r"[\d.e-]+",  # a deletion probability
    method="heuristic|geometric|ascent",
    parameter=r"[\d.e-]+",  # d, or the mean of the Poisson repeat channel
    point=r"q\d[\w.-]+",  # a channel; see channels.smk
    side="lower|upper",


def incidental(value):
    """A parameter that changes no result. Snakemake does not track one that depends on `output`."""
    return lambda wildcards, output: value


# The command `bdc` of the package beside this Snakemake, whether or not its environment is active.
BDC = incidental(shlex.join([sys.executable, "-P", "-m", "bdc_capacity"]))


def code_version(stage):
    """A hash of the source code of a job's function, and of all that it reaches.

    Each job writes its output `stamp`, which holds that hash, the names of its files, and its flags
    other than the threads and the checkpoints. If the stamp would now be different, this function
    also has Snakemake run the job again. A result with a tighter tolerance is kept, though.
    """
    return lambda wildcards, input, output: RUN.check_stamp(stage, output.stamp, [*input, *output])


def planned(pattern):
    """The jobs with such names, as each subject's plan.py derives them from the settings.

    A job's name is the path of its log and of its stamp. For each job, `.argument(name)` gives a
    value that is computed from the settings, and `.inputs` its input files. The cost models give
    its `.mem_mb`, its `.threads` (at most the setting max_threads), its `.runtime` (at most
    max_runtime), and its expected `.seconds`, which serve as its priority: long jobs start first.

    A cell, a run-length distribution or a hub may be asked for by its file, even if the settings
    do not list it.
    """
    return Planned(RUN, pattern)


def results_of(part, prefix):
    """What the solvers of a part (paper, frontier, ...) find, for the jobs whose names begin so."""
    return [f"{RESULTS}/{job.result}" for job in RUN.plan.jobs(part, prefix)]


def certificates_of(part, prefix=""):
    """The same for certificates, each of which holds a bound and the witness that proves it."""
    jobs = RUN.plan.jobs(part, prefix)
    return [f"{RESULTS}/{job.certificate}" for job in jobs if job.certificate]


def receipts_of(part):
    """The outputs of check_certificates, one for each check that is long."""
    return [f"{RESULTS}/{job.name}.txt" for job in RUN.plan.jobs(part, "verified/")]


def but_stamps(*steps):
    """The outputs of some rules, without their stamps."""
    return [file for step in steps for name, file in step.output.items() if name != "stamp"]


def caption_settings(table):
    """Those that bear on Table 1 or Table 2, as JSON."""
    return lambda wildcards: json.dumps(RUN.plan.job(f"figures/{table}").settings["settings"])


def written_caption(wildcards, output):
    """For the report, which shows the file as it is, whatever today's settings are."""
    return Path(output.md).read_text().partition("\n")[0] if Path(output.md).exists() else ""


def is_built(part):
    """Whether this run builds the part, or an earlier one has. The paper's always counts."""
    return (
        {"paper", *config["default_targets"]} & {*part.rules}
        or any(RUN.snakemake.is_asked_for(getattr(rules, name)) for name in part.rules)
        or (RUN.results / part.tables[0]).exists()
    )


def verdicts(wildcards):
    return [f"{RESULTS}/verified/{part.name}.txt" for part in PARTS if is_built(part)]


def published_files(part):
    return [f"{RESULTS}/{table}" for table in part.tables] + certificates_of(part.name)


def all_published_files(wildcards):
    return [file for part in PARTS if is_built(part) for file in published_files(part)]
