"""The command `bdc fit`."""

import json
import math
from argparse import ArgumentParser, Namespace
from pathlib import Path

import bdc_capacity as api
from bdc_capacity.cli.parser import Outcome

DESCRIPTION = """\
Fit a channel to sequencing reads, and estimate what 1, 2, 3 and more reads of a strand are
worth. The files may be FASTA, FASTQ or one sequence a line, compressed or not, and the
references may be an order sheet in CSV or TSV. Reads may have adapters and either orientation,
may cover part of a strand, and need not be matched to their references. Mates count as one read.

The rates of deletion, insertion and substitution, and the probability that a deletion follows
a deletion, are fitted on some of the strands. On others, the command measures the entropy of
the strands and the redundancy that the real reads need, and so the bits per base that are left.

Every figure is an estimate with a standard error, and none is a proved bound.
"""


def own_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("references", type=Path, metavar="REFERENCES", help="the strands that were ordered")
    add("reads", type=Path, nargs="+", metavar="READS", help="files of reads; - is standard input")
    add("--output", type=Path, metavar="FILE", help="write the channel here, for --table")
    add("--figure", type=Path, metavar="FILE", help="PNG, PDF or SVG (default: beside --output)")
    add("--max-reads", type=int, default=5, metavar="K", help="score up to K reads (default 5)")
    add(
        "--primers",
        type=int,
        nargs=2,
        metavar=("LEFT", "RIGHT"),
        help="bases to leave out at each end (default: those that the references share)",
    )
    add("--seed", type=int, default=0, help="chooses the held-out strands (default 0)")


def _with_error(value: float, error: float, decimals: int | None = None) -> str:
    """By default to two digits of the standard error, which is never shown as 0."""
    decimals = decimals or min(max(1 - math.floor(math.log10(error or 1e-9)), 1), 7)
    return f"{value:.{decimals}f} +- {max(error, 10**-decimals):.{decimals}f}"


def _run_lines(found: "api.ChannelFit") -> list[str]:
    left, right = found.primers
    reads = f"reads: {found.reads:,}; matched {found.matched:,} ({found.matched / found.reads:.2%})"
    if found.molecules != found.matched:
        reads += f", from {found.molecules:,} molecules; below, a molecule counts as one read"
    lines = [reads]
    lines += [f"  {count:,} unmatched: {why}" for why, count in found.unmatched_reasons.items()]
    lines.append(
        f"strands: {found.strands:,}; mean coverage {found.coverage:.2f}, dispersion"
        f" {found.dispersion:.2f}, {found.strands_without_read:,} without a read"
    )
    if found.duplicates:
        lines.append(f"  duplicate references, which count once: {found.duplicates:,}")
    primers = f", between primers of {left} and {right}" if left or right else "; no primers"
    lines.append(f"payload: {found.payload_length:g} bases{primers}")
    if found.shared_bases:
        lines.append(f"  {found.shared_bases} more within it are shared by the strands")
    lines += [f"  bases {x} to {y} were seldom or never read" for x, y in found.unread_bases]
    return [*lines, f"entropy: {_with_error(found.entropy, found.entropy_error, 5)} bits per base"]


def _rate_lines(found: "api.ChannelFit") -> list[str]:
    lines = [
        f"channel, fitted to {found.fitted_reads:,} reads of {found.fitted_strands:,} strands:"
    ]
    for name in ("deletion", "insertion", "substitution", "burst"):
        rate = _with_error(getattr(found, name), getattr(found, f"{name}_error"))
        lines.append(f"  {name:<14}{rate}")
    lines[-1] += "  (the probability of a deletion after a deletion)"
    return lines


def _information_lines(found: "api.ChannelFit") -> list[str]:
    row = "  {:>5}  {:>7}  {:>10}  {:<18}  {:<18}  {:>15}".format
    lines = [
        f"bits per base of the payload, on {found.held_out_strands:,} strands held out of the fit:",
        row(
            "reads", "strands", "redundancy", "information", "model's prediction", "bits per strand"
        ),
    ]
    for count, strands in found.scored_strands.items():
        real = _with_error(found.information[count], found.information_error[count], 5)
        model = _with_error(found.model_information[count], found.model_information_error[count], 5)
        redundancy = f"{found.redundancy[count]:.5f}"
        in_all = f"{found.payload_length * found.information[count]:.2f}"
        lines.append(row(count, f"{strands:,}", redundancy, real, model, in_all))
    if (first_missing := len(found.scored_strands) + 1) <= found.max_reads:
        lines.append(f"  too few of these strands have {first_missing} or more reads for a figure")
    overall = _with_error(found.information_at_coverage, found.information_at_coverage_error)
    return [
        *lines,
        f"at this run's coverage, with lost strands and up to {found.max_reads} reads of each:"
        f" {overall}",
        f"as an unordered pool, per synthesised base: {found.pool_information:.3f}",
    ]


def _caveat_lines(found: "api.ChannelFit") -> list[str]:
    lines = [
        "these are estimates with standard errors, and not proved bounds",
        "they assume an ideal outer error-correcting code, and reads grouped by their true strand",
    ]
    if found.short_of_model:
        counts = ", ".join(map(str, found.short_of_model))
        lines.append(
            f"the real reads fall short of the model (rows {counts}), as when they share errors of"
            " synthesis"
        )
    if found.helped_reads:
        lines.append(
            f"{found.helped_reads:,} of the {found.scored_reads:,} scored reads were cut out of"
            " longer ones with the help of their true strand"
        )
    return lines


def fit_text(found: "api.ChannelFit") -> str:
    parts = _run_lines, _rate_lines, _information_lines, _caveat_lines
    return "\n\n".join("\n".join(part(found)) for part in parts)


def answer(args: Namespace) -> Outcome:
    reads = [Path("/dev/stdin") if path == Path("-") else path for path in args.reads]
    names = "output", "figure", "max_reads", "primers", "seed", "threads"
    found = api.fit(args.references, reads, **{name: vars(args)[name] for name in names})
    return json.dumps(found.row()) if args.json else fit_text(found), 0
