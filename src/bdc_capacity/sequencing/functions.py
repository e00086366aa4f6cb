"""`bdc fit`: a channel fitted to sequencing reads, and what several reads of a strand are worth."""

import logging
import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bdc_capacity.errors import require
from bdc_capacity.jobs import arguments
from bdc_capacity.progress import progress_on_stderr
from bdc_capacity.store.files import is_stream
from bdc_capacity.store.replacing import require_companion, require_outputs

if TYPE_CHECKING:
    from bdc_capacity.proof.general.channel import Channel

log = logging.getLogger(__name__)

DEFAULT_MAX_READS, MOST_READS = 5, 8
FIGURE_SUFFIXES = ".png", ".pdf", ".svg"
PathName = str | os.PathLike[str]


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
    def channel(self) -> "Channel":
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
        from bdc_capacity.proof.general.channel import Channel

        rates = "deletion", "insertion", "substitution", "burst"
        return Channel(alphabet=4, **{name: getattr(self, name) for name in rates})

    def row(self) -> dict[str, Any]:
        """The fields, as `--json` prints them."""
        return asdict(self)


def _figure_file(inputs: list[Path], output: Path | None, named: Path | None) -> Path | None:
    """The one that is named, or else one beside an output that is a file. Checks all the paths."""
    require(
        not named or named.suffix.lower() in FIGURE_SUFFIXES,
        f"the name of the figure must end in one of {', '.join(FIGURE_SUFFIXES)}",
    )
    for path, other in combinations(inputs, 2):
        require(os.path.realpath(path) != os.path.realpath(other), f"{path} is given twice")
    require_outputs([output, named], inputs)
    if named or not output or is_stream(output):
        return named
    require_outputs([output, beside := output.with_suffix(".png")], inputs)
    require_companion(beside, output, "move it, or name a figure with --figure")
    return beside


def _primer_lengths(primers: Any) -> tuple[int, int] | None:
    if primers is None:
        return None
    lengths = [arguments.whole("each primer length", each) for each in arguments.listed(primers)]
    require(len(lengths) == 2 and min(lengths) >= 0, "primers must be two lengths, as 20 and 20")
    return lengths[0], lengths[1]


@progress_on_stderr(only_if_watched=True)
def fit(
    references: PathName,
    reads: PathName | Iterable[PathName],
    *more_reads: PathName,
    output: PathName | None = None,
    figure: PathName | None = None,
    max_reads: int = DEFAULT_MAX_READS,
    primers: tuple[int, int] | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> ChannelFit:
    """Fit a channel to sequencing reads, and estimate what 1, 2, 3 and more reads are worth.

    The rates are fitted on some of the strands, and the redundancy is measured on others.

    Args:
        references: A file of the strands that were ordered: FASTA, a list, or an order sheet.
        reads: A file of reads, or several: FASTQ, FASTA or a list. Any file may be compressed.
        *more_reads: Further files of reads.
        output: A file for the fitted channel, which `table=` of `finite` reads.
        figure: A .png, .pdf or .svg file for the figure. By default it goes beside `output`.
        max_reads: The most molecules of one strand that are scored together, up to 8.
        primers: How many bases to leave out at the start and at the end of each strand. The bases
            at each end that the strands share are left out in any case.
        seed: Chooses the held-out strands, and the reads that are kept of each strand.
        threads: The number of threads, by default all cores.

    Returns:
        `ChannelFit`. Its figures are estimates with standard errors, and not proved bounds.

    Example:
        >>> import bdc_capacity
        >>> files = "examples/strands.fasta", "examples/reads.fastq.gz"  # in the repository
        >>> found = bdc_capacity.fit(*files, max_reads=1)
        >>> found.payload_length, round(found.deletion, 2), round(found.information[1], 1)
        (110, 0.02, 1.6)
    """
    read_files = [arguments.path("reads", x) for x in (*arguments.listed(reads), *more_reads)]
    require(read_files, "reads must name at least one file")
    inputs = [arguments.path("references", references), *read_files]
    max_reads, seed = arguments.whole("max_reads", max_reads), arguments.whole("seed", seed)
    require(1 <= max_reads <= MOST_READS, f"max_reads must be from 1 to {MOST_READS}")
    require(seed >= 0, "seed must not be negative")
    primers, threads = _primer_lengths(primers), arguments.threads(threads)
    channel_file = arguments.optional_path("output", output)
    figure_file = _figure_file(inputs, channel_file, arguments.optional_path("figure", figure))

    from bdc_capacity.channels.reading.states import (
        write_state_channel,  # slow, so bad arguments go first
    )
    from bdc_capacity.sequencing.bases import BASES
    from bdc_capacity.sequencing.estimates import estimates
    from bdc_capacity.sequencing.pool import read_pool

    pool = read_pool(inputs[0], primers)
    found = ChannelFit(**estimates(pool, read_files, max_reads, seed, threads))
    if channel_file:
        write_state_channel(channel_file, found.channel, BASES)
        log.info("wrote the channel to %s", channel_file)
    if figure_file:
        from bdc_capacity.sequencing.figures import draw_fit

        draw_fit(found, figure_file)
        log.info("wrote the figure to %s", figure_file)
    return found
