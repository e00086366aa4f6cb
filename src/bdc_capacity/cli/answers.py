"""A command calls the public function of its name with its flags, and prints the result."""

import json
import logging
from argparse import Namespace
from typing import Any

import bdc_capacity as api
from bdc_capacity.cli import texts
from bdc_capacity.cli.parser import Outcome
from bdc_capacity.errors import FailedCheck, require
from bdc_capacity.jobs.sweeps import table_text

log = logging.getLogger(__name__)
SWEEPING = {"bounds", "capacity", "finite"}


def _json(result: Any, text: str) -> str:
    """The certificates, which are no fields, are named on standard error."""
    for line in text.splitlines():
        if "certificate: " in line or texts.PROVES_NOTHING in line:
            log.info("%s", line)
    is_finite = isinstance(result, api.FiniteBounds)
    return json.dumps(result.row() | (result.certificate_columns() if is_finite else {}))


def _table(results: list[Any], form: str, digits: int | None) -> str:
    """A table for a paper has no room for its certificates, so standard error names them."""
    text = table_text(results, form, digits)
    for number, result in enumerate(results, 1) if "_certificate" not in text else ():
        for line in texts.certificate_lines(result):
            log.info("row %d: %s", number, line)
    return text.removesuffix("\n")


def answer(args: Namespace) -> Outcome:
    """A flag that is not given is left to the function's own default."""
    flags = {name: x for name, x in vars(args).items() if x is not None and name != "run"}
    command, as_json, form = flags.pop("command"), flags.pop("json"), flags.pop("format", None)
    require(not (as_json and form), "give --json or --format, and not both")
    function, digits = getattr(api, command), flags.get("digits")
    try:
        results = function(**flags, format="list") if command in SWEEPING else [function(**flags)]
    except FailedCheck as error:
        return f"bdc: {error}", 1
    if form:
        return _table(results, form, digits), 0
    shown = [texts.text(each, digits) for each in results]
    return "\n".join(map(_json, results, shown)) if as_json else "\n\n".join(shown), 0
