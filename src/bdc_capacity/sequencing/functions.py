"""`bdc fit`: a channel fitted to sequencing reads, and what several reads of a strand are worth."""

import logging
import os
from collections.abc import Iterable
from itertools import combinations
from pathlib import Path
from typing import Any

from bdc_capacity.channels.reading.states import write_state_channel
from bdc_capacity.errors import require
from bdc_capacity.jobs import arguments
from bdc_capacity.jobs.arguments import File
from bdc_capacity.jobs.sweeps import user_figure
from bdc_capacity.progress import progress_on_stderr
from bdc_capacity.sequencing.bases import BASES
from bdc_capacity.sequencing.results import ChannelFit
from bdc_capacity.store.files import is_stream
from bdc_capacity.store.replacing import require_companion, require_outputs

log = logging.getLogger(__name__)

DEFAULT_MAX_READS, MOST_READS = 5, 8


def _figure_file(inputs: list[Path], output: Path | None, named: Path | None) -> Path | None:
    """The one that is named, or else one beside an output that is a file. Checks all the paths."""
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
    references: File,
    reads: File | Iterable[File],
    *more_reads: File,
    output: File | None = None,
    figure: File | None = None,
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
    figure_file = _figure_file(inputs, channel_file, user_figure(figure))

    from bdc_capacity.sequencing.estimates import estimates  # slow, so bad arguments go first
    from bdc_capacity.sequencing.pool import read_pool

    found = estimates(read_pool(inputs[0], primers), read_files, max_reads, seed, threads)
    if channel_file:
        write_state_channel(channel_file, found.channel, BASES)
        log.info("wrote the channel to %s", channel_file)
    if figure_file:
        from bdc_capacity.sequencing.figures import draw_fit

        draw_fit(found, figure_file)
        log.info("wrote the figure to %s", figure_file)
    return found
