"""`bdc fit`: a channel fitted to sequencing reads, and what several reads of a strand are worth."""

import logging
import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bdc_capacity.api import arguments
from bdc_capacity.errors import require
from bdc_capacity.progress import progress_on_stderr
from bdc_capacity.store.files import require_writable

if TYPE_CHECKING:
    from bdc_capacity.proof.any_channel.channel import Channel
    from bdc_capacity.sequencing.em import RateFit
    from bdc_capacity.sequencing.forward_backward import ErrorRates
    from bdc_capacity.sequencing.pool import StrandPool
    from bdc_capacity.sequencing.read_sample import ReadSample

log = logging.getLogger(__name__)

DEFAULT_MAX_READS, MOST_READS = 5, 8
FIGURE_SUFFIXES = ".png", ".pdf", ".svg"
FEWEST_SIMULATED, MOST_SIMULATED = 200, 2000  # strands for each prediction of the model
LEAST_MATCHED = 0.8  # a smaller share of matched reads is worth a warning


@dataclass(frozen=True)
class ChannelFit:
    """Estimates of the channel of a sequencing run, as `fit` returns them.

    No figure here is a bound. The payload of a strand is the part between its primers. Each
    mapping has the numbers of reads of a strand, from 1 to `max_reads`, as its keys.
    docs/sequencing.md says what each figure assumes.

    Attributes:
        reads: The number of reads in the file.
        matched: How many of them match a reference strand.
        unmatched: How many do not.
        strands: The number of reference strands.
        strands_without_read: How many of them have no read.
        coverage: The mean number of matched reads of a strand.
        payload_length: The number of bases in the payload.
        primers: The lengths of the two primers.
        shared_bases: The number of positions between the primers that are left out of the payload,
            because the strands share them.
        fitted_strands: The number of strands to which the channel was fitted.
        fitted_reads: The number of reads to which it was fitted.
        deletion: The fitted probability of a deletion, as `finite` takes it.
        deletion_error: Its standard error.
        insertion: The fitted probability of an insertion.
        insertion_error: Its standard error.
        substitution: The fitted probability of a substitution, given that the base is sent.
        substitution_error: Its standard error.
        burst: The fitted probability of a deletion right after a deletion.
        burst_error: Its standard error.
        held_out_strands: The number of strands that were held out of the fit.
        scored_strands: How many of them were scored with each number of reads.
        scored_reads: The number of reads that were scored.
        helped_reads: How many of those lacked a primer, and were trimmed with the help of their
            true strand.
        redundancy: The bits per base of payload that an outer error-correcting code must spend,
            as measured on the held-out strands with each number of reads.
        information: 2 minus the redundancy, for each number of reads.
        information_error: Its standard errors.
        model_information: The same information as the fitted channel predicts it, by simulation.
        model_information_error: Its standard errors.
        max_reads: The most reads of one strand that were scored together.
        redundancy_at_coverage: The redundancy when each strand has the reads that it actually
            received, up to `max_reads`.
        information_at_coverage: 2 minus that redundancy.
        information_at_coverage_error: Its standard error.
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
    strands: int
    strands_without_read: int
    coverage: float
    payload_length: int
    primers: tuple[int, int]
    shared_bases: int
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
    held_out_strands: int
    scored_strands: dict[int, int]
    scored_reads: int
    helped_reads: int
    redundancy: dict[int, float]
    information: dict[int, float]
    information_error: dict[int, float]
    model_information: dict[int, float]
    model_information_error: dict[int, float]
    max_reads: int
    redundancy_at_coverage: float
    information_at_coverage: float
    information_at_coverage_error: float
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
        return _channel(self)

    def row(self) -> dict[str, Any]:
        """The fields, as `--json` prints them."""
        return asdict(self)


def _channel(rates: "ChannelFit | ErrorRates") -> "Channel":
    from bdc_capacity.proof.any_channel.channel import Channel

    return Channel(
        alphabet=4,
        deletion=rates.deletion,
        insertion=rates.insertion,
        substitution=rates.substitution,
        burst=rates.burst,
    )


def figure_path(output: Path | None, figure: Path | None) -> Path | None:
    """The figure that was asked for, or else one beside the output, unless that is a stream."""
    if figure or not output or (output.exists() and not output.is_file()):
        return figure
    return None if Path("/dev") in output.parents else output.with_suffix(".png")


def _require_usable_paths(inputs: list[Path], output: Path | None, figure: Path | None) -> None:
    require(
        not figure or figure.suffix.lower() in FIGURE_SUFFIXES,
        f"the name of the figure must end in one of {', '.join(FIGURE_SUFFIXES)}",
    )
    taken = [os.path.realpath(path) for path in inputs]
    require(taken[0] != taken[1], f"{inputs[0]} is given as both the references and the reads")
    for path in filter(None, (output, figure)):
        require(os.path.realpath(path) not in taken, f"writing {path} would replace another file")
        require_writable(path)
        taken.append(os.path.realpath(path))


def _primer_lengths(primers: Any) -> tuple[int, int] | None:
    if primers is None:
        return None
    lengths = [arguments.whole("each primer length", each) for each in arguments.listed(primers)]
    require(len(lengths) == 2 and min(lengths) >= 0, "primers must be two lengths, as 20 and 20")
    return lengths[0], lengths[1]


def _matched_sample(pool: "StrandPool", reads: Path, seed: int) -> "ReadSample":
    from bdc_capacity.sequencing.read_sample import sample_reads
    from bdc_capacity.sequencing.records import read_records

    sample = sample_reads(pool, (record.sequence for record in read_records(reads)), seed)
    matched = sample.coverage.sum()
    causes = "of another pool, or cover too little of a strand, as unmerged pairs may"
    require(matched, f"{reads}: no read matches a reference; the reads may be {causes}")
    if matched < LEAST_MATCHED * sample.reads:
        share = f"{matched / sample.reads:.1%}"
        log.warning("only %s of the reads match a reference; the rest may be %s", share, causes)
    return sample


def _evaluate(
    pool: "StrandPool",
    sample: "ReadSample",
    fitted: "RateFit",
    *,
    max_reads: int,
    seed: int,
    threads: int,
) -> ChannelFit:
    """Score the held-out strands under the fitted channel, and simulate the same."""
    from bdc_capacity.sequencing.bases import BITS_PER_BASE
    from bdc_capacity.sequencing.scoring import score_reads
    from bdc_capacity.solvers.reads.estimate import estimate_information

    channel, matched = _channel(fitted.rates), int(sample.coverage.sum())
    scores = score_reads(
        pool, sample.scored, channel, max_reads=max_reads, seed=seed, threads=threads
    )
    predicted = {}
    for count, real in scores.by_reads.items():
        log.debug("simulating the fitted channel with %d reads", count)
        strands = min(max(real.strands, FEWEST_SIMULATED), MOST_SIMULATED)
        predicted[count] = estimate_information(channel, pool.span, count, strands, threads)
    return ChannelFit(
        reads=sample.reads,
        matched=matched,
        unmatched=sample.reads - matched,
        strands=len(pool.strands),
        strands_without_read=int((sample.coverage == 0).sum()),
        coverage=matched / len(pool.strands),
        payload_length=pool.payload_length,
        primers=(len(pool.left_primer), len(pool.right_primer)),
        shared_bases=pool.span - pool.payload_length,
        fitted_strands=fitted.strands,
        fitted_reads=fitted.reads,
        deletion=fitted.rates.deletion,
        deletion_error=fitted.standard_errors.deletion,
        insertion=fitted.rates.insertion,
        insertion_error=fitted.standard_errors.insertion,
        substitution=fitted.rates.substitution,
        substitution_error=fitted.standard_errors.substitution,
        burst=fitted.rates.burst,
        burst_error=fitted.standard_errors.burst,
        held_out_strands=scores.at_coverage.strands,
        scored_strands={k: x.strands for k, x in scores.by_reads.items()},
        scored_reads=scores.reads,
        helped_reads=scores.helped,
        redundancy={k: x.mean for k, x in scores.by_reads.items()},
        information={k: BITS_PER_BASE - x.mean for k, x in scores.by_reads.items()},
        information_error={k: x.standard_error for k, x in scores.by_reads.items()},
        model_information={k: float(mean) for k, (mean, _) in predicted.items()},
        model_information_error={k: float(error) for k, (_, error) in predicted.items()},
        max_reads=max_reads,
        redundancy_at_coverage=scores.at_coverage.mean,
        information_at_coverage=BITS_PER_BASE - scores.at_coverage.mean,
        information_at_coverage_error=scores.at_coverage.standard_error,
    )


def _write_channel(found: ChannelFit, path: Path) -> None:
    from bdc_capacity.api.state_file import write_state_channel
    from bdc_capacity.sequencing.bases import BASES

    write_state_channel(path, found.channel, BASES)


def _draw(found: ChannelFit, pool: "StrandPool", fitted: "RateFit", path: Path) -> None:
    from bdc_capacity.report.fit import FitPanels, InformationCurve, draw_fit

    panels = FitPanels(
        by_position=fitted.by_position,
        payload=pool.payload,
        bursts=fitted.bursts,
        burst=found.burst,
        measured=InformationCurve(found.information, found.information_error),
        predicted=InformationCurve(found.model_information, found.model_information_error),
    )
    draw_fit(panels, path)


@progress_on_stderr(only_if_watched=True)
def fit(
    references: str | os.PathLike[str],
    reads: str | os.PathLike[str],
    *,
    output: str | os.PathLike[str] | None = None,
    figure: str | os.PathLike[str] | None = None,
    max_reads: int = DEFAULT_MAX_READS,
    primers: tuple[int, int] | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> ChannelFit:
    """Fit a channel to sequencing reads, and estimate what 1, 2, 3 and more reads are worth.

    The rates are fitted on some of the strands, and the redundancy is measured on others.

    Args:
        references: A file of the strands that were ordered, as FASTA or one on each line.
        reads: A file of reads, as FASTQ, FASTA or one on each line. Either may be gzipped.
        output: A file for the fitted channel, which `table=` of `finite` reads.
        figure: A .png, .pdf or .svg file for the figure. By default it goes beside `output`.
        max_reads: The most reads of one strand that are scored together, up to 8.
        primers: How many bases to leave out at the start and at the end of each strand. The bases
            at each end that all strands share are left out in any case.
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
    inputs = [arguments.path("references", references), arguments.path("reads", reads)]
    channel_file = arguments.optional_path("output", output)
    figure_file = figure_path(channel_file, arguments.optional_path("figure", figure))
    max_reads, seed = arguments.whole("max_reads", max_reads), arguments.whole("seed", seed)
    require(1 <= max_reads <= MOST_READS, f"max_reads must be from 1 to {MOST_READS}")
    require(seed >= 0, "seed must not be negative")
    primers, threads = _primer_lengths(primers), arguments.threads(threads)
    _require_usable_paths(inputs, channel_file, figure_file)

    from bdc_capacity.sequencing.em import fit_rates  # slow, so bad arguments go first
    from bdc_capacity.sequencing.pool import read_pool

    pool = read_pool(inputs[0], primers)
    sample = _matched_sample(pool, inputs[1], seed)
    fitted = fit_rates(pool, sample.fitted, threads)
    found = _evaluate(pool, sample, fitted, max_reads=max_reads, seed=seed, threads=threads)
    if channel_file:
        _write_channel(found, channel_file)
    if figure_file:
        _draw(found, pool, fitted, figure_file)
    return found
