"""The subcommands. Each returns the text to print and the exit status."""

import argparse
import json
import logging
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import bdc_capacity as api
from bdc_capacity.cli import answers, fit, flags
from bdc_capacity.cli import help as texts
from bdc_capacity.cli.parser import Outcome, Parser
from bdc_capacity.cli.verify import failed, verify
from bdc_capacity.errors import require
from bdc_capacity.results import Certified

log = logging.getLogger(__name__)


def _answer(args: Namespace, result: Certified, text: str) -> Outcome:
    """JSON has just the result's fields, so its certificates are named on standard error."""
    if not args.json:
        return text, 0
    for line in text.splitlines():
        if "certificate: " in line:
            log.info("%s", line)
    return json.dumps(result.row()), 0


def _table(text: str, results: Sequence[Certified]) -> Outcome:
    """A table for a paper has no room for its certificates, so standard error names them."""
    for number, result in enumerate(results, 1) if "_certificate" not in text else ():
        for line in answers.certificate_lines(result):
            log.info("row %d: %s", number, line)
    return text.removesuffix("\n"), 0


def _cell(args: Namespace) -> Outcome:
    files = {name: vars(args)[name] for name in ("output", "certificate", "checkpoints")}
    job = args.n, args.k, args.tolerance, args.solver, args.threads
    cell = api.cell(*job, **files, checkpoint_seconds=args.checkpoint_seconds)
    return _answer(args, cell, answers.cell_text(cell))


def _rate(args: Namespace) -> Outcome:
    names = "d", "poisson", "block", "effort", "certificate", "threads"
    bound = api.rate(args.file, **{name: vars(args)[name] for name in names if name in args})
    if bound.rate <= 0 and args.json:
        log.warning(answers.PROVES_NOTHING)
    return _answer(args, bound, answers.rate_text(bound))


def _search(args: Namespace) -> Outcome:
    found = api.search(d=args.d, poisson=args.poisson, seed=args.seed, output=args.output)
    return _answer(args, found, answers.search_text(found))


def _verify(args: Namespace) -> Outcome:
    return verify(args)


def _bounds(args: Namespace) -> Outcome:
    from bdc_capacity.api.lookup import look_up
    from bdc_capacity.store.printing import bounds_table

    ds = args.ds + args.d
    require(ds, "give one or more values of d (see `bdc bounds --help`)")
    form, digits = flags.table_format(args)
    found = look_up(ds, args.results, digits, bool(form))
    if found.failures:
        return failed(found.failures)
    if form:
        return _table(bounds_table(found.bounds, form, digits), found.bounds)
    printed = []
    for each in found.bounds:
        text = answers.bounds_text(each, digits)
        if each.d in found.worth_certifying:
            text += f"\nthese are extended from other d; `bdc certify {each.d}` would do better"
        printed.append(_answer(args, each, text)[0])
    return ("\n" if args.json else "\n\n").join(printed), 0


def _certify(args: Namespace) -> Outcome:
    found = api.certify(args.d, args.minutes, args.output, args.threads)
    return _answer(args, found, answers.bounds_text(found))


def _capacity(args: Namespace) -> Outcome:
    from bdc_capacity.api.capacity import capacities
    from bdc_capacity.api.channels import user_channels
    from bdc_capacity.api.sides import user_resources
    from bdc_capacity.store.printing import channels_table

    form, digits = flags.table_format(args)
    resources = user_resources(args.minutes, args.threads, args.output)
    channels = user_channels(None, **flags.channel_arguments(args))
    found = capacities(channels, resources, digits, args.save_source)
    if form:
        return _table(channels_table(found, form, digits), found)
    printed = [_answer(args, each, answers.capacity_text(each, digits))[0] for each in found]
    return ("\n" if args.json else "\n\n").join(printed), 0


def _finite(args: Namespace) -> Outcome:
    from bdc_capacity.api.channels import user_channels
    from bdc_capacity.api.finite import finite_sweep, user_goals
    from bdc_capacity.api.sides import user_resources
    from bdc_capacity.store.printing import finite_table

    form, digits = flags.table_format(args)
    resources = user_resources(args.minutes, args.threads, args.output)
    goals = user_goals(args.length, args.reads, args.error, args.bits)
    channels = user_channels(None, **flags.channel_arguments(args))
    found = finite_sweep(channels, goals, args.source, resources, digits)
    if form:
        return _table(finite_table(found, form), found)
    if args.json:
        return "\n".join(json.dumps(x.row() | x.certificate_columns()) for x in found), 0
    return "\n\n".join(map(answers.finite_text, found)), 0


def _fit(args: Namespace) -> Outcome:
    return fit.answer(args)


def _reproduce(args: Namespace) -> Outcome:
    from bdc_capacity.runner.reproduce import ReproduceRequest, reproduce

    return reproduce(ReproduceRequest(*(getattr(args, name) for name in ReproduceRequest._fields)))


def _stage(args: Namespace) -> Outcome:
    from bdc_capacity.cli.stage import run_stage

    run_stage(args.name, args.options)
    return "", 0


