"""What `fit` returns, and how it prints."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from bdc_capacity.proof.general.channel import Channel

RATES = "deletion", "insertion", "substitution", "burst"


@dataclass(frozen=True)
class ChannelFit:
    """Estimates of the channel of a sequencing run, as `fit` returns them.

    No figure here is a bound. The payload of a strand is the part between its primers. Mates are
    one molecule, and so are a duplex read and its parents. The mappings of figures have the
    numbers of molecules of a strand, from 1 to `max_reads`, as their keys. docs/sequencing.md says
    what each figure assumes.

    Attributes:
        reads: The number of reads in the files.
        matched: How many of them match a reference strand.
        unmatched: How many do not.
        unmatched_reasons: How many do not, for each reason.
        molecules: The number of molecules that the matched reads came from.
        strands: The number of different reference strands.
        duplicates: The number of references that repeat another, or its reverse complement.
        strands_without_read: How many strands have no read.
        coverage: The mean number of molecules of a strand.
        dispersion: V, where that number has the variance coverage + V coverage^2; at least 0.
        payload_length: The number of bases in the payload, or their mean if the lengths differ.
        primers: The lengths of the two primers.
        shared_bases: The number of positions between the primers that are left out of the payload,
            because the strands share them.
        unread_bases: The first and last position, from 1, of each stretch of the payload that
            under a tenth of the molecules cover.
        fitted_strands: The number of strands to which the channel was fitted.
        fitted_reads: The number of molecules to which it was fitted.
        deletion: The fitted probability of a deletion, as `finite` takes it.
        deletion_error: Its standard error.
        insertion: The fitted probability of an insertion.
        insertion_error: Its standard error.
        substitution: The fitted probability of a substitution, given that the base is sent.
        substitution_error: Its standard error.
        burst: The fitted probability of a deletion right after a deletion.
        burst_error: Its standard error.
        by_position: Under "deletion", "insertion" and "substitution", that rate at each position
            of the longest strands, or None where nothing was read.
        burst_lengths: How many runs of deletions have each length, in the best alignments.
        held_out_strands: The number of strands that were held out of the fit.
        scored_strands: How many of them were scored with each number of molecules.
        scored_reads: The number of molecules that were scored.
        helped_reads: How many of those were cut out of a long read with the help of their strand.
        entropy: The bits per base of the payload of a reference drawn at random, with any index.
        entropy_error: Its standard error.
        redundancy: The bits per base of payload that an outer error-correcting code must spend,
            as measured on the held-out strands with each number of molecules.
        information: The entropy minus the redundancy.
        information_error: Its standard errors.
        model_information: The same information, from reads that the fitted model simulates.
        model_information_error: Its standard errors.
        short_of_model: The numbers of molecules with which the real reads give clearly less
            information than the simulated ones.
        max_reads: The most molecules of one strand that were scored together.
        redundancy_at_coverage: The redundancy when each strand has the molecules that it actually
            received, up to `max_reads`.
        information_at_coverage: The entropy minus that redundancy.
        information_at_coverage_error: Its standard error.
        pool_information: The bits per synthesised base, primers included, at that coverage, when
            the strands come in no order.
        standard: Always "estimate".

    Example:
        >>> import bdc_capacity
        >>> files = "examples/strands.fasta", "examples/reads.fastq.gz"  # in the repository
        >>> found = bdc_capacity.fit(*files, max_reads=1)
        >>> found.matched + found.unmatched == found.reads, round(found.redundancy[1], 1)
        (True, 0.4)
    """

    reads: int
    matched: int
    unmatched: int
    unmatched_reasons: dict[str, int]
    molecules: int
    strands: int
    duplicates: int
    strands_without_read: int
    coverage: float
    dispersion: float
    payload_length: float
    primers: tuple[int, int]
    shared_bases: int
    unread_bases: list[tuple[int, int]]
    fitted_strands: int
    fitted_reads: int
    deletion: float
    deletion_error: float
    insertion: float
    insertion_error: float
    substitution: float
    substitution_error: float
    burst: float
    burst_error: float
    by_position: dict[str, list[float | None]]
    burst_lengths: dict[int, int]
    held_out_strands: int
    scored_strands: dict[int, int]
    scored_reads: int
    helped_reads: int
    entropy: float
    entropy_error: float
    redundancy: dict[int, float]
    information: dict[int, float]
    information_error: dict[int, float]
    model_information: dict[int, float]
    model_information_error: dict[int, float]
    short_of_model: list[int]
    max_reads: int
    redundancy_at_coverage: float
    information_at_coverage: float
    information_at_coverage_error: float
    pool_information: float
    standard: str = "estimate"

    @property
    def channel(self) -> Channel:
        """The fitted channel.

        Returns:
            A `Channel` on four symbols with the fitted probabilities, which `finite` takes.

        Example:
            >>> import bdc_capacity
            >>> files = "examples/strands.fasta", "examples/reads.fastq.gz"  # in the repository
            >>> found = bdc_capacity.fit(*files, max_reads=1)
            >>> found.channel.alphabet, found.channel.burst == found.burst
            (4, True)
        """
        return Channel(alphabet=4, **{name: getattr(self, name) for name in RATES})

    def row(self) -> dict[str, Any]:
        """The fields, as `--json` prints them."""
        return asdict(self)

    def text(self, digits: None = None) -> str:
        """What `bdc fit` prints."""
        parts = _run_lines, _rate_lines, _information_lines, _caveat_lines, _pool_lines
        return "\n\n".join("\n".join(part(self)) for part in parts)


def _with_error(value: float, error: float, decimals: int | None = None) -> str:
    """By default to two digits of the standard error, which is never shown as 0."""
    decimals = decimals or min(max(1 - math.floor(math.log10(error or 1e-9)), 1), 7)
    return f"{value:.{decimals}f} +- {max(error, 10**-decimals):.{decimals}f}"


def _run_lines(found: ChannelFit) -> list[str]:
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


def _rate_lines(found: ChannelFit) -> list[str]:
    lines = [
        f"channel, fitted to {found.fitted_reads:,} reads of {found.fitted_strands:,} strands:"
    ]
    for name in RATES:
        rate = _with_error(getattr(found, name), getattr(found, f"{name}_error"))
        lines.append(f"  {name:<14}{rate}")
    lines[-1] += "  (the probability of a deletion after a deletion)"
    return lines


def _information_lines(found: ChannelFit) -> list[str]:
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
    ]


def _caveat_lines(found: ChannelFit) -> list[str]:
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


def _pool_lines(found: ChannelFit) -> list[str]:
    rates = " ".join(f"--{name} {getattr(found, name):.3g}" for name in RATES)
    shared = sum(found.primers) + found.shared_bases
    return [
        f"the whole pool, with lost strands and in no order: about {found.pool_information:.3f}"
        " bits per synthesised base",
        "for bounds on the best code for the fitted channel, at this and other depths:",
        f"  bdc pool --alphabet 4 {rates} \\",
        f"    --length {found.payload_length:.0f} --shared-bases {shared} --strands {found.strands}"
        f" --dispersion {found.dispersion:.2f} --error 0.001 \\",
        f"    --depth {' '.join(f'{x * found.coverage:.3g}' for x in (0.25, 0.5, 1, 2))}",
    ]
