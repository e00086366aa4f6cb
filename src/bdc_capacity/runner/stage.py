"""`bdc stage MODULE.FUNCTION --argument value ...` calls one function of the package, as a job.

Each argument of the function is a flag, and its annotation says how the flag is parsed.
"""

import inspect
import json
import logging
import pkgutil
from argparse import ArgumentParser
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from types import NoneType
from typing import Any, get_args, get_origin

from bdc_capacity.errors import BdcError, require
from bdc_capacity.runner.stamps import stamped

log = logging.getLogger(__name__)


def _reader(annotation: Any) -> Callable[[str], Any]:
    """From the text of a flag, as Snakemake prints a Python value, to that value."""
    if get_origin(annotation) is dict:
        return json.loads
    kind, *others = get_args(annotation) or [annotation]
    if kind is bool:
        return lambda text: json.loads(text.lower())
    if NoneType in others:
        return lambda text: None if text == "None" else kind(text)
    return kind


def run_stage(name: str, options: list[str]) -> None:
    try:
        function = pkgutil.resolve_name(f"bdc_capacity.{name}")
    except (ImportError, AttributeError, ValueError) as error:
        raise BdcError(f"there is no stage {name!r}: {error}") from None
    require(inspect.isfunction(function), f"there is no stage {name!r}: it is not a function")
    parser = ArgumentParser(f"bdc stage {name}", description=function.__doc__, allow_abbrev=False)
    parser.add_argument("--stamp", type=Path, help="record the settings and the source code here")
    for argument in inspect.signature(function).parameters.values():
        parser.add_argument(
            "--" + argument.name.replace("_", "-"),
            type=_reader(argument.annotation),
            nargs="*" if get_origin(argument.annotation) is list else None,
            required=argument.default is argument.empty,
            default=argument.default,
        )
    flags = vars(parser.parse_args(options))
    stamp, settings, files = flags.pop("stamp"), {}, dict[str, list[Path]]()
    for flag, value in flags.items():
        values = value if isinstance(value, list) else [value]
        if all(isinstance(each, Path) for each in values):
            files[flag] = values
        else:
            settings[flag] = value
    given = settings | {
        flag: x[0] if len(x) == 1 else f"{len(x)} files" for flag, x in files.items()
    }
    log.info("%s with %s", name, ", ".join(f"{flag}={x}" for flag, x in given.items()))
    with stamped(stamp, name, settings, files) if stamp else nullcontext():
        function(**flags)
    log.info("done")
