"""The flags that several commands share. Each function adds one set to a command's parser."""

import argparse
from argparse import ArgumentParser, Namespace
from dataclasses import fields
from pathlib import Path
from typing import Any

from bdc_capacity.errors import require
from bdc_capacity.store.numbers import typed_number

SWEEPS = "Several values after a rate's flag give every combination of the rates."


def number(text: str) -> float:
    if (value := typed_number(text)) is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a finite number")
    return value + 0.0


def json_flag(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print each answer as one line of JSON")


def threads_flag(parser: ArgumentParser) -> None:
    parser.add_argument("--threads", type=int, metavar="J", help="default: all cores")


def resource_flags(parser: ArgumentParser) -> None:
    """The arguments of `api.sides.user_resources`."""
    add = parser.add_argument
    add("--minutes", type=number, default=2.0, metavar="M", help="about how long (default 2)")
    add("--output", type=Path, metavar="DIR", help="keep the certificates and the bounds here")
    threads_flag(parser)


def format_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--format", choices=("csv", "markdown", "latex"), type=str.lower, help="print a table")
    add("--digits", type=int, metavar="N", help="round outwards to N decimals (at most 9)")


def table_format(args: Namespace) -> tuple[str | None, int | None]:
    """For a command with `format_flags` and `json_flag`."""
    from bdc_capacity.api.sweeps import user_format

    require(not (args.json and args.format), "give --json or --format, and not both")
    return user_format(args.format, args.digits)


def repeat_channel_flags(parser: ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--d", type=number, help="deletion channel with this probability")
    add("--poisson", type=number, metavar="LAMBDA", help="Poisson repeats")


def channel_flags(parser: ArgumentParser) -> None:
    """One for each field of `Channel`, and so the arguments of `api.channels.user_channels`."""
    add = parser.add_argument_group("the channel", SWEEPS).add_argument
    add("--alphabet", type=int, metavar="Q", help="input symbols: 2 to 8 (default 2)")
    rates = {
        "deletion": "probability of a deletion (default 0)",
        "insertion": "probability of an insertion (default 0)",
        "substitution": "probability of a substitution, conditional on the symbol being sent"
        " and not deleted; some papers give the unconditional rate (default 0)",
    }
    for rate, text in rates.items():
        add(f"--{rate}", type=number, nargs="+", metavar=rate[0].upper(), help=text)
    burst = "probability of a deletion right after a deletion (only for `bdc finite`)"
    add("--burst", type=number, nargs="+", metavar="B", help=burst)
    add("--model", type=str.lower, help="davey-mackay (the default) or gallager")
    add("--max-insertions", type=int, metavar="K", help="before each symbol (default: no limit)")
    add("--table", type=Path, metavar="FILE", help="your own channel, in place of all those")
    add("--max-run", type=int, metavar="R", help="the longest run of one symbol in the input")


def channel_arguments(args: Namespace) -> dict[str, Any]:
    """What `channel_flags` read. A rate with one value is no sweep."""
    from bdc_capacity.proof.any_channel.channel import Channel

    given = {x.name: getattr(args, x.name) for x in fields(Channel) if x.name != "states"}
    return {name: x[0] if isinstance(x, list) and len(x) == 1 else x for name, x in given.items()}
