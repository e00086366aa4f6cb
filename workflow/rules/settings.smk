# The settings, and the few helpers that the rules share. Read this file first.
#
# Every job runs `bdc stage MODULE.FUNCTION --flag value ...`, which calls that Python function in
# src/bdc_capacity/ with one argument for each flag. The defaults of the settings are in config.yaml,
# and workflow/schemas/config.schema.yaml describes them.

import json
import shlex
import sys

from bdc_capacity.plan.parts import CHANNELS, PARTS
from bdc_capacity.runner.controller import Controller
from bdc_capacity.runner.directives import Planned

RUN = Controller(workflow, config)
config = RUN.config  # checked, and completed from config.yaml
RESULTS = RUN.results_dir  # the setting results_dir
FIGURES = RUN.figures_dir  # the setting figures_dir
# Not an output, because Snakemake deletes a job's outputs before it runs the job again.
CHECKPOINTS = str(RUN.results / "checkpoints")


wildcard_constraints:
    cell=r"n[1-9]\d*_k(0|[1-9]\d*)",  # as n8_k4
    channel="deletion|poisson",
    d=r"[\d.e-]+",  # a deletion probability
    method="heuristic|geometric|ascent",
    parameter=r"[\d.e-]+",  # d, or the mean of the Poisson repeat channel
    point=r"q\d[\w.-]+",  # a channel, as q4_davey-mackay_0.01_0.01_0.01_run3
    side="lower|upper",


def incidental(value):
    """A parameter that changes no result. Snakemake reruns nothing for a function of `output`."""
    return lambda wildcards, output: value


# The command `bdc` of the package beside this Snakemake, whether or not its environment is active.
BDC = incidental(shlex.join([sys.executable, "-P", "-m", "bdc_capacity"]))


def code_version(module):
    """A hash of the module's source code, and of all that it imports.

    Each job records that hash, its flags and the names of its files in the output `stamp`. If any
    of them would now be different, this function also has Snakemake run the job again.
    """
    return lambda wildcards, input, output: RUN.check_stamp(module, output.stamp, [*input, *output])


def planned(pattern):
    """The jobs with such names, as src/bdc_capacity/plan/ derives them from the settings.

    It gives a rule each job's sizes (`.setting`), and from the cost models its `.threads`, `.mem_mb`,
    `.runtime` and expected `.seconds`. Long jobs get a high priority, so that they start first.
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
    """The outputs of the rule check_certificates: one for each check that is long."""
    return [f"{RESULTS}/{job.name}.txt" for job in RUN.plan.jobs(part, "verified/")]


def but_stamps(*steps):
    """The outputs of some rules, without their stamps."""
    return [file for step in steps for name, file in step.output.items() if name != "stamp"]


rule provenance:
    """Record the release and all the settings of the run."""
    output:
        record=f"{RESULTS}/provenance.json",
        stamp=f"{RESULTS}/stamps/provenance.stamp",
    log:
        f"{RESULTS}/logs/provenance.log",
    benchmark:
        f"{RESULTS}/logs/provenance.tsv"
    localrule: True
    resources:
        mem_mb=750,
    params:
        settings=lambda wildcards: json.dumps(config),
        code=code_version("stages.provenance"),
        bdc=BDC,
    shell:
        "{params.bdc} stage stages.provenance.record_run --settings {params.settings:q}"
        " --record {output.record:q} --stamp {output.stamp:q} 2> {log:q}"
