"""The sampled certificates for any number of reads and any channel. docs/proof-reads.md.

Each is a confidence limit. Its samples are seeded by all that it states, but for the one number
that is claimed. A stronger claim has less evidence, so it is no help to pick it after the samples.
"""

from functools import partial
from typing import Any, NamedTuple

from bdc_capacity.errors import require
from bdc_capacity.numerics.record import Record
from bdc_capacity.proof.claims import CertificateKind, Claim
from bdc_capacity.proof.finite.betting import EVIDENCE, RISK
from bdc_capacity.proof.finite.certificate import (
    CODE_SIZE,
    FORMAT,
    NOT_CONFIRMED,
    SAMPLED_FIELDS,
    CodeSubject,
    sampled_source,
    seed_of,
    source_name,
    subject_of,
)
from bdc_capacity.proof.general.certificate import channel_of
from bdc_capacity.proof.general.channel import COLUMNS, Channel
from bdc_capacity.proof.reads import densities
from bdc_capacity.proof.reads.densities import BATCH, Experiment, Samples, Search, draw_strands
from bdc_capacity.proof.reads.estimate import estimate_of, mean_and_error
from bdc_capacity.proof.reads.guess import NO_DOUBT, Band, SearchEffort
from bdc_capacity.proof.reads.rivals import ErrorCounts, Reach

INFORMATION = "information"  # the quantity, per symbol, whose subject is an InformationSubject
# Another CPU may round in another way, and so prune another node. In standard errors:
ESTIMATE_TOLERANCE = 0.1
DECIMALS = 6  # of an estimate in a certificate
# The kinds that are written, and their format. The estimate of the second is from a guided search.
RANDOM_CODE, GUIDED, WRITTEN_FORMAT = "random_code", "strand_information", 5


class ReadsTest(NamedTuple):
    """How a claim is tested. Any choice is sound."""

    search: Search
    stake: float
    batches: int

    def fields(self) -> dict[str, Any]:
        return self.search._asdict() | {"stake": self.stake, "batches": self.batches}


class InformationSubject(NamedTuple):
    """The claim is on the mean of min(i, `cap`). The estimate is no bound."""

    channel: Channel
    length: int
    reads: int
    source: str
    cap: float
    information: float | None
    standard_error: float | None
    is_guided: bool  # otherwise pruning may have biased the estimate


def estimate_fields(
    experiment: Experiment, threshold: float, nodes: int, strands: int, threads: int
) -> dict[str, Any]:
    """The estimate and its sizes, or nothing if a strand is lost."""
    require(strands >= 2, "the number of strands is out of range")
    search = SearchEffort(threshold, nodes, NO_DOUBT)
    samples = draw_strands(experiment, search, b"estimate", strands, threads, is_guided=True)
    if (estimate := estimate_of(experiment, samples)) is None:
        return {}
    values = *(round(x, DECIMALS) for x in estimate), threshold, nodes, strands
    return dict(zip(_ESTIMATE + _ESTIMATE_SIZES, values, strict=True))


def _seed(experiment: Experiment, how: ReadsTest, fixed: dict[str, float]) -> bytes:
    """`fixed` is the rest of what the certificate fixes before it is sampled."""
    channel, source, length, reads = experiment
    return seed_of(channel.row(), *source, length, reads, how, fixed)


def seeded_samples(
    experiment: Experiment, how: ReadsTest, fixed: dict[str, float], threads: int
) -> Samples:
    seed = _seed(experiment, how, fixed)
    return draw_strands(experiment, how.search, seed, how.batches * BATCH, threads)


def seeded_errors(
    experiment: Experiment, how: ReadsTest, fixed: dict[str, float], reach: Reach, threads: int
) -> ErrorCounts:
    seed, count = _seed(experiment, how, fixed | reach._asdict()), how.batches * BATCH
    return densities.count_errors(experiment, how.search, seed, count, threads, reach)


def _format(record: Record) -> int:
    return WRITTEN_FORMAT if record.text("kind") in (RANDOM_CODE, GUIDED) else FORMAT


def _experiment(record: Record) -> Experiment:
    channel = channel_of(record, _format(record))
    source = sampled_source(record, channel)
    return Experiment(channel, source, record.whole("length"), record.whole("reads"))


