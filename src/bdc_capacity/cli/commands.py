"""The commands and their flags, which have the names of the public functions' arguments."""

import argparse
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bdc_capacity.cli import fit, flags
from bdc_capacity.cli import help as texts
from bdc_capacity.cli.answers import answer
from bdc_capacity.cli.flags import SWEPT, Add, number
from bdc_capacity.cli.parser import Outcome, Parser
from bdc_capacity.errors import require
from bdc_capacity.version import __version__


def _bounds(args: Namespace) -> Outcome:
    args.d = vars(args).pop("ds") + args.d
    require(args.d, "give one or more values of d (see `bdc bounds --help`)")
    return answer(args)


def _verify(args: Namespace) -> Outcome:
    from bdc_capacity.cli.verify import verify

    return verify(args)


def _reproduce(args: Namespace) -> Outcome:
    from bdc_capacity.runner.reproduce import reproduce

    return reproduce(args)


def _stage(args: Namespace) -> Outcome:
    from bdc_capacity.cli.stage import run_stage

    run_stage(args.name, args.options)
    return "", 0


def make_parser() -> Parser:
    parser = Parser("bdc", description=texts.OVERVIEW)
    parser.add_argument("--version", action="version", version=f"bdc {__version__}")
    commands = parser.add_subparsers(required=True, dest="command", metavar="COMMAND")

    def command(name: str, text: str, *shared: Any, run: Callable[..., Outcome] = answer) -> Add:
        """The first sentence of its text is its summary."""
        sub = commands.add_parser(name, help=texts.summary(text), description=text)
        sub.set_defaults(run=run)
        for add_flags in shared:
            add_flags(sub)
        return sub.add_argument

    sweep = flags.channel_flags, flags.resource_flags, flags.format_flags, flags.json_flag

    add = command("bounds", texts.BOUNDS, flags.format_flags, flags.json_flag, run=_bounds)
    add("ds", type=number, nargs="*", metavar="D", help="deletion probabilities")
    add("--d", action="extend", default=[], metavar="D", help="the same", **SWEPT)
    add("--results", metavar="DIR", help="use your certificates too, where they are better")

    add = command("certify", texts.CERTIFY, flags.resource_flags, flags.json_flag)
    add("d", type=number, metavar="D", help="the deletion probability")

    add = command("verify", texts.VERIFY, flags.threads_flag, run=_verify)
    add("paths", type=Path, nargs="*", metavar="PATH", help="certificates, tables or folders")
    add("--published", nargs="*", metavar="D", help="draw on the certificates that we ship")
    add("--strict", action="store_true", help="fail on all that is neither proved nor sampled")

    add = command("capacity", texts.CAPACITY, *sweep)
    add("--save-source", metavar="JSON", help="write the lower bound's input distribution here")

    add = command("finite", texts.FINITE, *sweep)
    add("--burst", metavar="B", help="probability of a deletion right after a deletion", **SWEPT)
    add("--length", required=True, metavar="N", help="input symbols of a codeword", **SWEPT)
    add("--reads", metavar="K", help="reads of each codeword: 1 to 8 (default 1)", **SWEPT)
    add("--source", metavar="SOURCE", help="`uniform`, or a file from `bdc capacity --save-source`")
    add("--error", metavar="EPS", help="bound the rate at this block error probability", **SWEPT)
    add("--bits", metavar="B", help="or bound the error probability of 2^B codewords", **SWEPT)

    shared = fit.own_flags, flags.threads_flag, flags.json_flag
    command("fit", fit.DESCRIPTION, *shared, run=fit.answer)

    add = command("cell", texts.CELL, flags.threads_flag, flags.json_flag)
    add("n", type=int, metavar="N", help="input bits")
    add("k", type=int, metavar="K", help="output bits")
    add("--tolerance", type=number, metavar="T", help="largest gap (default: the setting's)")
    add("--solver", help="auto (the default), lno, sparse, algorithm1 or algorithm4")
    add("--output", metavar="CSV", help="write the result here")
    add("--certificate", metavar="NPZ", help="write the certificate here")
    add("--checkpoints", metavar="DIR", help="save to and resume from this folder")
    add("--checkpoint-seconds", type=number, metavar="S", help="default: the setting's")

    add = command("rate", texts.RATE, flags.repeat_flags, flags.threads_flag, flags.json_flag)
    add("law", metavar="FILE", help="the input distribution")
    add("--block", type=int, metavar="N", help="for a source of bits: more is tighter (default 16)")
    add("--effort", type=number, metavar="E", help="likewise (default 1e6)")
    add("--certificate", metavar="JSON", help="write the certificate here")

    add = command("search", texts.SEARCH, flags.repeat_flags, flags.json_flag)
    add("--seed", type=int, help="of the basin hopping (default 0)")
    add("--output", metavar="CSV", help="write the distribution here")

    add = command("reproduce", texts.REPRODUCE, run=_reproduce)
    commands.choices["reproduce"].later_epilog = texts.targets
    commands.choices["reproduce"].passes_on = "snakemake"
    many: dict[str, Any] = {"action": "extend", "default": []}
    add("targets", nargs="*", metavar="TARGET", help="see below; or a file to build")
    add("--cores", "-c", metavar="N", help="default: all cores")
    add("--preset", metavar="NAME", help="`quick` is a miniature run; `long` adds longer blocks")
    yaml = {"type": Path, "nargs": 1, "metavar": "YAML", **many}
    add("--configfile", "--configfiles", help="settings laid over the defaults", **yaml)
    add("--config", "-C", nargs="+", metavar="KEY=VALUE", help="settings laid over those", **many)
    add("--profile", nargs=1, metavar="NAME", help="`slurm`, or a Snakemake profile", **many)
    add("--report", type=Path, metavar="HTML", help="report on a finished run")
    add("--dry-run", "-n", action="store_true", help="only list the jobs")

    add = command("stage", texts.STAGE, run=_stage)
    add("name")
    add("options", nargs=argparse.REMAINDER)
    return parser
