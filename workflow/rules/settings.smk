# The checked settings, the plan of jobs that they name, and the rule that all jobs inherit.

import re
from functools import partial

from bdc_capacity.runner import rule_jobs
from bdc_capacity.runner.controller import Controller

RUN = Controller(workflow, config)
config, PLAN, RESULTS, FIGURES = RUN.config, RUN.plan, RUN.results_dir, RUN.figures_dir
# Before each rule, `jobs = Jobs(...)` says which planned jobs it runs, by which stage, and on which
# settings. The rule then inherits from job.smk, which reads that variable.
Jobs = partial(rule_jobs.Jobs, RUN)


module shared:
    snakefile:
        "job.smk"
    config:
        {"jobs": lambda: jobs}
