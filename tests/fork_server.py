"""Runs `python -m PROGRAM ...` in a fork of this process, which has done the slow imports.

It reads one request in JSON from each line of its input, and prints each exit status.
"""

import gc
import json
import os
import runpy
import sys

import smart_open  # noqa: F401 (Snakemake loads it for each Snakefile)
from snakemake.cli import get_argument_parser

import bdc_capacity.cli
import bdc_capacity.runner.reproduce
from bdc_capacity.numerics import fingerprint
from bdc_capacity.runner.settings import complete_config

get_argument_parser()  # which loads Snakemake's plugins
bdc_capacity.runner.plan.Plan(complete_config([]), 16000)
for module in fingerprint._FILES:
    fingerprint._read(module)  # or each run would parse it again for its hashes
gc.freeze()
gc.set_threshold(20_000)  # as `bdc` does

for line in sys.stdin:
    command, folder, environment, output = json.loads(line)
    if not (child := os.fork()):
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(os.open(output, os.O_WRONLY), 1)
        os.dup2(1, 2)
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        sys.argv = command
        runpy.run_module(command[0], run_name="__main__")
        sys.exit()
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
