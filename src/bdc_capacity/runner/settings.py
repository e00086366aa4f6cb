"""The settings of a run: config.yaml, with each set of overrides laid over it in turn."""

import copy
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.utils import validate

from bdc_capacity.errors import BdcError, require
from bdc_capacity.frontier.methods import METHODS
from bdc_capacity.jobs.job import Config
from bdc_capacity.jobs.settings_file import SCHEMA, defaults, read_config, typed_settings

CHANGE_NO_RESULT = {
    *("figures_dir", "published_dir", "default_targets"),
    *("max_threads", "max_runtime", "checkpoint_seconds", "local_seconds"),
}


def overrides(files: Iterable[Path], flags: Iterable[str]) -> list[Config]:
    """What `--configfile` and `--config` say. Quotes around the value of a flag are dropped."""
    given = {}
    for flag in flags:
        key, equals, value = flag.partition("=")
        require(equals, f"--config takes KEY=VALUE, not {flag!r}")
        given[key] = re.sub(r"""^(['"])(.*)\1$""", r"\2", value)
    return [*map(read_config, files), given]


def _narrow(config: Config, layers: list[Config]) -> None:
    """A narrower n_max or frontier_d takes with it the jobs that only earlier layers name."""
    set_in = {key: index for index, layer in enumerate(layers) for key in layer}
    optional = (config if set_in["extra_cells"] < set_in["n_max"] else layers[0])["extra_cells"]
    config["extra_cells"] = [
        cell for cell in config["extra_cells"] if cell[0] <= config["n_max"] or cell not in optional
    ]
    if set_in["frontier_step"] < set_in["frontier_d"]:
        config["frontier_step"] = 0
    for method in METHODS:
        if config[method.key] and set_in[method.key] < set_in["frontier_d"]:
            listed = {entry["d"]: entry for entry in config[method.key]}
            served = sorted(method.served(config["frontier_d"]))
            config[method.key] = [listed.get(d, {"d": d}) for d in served]


def complete_config(layers: Iterable[Mapping[str, Any]], own: Path | None = None) -> Config:
    """The package's config.yaml, under a checkout's `own` and then each layer of overrides."""
    base = copy.deepcopy(defaults()) | (read_config(own) if own and own.is_file() else {})
    typed = [base, *map(typed_settings, layers)]
    config = {key: layer[key] for layer in typed for key in layer}
    try:
        validate(config, SCHEMA, set_default=False)
    except WorkflowError as wrapped:
        error: Any = wrapped.__context__
        where = "".join(f" {part}" for part in error.absolute_path)
        hint = error.schema["description"] if error.validator == "pattern" else error.message
        raise BdcError(f"config{where}: {hint}") from None
    _narrow(config, typed)
    if not config["figures_dir"]:
        _narrow(base, [base])
        is_usual = all(config[key] == base[key] for key in config.keys() - CHANGE_NO_RESULT)
        config["figures_dir"] = "paper_figures" if is_usual else f"{config['results_dir']}/figures"
    # A shell leaves the ~ of `results_dir=~/mine` alone, and no shell sees that of a file.
    return config | {key: os.path.expanduser(config[key]) for key in config if key.endswith("_dir")}  # noqa: PTH111
