"""`bdc stage MODULE.FUNCTION --argument value ...` calls one function of `stages` or `report`."""

import importlib
import inspect
import json
import typing
from contextlib import nullcontext
from pathlib import Path

from bdc_capacity.cli.parser import Parser
from bdc_capacity.errors import BdcError, require
from bdc_capacity.runner.job_process import stamped
from bdc_capacity.runner.lock import end_with_the_run


def run_stage(name: str, options: list[str]) -> None:
    """The function takes the flags that it names, and its annotations say how to parse them.

    `--stamp FILE TEXT` gives the settings, for the arguments that no flag gives.
    """
    module, _, function_name = name.rpartition(".")
    require(module.startswith(("stages.", "report.")), f"there is no stage {name!r}")
    parser = Parser(f"bdc stage {name}")
    parser.add_argument("--stamp", nargs=2, metavar=("FILE", "TEXT"))
    parser.add_argument("--end-with", type=Path, help="the results folder of a run on this host")
    job = parser.parse_known_args(options)[0]
    if job.end_with:
        end_with_the_run(job.end_with)
    try:
        function = getattr(importlib.import_module(f"bdc_capacity.{module}"), function_name)
    except (ModuleNotFoundError, AttributeError) as error:
        raise BdcError(f"cannot load stage {name!r}: {error}") from None
    stamp = json.loads(job.stamp[1]) if job.stamp else {"settings": {}}
    parameters = inspect.signature(function).parameters
    for argument in parameters.values():
        parser.add_argument(
            "--" + argument.name.replace("_", "-"),
            type=(*typing.get_args(argument.annotation), argument.annotation)[0],
            nargs="*" if typing.get_origin(argument.annotation) is list else None,
            required=argument.default is argument.empty and argument.name not in stamp["settings"],
            default=argument.default,
        )
    parser.set_defaults(**stamp["settings"])
    given = vars(parser.parse_known_args(options)[0])
    with stamped(Path(job.stamp[0]), stamp, module) if job.stamp else nullcontext():
        function(**{name: given[name] for name in parameters})
