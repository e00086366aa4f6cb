"""The commands and their flags, which have the names of the public functions' arguments."""

import argparse
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from bdc_capacity.cli import flags
from bdc_capacity.cli import help as texts
from bdc_capacity.cli.answers import answer, answer_bounds, answer_simulate, answer_verify
from bdc_capacity.cli.parser import Outcome, Parser
from bdc_capacity.version import __version__


def _file(word: str) -> str:
    return "/dev/stdin" if word == "-" else word


def _reproduce(args: Namespace) -> Outcome:
    from bdc_capacity.runner.reproduce import reproduce

    return reproduce(args)


def _stage(args: Namespace) -> Outcome:
    from bdc_capacity.runner.stage import run_stage

    run_stage(args.name, args.options)
    return "", 0


def make_parser() -> Parser:
    parser = Parser("bdc", description=texts.OVERVIEW)
    parser.add_argument("--version", action="version", version=f"bdc {__version__}")
    commands = parser.add_subparsers(required=True, dest="command", metavar="COMMAND")

    def command(name: str, text: str, *shared: Any, run: Callable[..., Outcome] = answer) -> Any:
        """The first sentence of its text is its summary."""
        sub = commands.add_parser(name, help=texts.summary(text), description=text)
        sub.set_defaults(run=run)
        for add_flags in shared:
            add_flags(sub)
        return sub.add_argument

    results = flags.format_flags, flags.figure_flag, flags.json_flag
    sweep = flags.channel_flags, flags.resource_flags, *results

    add = command("bounds", texts.BOUNDS, flags.format_flags, flags.json_flag, run=answer_bounds)
    add("ds", nargs="*", metavar="D", help="deletion probabilities")
    add("--d", action="extend", default=[], metavar="D", help="the same", nargs="+")
    add("--results", metavar="DIR", help="use your certificates too, where they are better")

    add = command("certify", texts.CERTIFY, flags.resource_flags, flags.json_flag)
    add("d", metavar="D", help="the deletion probability")

    add = command("verify", texts.VERIFY, flags.threads_flag, run=answer_verify)
    add("paths", type=Path, nargs="*", metavar="PATH", help="certificates, tables or folders")
    add("--published", nargs="*", metavar="D", help="draw on the certificates that we ship")
    add("--strict", action="store_true", help="fail on all that is neither proved nor sampled")

    add = command("capacity", texts.CAPACITY, *sweep)
    add("--save-source", metavar="JSON", help="write the lower bound's input distribution here")

    add = command("finite", texts.FINITE, *sweep)
    add("--length", metavar="N", help="input symbols of a codeword", nargs="+")
    add("--reads", metavar="K", help="reads of each codeword: 1 to 8 (default 1)", nargs="+")
    add("--source", metavar="SOURCE", help="`uniform`, or a file from `bdc capacity --save-source`")
    add("--error", metavar="EPS", help="bound the rate at this block error probability", nargs="+")
    add("--bits", metavar="B", help="or bound the error probability of 2^B codewords", nargs="+")
    add("--codes", metavar="CSV", help="your codes: name, length, bits, error and perhaps reads")

    add = command("pool", texts.POOL, *sweep)
    needed: dict[str, Any] = {"required": True, "nargs": "+"}
    dispersion = "the variance of that number is D + V D^2 (default 0: Poisson)"
    add("--length", metavar="N", help="symbols of a strand that carry information", **needed)
    add("--shared-bases", type=int, metavar="B", help="more of them, such as primers (default 0)")
    add("--strands", metavar="M", help="strands in the pool: 2 to 1e12", **needed)
    add("--depth", metavar="D", help="the mean number of reads of a strand", **needed)
    add("--dispersion", metavar="V", help=dispersion, nargs="+")
    add("--error", metavar="EPS", help="the error probability of the whole pool", **needed)
    add("--source", help="`uniform` (the default), or a file from `bdc capacity --save-source`")

    one_channel = partial(flags.channel_flags, nargs=None, alphabet=4)
    add = command("simulate", texts.SIMULATE, one_channel, run=answer_simulate)
    add("strands", metavar="STRANDS", help="a file that `bdc fit` takes as references")
    add("--depth", required=True, metavar="D", help="the mean number of reads of a strand")
    add("--dispersion", metavar="V", help=dispersion)
    add("--seed", required=True, type=int, metavar="S", help="the same seed gives the same file")
    add("--output", required=True, metavar="FASTQ", help="compressed if its name ends in .gz")

    add = command("fit", texts.FIT, flags.threads_flag, flags.json_flag)
    add("references", metavar="REFERENCES", help="the strands that were ordered")
    add("reads", type=_file, nargs="+", metavar="READS", help="files of reads; - is standard input")
    add("--output", metavar="FILE", help="write the channel here, for --table")
    add("--figure", metavar="FILE", help="PNG, PDF or SVG (default: beside --output)")
    add("--max-reads", type=int, metavar="K", help="score up to K reads (default 5)")
    primers = "bases to leave out at each end (default: those that the references share)"
    add("--primers", type=int, nargs=2, metavar=("LEFT", "RIGHT"), help=primers)
    add("--seed", type=int, help="chooses the held-out strands (default 0)")

    add = command("cell", texts.CELL, flags.threads_flag, flags.json_flag)
    add("n", type=int, metavar="N", help="input bits")
    add("k", type=int, metavar="K", help="output bits")
    add("--tolerance", metavar="T", help="largest gap (default: the setting's)")
    add("--solver", help="auto (the default), lno, sparse, algorithm1 or algorithm4")
    add("--output", metavar="CSV", help="write the result here")
    add("--certificate", metavar="NPZ", help="write the certificate here")
    add("--checkpoints", metavar="DIR", help="save to and resume from this folder")
    add("--checkpoint-seconds", metavar="S", help="default: the setting's")

    add = command("rate", texts.RATE, flags.repeat_flags, flags.threads_flag, flags.json_flag)
    add("law", metavar="FILE", help="the input distribution")
    add("--block", type=int, metavar="N", help="for a source of bits: more is tighter (default 16)")
    add("--effort", metavar="E", help="likewise (default 1e6)")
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
