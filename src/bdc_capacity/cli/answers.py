"""A command calls the public function of its name with its flags, and prints the result."""

import json
import logging
import re
from argparse import Namespace
from typing import Any

import bdc_capacity as api
from bdc_capacity.cli.parser import Outcome
from bdc_capacity.errors import FailedCheck, require

log = logging.getLogger(__name__)
SWEEPING = {"bounds", "capacity", "finite", "pool"}
NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,/%eE+-]*")  # as in 0.5, 1/2 or 50%


def _json(result: Any, text: str) -> str:
    """The certificates, which are no fields, are named on standard error."""
    for line in text.splitlines():
        if "certificate: " in line or "proves nothing" in line:
            log.info("%s", line)
    is_finite = isinstance(result, api.FiniteBounds)
    return json.dumps(result.printed_row(None) if is_finite else result.row())


def _table(results: list[Any], form: str, digits: int | None) -> str:
    """A table for a paper has no room for its certificates, so standard error names them."""
    text = results[0].table(results, form, digits)
    for number, result in enumerate(results, 1) if "_certificate" not in text else ():
        for line in result.certificate_lines():
            log.info("row %d: %s", number, line)
    return text.removesuffix("\n")


def _given(args: Namespace) -> dict[str, Any]:
    """A flag that is not given is left to the function's own default."""
    return {x: y for x, y in vars(args).items() if y is not None and x not in ("run", "command")}


def answer(args: Namespace) -> Outcome:
    flags = _given(args)
    command, as_json, form = args.command, flags.pop("json"), flags.pop("format", None)
    require(not (as_json and form), "give --json or --format, and not both")
    function, digits = getattr(api, command), flags.get("digits")
    try:
        results = function(**flags, format="list") if command in SWEEPING else [function(**flags)]
    except FailedCheck as error:
        return f"bdc: {error}", 1
    if form:
        return _table(results, form, digits), 0
    shown = [each.text(digits) for each in results]
    return "\n".join(map(_json, results, shown)) if as_json else "\n\n".join(shown), 0


def answer_bounds(args: Namespace) -> Outcome:
    args.d = vars(args).pop("ds") + args.d
    require(args.d, "give one or more values of d (see `bdc bounds --help`)")
    return answer(args)


def answer_verify(args: Namespace) -> Outcome:
    """A word after --published is a d if it is a number, and else a path."""
    words = args.published or []
    ds = [*filter(NUMBER.fullmatch, words)]
    paths = [*args.paths, *(word for word in words if word not in ds)]
    published = ds or args.published is not None
    require(paths or published, "give paths, or --published (see `bdc verify --help`)")
    result = api.verify(paths, threads=args.threads, published=published, strict=args.strict)
    failures = "\n".join(f"bdc: FAILED {failure}" for failure in result.failures)
    return failures or result.text(args.strict), int(not result)


def answer_simulate(args: Namespace) -> Outcome:
    api.simulate(**_given(args))
    return "", 0
