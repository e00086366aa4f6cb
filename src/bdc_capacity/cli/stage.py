"""`bdc stage MODULE.FUNCTION --argument value ...` calls one function of `stages` or `report`."""

import importlib
import inspect
import json
import typing
from pathlib import Path

from bdc_capacity.cli.parser import Parser
from bdc_capacity.errors import BdcError, require
from bdc_capacity.runner import workers
from bdc_capacity.store.files import write_text


def run_stage(name: str, options: list[str]) -> None:
    """The function's annotations say how to parse its arguments.

    `--stamp FILE TEXT` gives the arguments that no flag gives, and is stored in FILE first. So no
    result is ever without the settings that made it.
    """
    module, _, function_name = name.rpartition(".")
    require(module.startswith(("stages.", "report.")), f"there is no stage {name!r}")
    try:
        function = getattr(importlib.import_module(f"bdc_capacity.{module}"), function_name)
    except (ModuleNotFoundError, AttributeError) as error:
        raise BdcError(f"cannot load stage {name!r}: {error}") from None
    parser = Parser(f"bdc stage {name}", description=function.__doc__)
    parser.add_argument("--stamp", nargs=2, metavar=("FILE", "TEXT"))
    parser.add_argument(workers.FLAG, action="store_true", help="a worker may run it")
    stamp = parser.parse_known_args(options)[0].stamp if "--stamp" in options else None
    settings = json.loads(stamp[1])["settings"] if stamp else {}
    for argument in inspect.signature(function).parameters.values():
        parser.add_argument(
            "--" + argument.name.replace("_", "-"),
            type=(*typing.get_args(argument.annotation), argument.annotation)[0],
            nargs="*" if typing.get_origin(argument.annotation) is list else None,
            required=argument.default is argument.empty and argument.name not in settings,
            default=argument.default,
        )
    parser.set_defaults(**settings)
    arguments = vars(parser.parse_args(options))
    del arguments["stamp"], arguments["short"]
    if stamp:
        write_text(Path(stamp[0]), stamp[1] + "\n")
    function(**arguments)
