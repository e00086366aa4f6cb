# The checked settings, the plan of jobs that they name, and the folders of the run.

import sys
from contextlib import contextmanager
from pathlib import Path

from bdc_capacity.errors import BdcError
from bdc_capacity.numerics.machine import memory_mb
from bdc_capacity.plan.config import complete_config
from bdc_capacity.plan.all_jobs import Plan
from bdc_capacity.runner.stamps import Stamps

IS_MODULE = not workflow.modifier.is_main_snakefile()


@contextmanager
def one_line_errors():
    try:
        yield
    except BdcError as error:
        print(f"bdc: error: {error}", file=sys.stderr)
        sys.exit(2)


def memory_limit():
    """What `--resources mem_mb=...` allows, or else most of this machine."""
    if not workflow.is_main_process:
        return sys.maxsize  # a submitted job sees only its own share, and was planned already
    given = workflow.global_resources.get("mem_mb").value
    if given is None:
        given = int(0.9 * memory_mb())
        if not IS_MODULE:  # where it would bind the importer's rules too
            workflow.register_resource("mem_mb", given)
    return given


def checked_settings():
    """The config.yaml beside the Snakefile, under --configfile, under --config."""
    own = Path(str(workflow.current_basedir)).parents[1] / "config.yaml"
    layers = [config, {} if IS_MODULE else workflow.config_settings.config]
    return complete_config(layers, own if own.is_file() else None)


def located(folder):
    """Where a folder of the settings lies, once the prefix of a module is applied."""
    return Path(workflow.modifier.path_modifier.replace_prefix(f"{folder}/"))


with one_line_errors():
    config = checked_settings()
    PLAN = Plan(config, memory_limit())

RESULTS, FIGURES = str(Path(config["results_dir"])), str(Path(config["figures_dir"]))
RESULTS_FOLDER, FIGURES_FOLDER = located(RESULTS), located(FIGURES)
STAMPS = Stamps(RESULTS_FOLDER, PLAN)