def make_parser() -> Parser:
    parser = Parser("bdc", description=texts.OVERVIEW, later_epilog=texts.targets)
    parser.add_argument("--version", action="version", version=f"bdc {api.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        run: Callable[[Namespace], Outcome],
        summary: str,
        *shared: Callable[[ArgumentParser], None],
        text: str = "",
    ) -> Any:
        sub = commands.add_parser(run.__name__[1:], help=summary, description=text or summary)
        sub.set_defaults(run=run)
        for add_flags in shared:
            add_flags(sub)
        return sub.add_argument

    add = command(
        _cell,
        "bound the capacity C_{n,k} of one block",
        flags.threads_flag,
        flags.json_flag,
        text=texts.CELL,
    )
    add("n", type=int, help="input bits")
    add("k", type=int, help="output bits")
    add(
        "--tolerance",
        type=flags.number,
        metavar="T",
        help="largest gap between the bounds (default: as in config.yaml)",
    )
    add("--solver", default="auto", help="auto, lno, sparse, algorithm1 or algorithm4")
    add("--output", type=Path, metavar="CSV", help="write the result here")
    add("--certificate", type=Path, metavar="NPZ", help="write the witness here")
    add("--checkpoints", type=Path, metavar="DIR", help="save to and resume from this folder")
    add(
        "--checkpoint-seconds",
        type=flags.number,
        metavar="S",
        help="default: as in config.yaml",
    )

    add = command(
        _rate,
        "the rate of your own run-length distribution or Markov source",
        flags.repeat_channel_flags,
        flags.threads_flag,
        flags.json_flag,
        text=texts.RATE,
    )
    add("file", type=Path, metavar="FILE", help="a run-length distribution or a Markov source")
    unset = argparse.SUPPRESS
    add("--block", type=int, default=unset, metavar="N", help="for a source: more is tighter")
    add("--effort", type=flags.number, default=unset, metavar="E", help="likewise, such as 1e9")
    add("--certificate", type=Path, metavar="JSON", help="write the witness here")

    add = command(
        _search,
        "find a run-length distribution by the paper's heuristic",
        flags.repeat_channel_flags,
        flags.json_flag,
        text=texts.SEARCH,
    )
    add("--seed", type=int, default=0, help="of the basin hopping (default 0)")
    add("--output", type=Path, metavar="CSV", help="write the distribution here")

    add = command(
        _verify, "recompute bounds from their witnesses", flags.threads_flag, text=texts.VERIFY
    )
    add("paths", type=Path, nargs="*", metavar="PATH", help="certificates, tables or folders")
    add("--published", nargs="*", metavar="D", help="draw on the certificates that we ship")
    add("--strict", action="store_true", help="fail on anything that is not proved")

    add = command(
        _bounds, "our best bounds on C(d)", flags.format_flags, flags.json_flag, text=texts.BOUNDS
    )
    add(
        "ds",
        type=flags.number,
        nargs="*",
        metavar="D",
        help="deletion probabilities, as 0.5 or 1/2",
    )
    add("--d", type=flags.number, nargs="+", action="extend", default=[], help="the same")
    add("--results", type=Path, metavar="DIR", help="draw on your certificates too, once checked")

    add = command(
        _certify,
        "find and prove lower and upper bounds at one d",
        flags.resource_flags,
        flags.json_flag,
        text=texts.CERTIFY,
    )
    add("d", type=flags.number, metavar="D", help="deletion probability, as 0.37 or 1/3")

    add = command(
        _capacity,
        "bound the capacity of a channel with all three errors",
        flags.channel_flags,
        flags.resource_flags,
        flags.format_flags,
        flags.json_flag,
        text=texts.CAPACITY,
    )
    add("--save-source", type=Path, metavar="JSON", help="write the lower bound's source here")

    add = command(
        _finite,
        "bound the best error-correcting code of a given length, with one read or several",
        flags.channel_flags,
        flags.resource_flags,
        flags.format_flags,
        flags.json_flag,
        text=texts.FINITE,
    )
    swept: dict[str, Any] = {"type": flags.number, "nargs": "+"}
    add("--length", required=True, metavar="N", help="input symbols of a codeword", **swept)
    add("--reads", metavar="K", help="reads of each codeword: 1 to 8 (default 1)", **swept)
    add("--source", metavar="SOURCE", help="`uniform`, or a file from `bdc capacity --save-source`")
    add("--error", metavar="EPS", help="bound the rate at this error probability", **swept)
    add("--bits", metavar="B", help="or bound the error probability of 2^B codewords", **swept)

    command(
        _fit,
        "fit a channel to sequencing reads, and measure what several reads are worth",
        fit.own_flags,
        flags.threads_flag,
        flags.json_flag,
        text=fit.DESCRIPTION,
    )

    add = command(_reproduce, "run the workflow in the current folder", text=texts.REPRODUCE)
    commands.choices["reproduce"].later_epilog = texts.targets
    commands.choices["reproduce"].passes_on = "snakemake"
    many: dict[str, Any] = {"action": "extend", "default": []}
    add("targets", nargs="*", metavar="TARGET", help="see below; or a file to build")
    add("--cores", "-c", metavar="N", help="default: all cores")
    add("--preset", metavar="NAME", help="`quick` is a miniature run; `long` adds longer blocks")
    add(
        "--configfile",
        "--configfiles",
        type=Path,
        nargs=1,
        metavar="YAML",
        help="settings laid over the defaults",
        **many,
    )
    add("--config", "-C", nargs="+", metavar="KEY=VALUE", help="settings laid over those", **many)
    add("--profile", nargs=1, metavar="NAME", help="`slurm`, or a Snakemake profile", **many)
    add("--report", type=Path, metavar="HTML", help="report on a finished run")
    add("--dry-run", "-n", action="store_true", help="only list the jobs")

    add = command(_stage, "one job of the workflow (for its rules; not a stable interface)")
    add("name")
    add("options", nargs=argparse.REMAINDER)
    return parser