def _test(record: Record) -> ReadsTest:
    search = record.parts(Band) if "band" in record else record.parts(SearchEffort)
    return record.parts(ReadsTest, search=search)


def _check_code(record: Record, threads: int) -> None:
    bits, error, how = record.number("lower_bits"), record.number("error"), _test(record)
    require(0 <= bits < 1e6, "lower_bits is out of range")
    name = record.text("fixed")
    require(name in ("error", "lower_bits"), "fixed must be error or lower_bits")
    if bits == 0 or error == 1:  # one word is never mistaken, and any code errs at most always
        return
    given = _experiment(record), how, {name: record.number(name)}
    if record.text("kind") == RANDOM_CODE:
        evidence = seeded_errors(*given, record.parts(Reach), threads).evidence
    else:
        evidence = partial(densities.code_evidence, seeded_samples(*given, threads))
    require(evidence(bits, error, how.stake) > EVIDENCE, NOT_CONFIRMED)


def _check_information(record: Record, threads: int) -> None:
    experiment, how, cap = _experiment(record), _test(record), record.number("cap")
    bits = record.number("information_lower") * experiment.length
    if bits > 0 or record.text("kind") != GUIDED:
        samples = seeded_samples(experiment, how, {"cap": cap}, threads)
        evidence = densities.information_evidence(samples, bits, cap, how.stake)
        require(bits <= 0 or evidence > EVIDENCE, NOT_CONFIRMED)
    if record.text("kind") != GUIDED:
        _require_estimate(record, *mean_and_error(samples.density / experiment.length))
    elif any(name in record for name in _ESTIMATE + _ESTIMATE_SIZES):
        threshold, nodes, strands = _ESTIMATE_SIZES
        sizes = record.number(threshold), record.whole(nodes), record.whole(strands)
        found = estimate_fields(experiment, *sizes, threads)
        require(found, "its samples give no estimate")
        mean = max(found["information"], record.number("information_lower"))
        error = max(found["standard_error"], record.number("standard_error"))  # for the pruning
        _require_estimate(record, mean, error)


def _require_estimate(record: Record, mean: float, error: float) -> None:
    for name, found in zip(_ESTIMATE, (mean, error), strict=True):
        slack = ESTIMATE_TOLERANCE * error + 1.01 / 10**DECIMALS
        agrees = abs(record.number(name) - found) <= slack
        require(agrees, f"its {name} is not that of its samples, which is {found:.6f}")


def _code(record: Record) -> list[Claim]:
    channel, source, length, reads = _experiment(record)
    error, name = subject_of(record, _format(record)).error, source_name(channel, source)
    subject = CodeSubject(channel, length, error, reads, name)
    return [Claim(CODE_SIZE, subject, "lower", record.number("lower_bits"))]


def _information(record: Record) -> list[Claim]:
    channel, source, length, reads = _experiment(record)
    mean, error = (record.number(name) if name in record else None for name in _ESTIMATE)
    name, is_guided = source_name(channel, source), record.text("kind") == GUIDED
    cap = record.number("cap")
    subject = InformationSubject(channel, length, reads, name, cap, mean, error, is_guided)
    return [Claim(INFORMATION, subject, "lower", record.number("information_lower"))]


_CHANNEL = *COLUMNS, "table", "burst", "first_states", "moves"
_FIELDS = *_CHANNEL, "length", "reads", *SAMPLED_FIELDS, *SearchEffort._fields, "stake", "batches"
_CODE = *_FIELDS, "error", "lower_bits", "fixed"
_ESTIMATE = "information", "standard_error"
_ESTIMATE_SIZES = "estimate_threshold", "estimate_nodes", "estimate_strands"
_INFORMATION = *_FIELDS, "information_lower", "cap", *_ESTIMATE
_GUIDED = *_INFORMATION, *_ESTIMATE_SIZES, "band"
KINDS = [
    CertificateKind("reads_achievability", _CODE, _code, _check_code, risk=RISK),
    CertificateKind("reads_information", _INFORMATION, _information, _check_information, risk=RISK),
    CertificateKind(RANDOM_CODE, (*_CODE, "band", *Reach._fields), _code, _check_code, risk=RISK),
    CertificateKind(GUIDED, _GUIDED, _information, _check_information, risk=RISK),
]
