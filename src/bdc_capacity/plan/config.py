"""Reading and checking the workflow's settings."""

import copy
import difflib
import os
import re
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from bdc_capacity.errors import BdcError, naming, require
from bdc_capacity.plan.job import Config
from bdc_capacity.plan.methods import METHODS
from bdc_capacity.store.bundle import ROOT
from bdc_capacity.store.files import read_text
from bdc_capacity.store.numbers import typed_number
from bdc_capacity.store.typed_text import parse_yaml


@cache
def schema() -> Config:
    return yaml.safe_load(read_text(ROOT / "workflow" / "schemas" / "config.schema.yaml"))


def _is_title(line: str) -> bool:
    """Words that are neither a setting nor a mistyped one."""
    words = line.lower().split()
    return (
        bool(words)
        and not re.search(r"[:={\[]|^\s*[-#%]", line)
        and words[0] not in schema()["properties"]
    )


def read_config(path: Path) -> Config:
    """The settings in one file, typed but not yet complete."""
    lines = read_text(path).split("\n")
    first = next((i for i, line in enumerate(lines) if line.strip()), 0)
    if _is_title(lines[first]) and any(line.strip() for line in lines[first + 1 :]):
        lines[first] = ""
    with naming(path):
        settings = parse_yaml("\n".join(lines))
    require(isinstance(settings, dict), f"{path} must hold lines of the form `key: value`")
    return _typed(settings, schema(), "config")


def _typed(value: Any, rule: Config, name: str) -> Any:
    """Convert text to what the schema asks for, where that is possible."""
    kind = rule.get("type")
    if kind == "object" and isinstance(value, Mapping):
        known, typed = rule["properties"], {}
        for given, item in value.items():
            key = str(given).strip().lower()
            if key not in known:
                near = difflib.get_close_matches(key, known, 1, 0.5)
                hint = f"did you mean {near[0]!r}?" if near else f"the keys are {', '.join(known)}"
                raise BdcError(f"unknown {name} key {given!r}; {hint}")
            require(key not in typed, f"{name} key {key!r} is given twice")
            typed[key] = _typed(item, known[key], key)
        return typed
    if kind == "array":
        items = value if isinstance(value, list | tuple) else [] if value in ("", None) else [value]
        return [_typed(item, rule["items"], name) for item in items]
    if kind in ("number", "integer"):
        number = typed_number(str(value))
        require(number is not None and abs(number) < 1e300, f"{name}: {value!r} is not a number")
        return (
            int(number)
            if number is not None and kind == "integer" and number.is_integer()
            else number
        )
    if kind == "boolean":
        return {"true": True, "yes": True, "false": False, "no": False}.get(
            str(value).lower(), value
        )
    if kind == "string" and isinstance(value, str | int | float):
        return str(value).strip().lower() if "enum" in rule else str(value)
    return value


@cache
def _defaults() -> Config:
    return read_config(ROOT / "config.yaml")


def default(key: str) -> Any:
    """A setting of config.yaml, which holds the defaults of the commands and functions too."""
    require(key in _defaults(), f"{ROOT / 'config.yaml'} does not set {key}")
    return _defaults()[key]


def _checked(config: Config) -> Config:
    import jsonschema  # which is slow to import, and not needed for `default`

    errors = jsonschema.Draft202012Validator(schema()).iter_errors(config)
    if error := jsonschema.exceptions.best_match(errors):
        where = "".join(f" {part}" for part in error.absolute_path)
        hint = error.schema.get("description") if error.validator == "pattern" else error.message
        raise BdcError(f"config{where}: {hint}")
    return config


def _narrowed(layers: list[Config], config: Config) -> Config:
    """A narrower n_max or frontier_d takes with it the jobs that only earlier layers name."""
    set_in = {key: index for index, layer in enumerate(layers) for key in layer}
    optional = (config if set_in["extra_cells"] < set_in["n_max"] else layers[0])["extra_cells"]
    config["extra_cells"] = [
        cell for cell in config["extra_cells"] if cell[0] <= config["n_max"] or cell not in optional
    ]
    if set_in["frontier_step"] < set_in["frontier_d"]:
        config["frontier_step"] = 0
    for kind in METHODS:
        if config[kind.key] and set_in[kind.key] < set_in["frontier_d"]:
            listed = {entry["d"]: entry for entry in config[kind.key]}
            served = sorted(kind.served(config["frontier_d"]))
            config[kind.key] = [listed.get(d, {"d": d}) for d in served]
    return config


def complete_config(overrides: Iterable[Mapping[str, Any]], own: Path | None = None) -> Config:
    """The package's config.yaml, under a checkout's `own` and then each set of overrides."""
    layers = [copy.deepcopy(_defaults()) | (read_config(own) if own else {})]
    layers += [_typed(settings, schema(), "config") for settings in overrides]
    config = _checked({key: layer[key] for layer in layers for key in layer})
    # A shell leaves the ~ of `results_dir=~/mine` alone, and no shell sees that of a file.
    config |= {key: os.path.expanduser(config[key]) for key in config if key.endswith("_dir")}  # noqa: PTH111
    return _narrowed(layers, config)
