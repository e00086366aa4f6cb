"""The sampled certificates for any number of reads and any channel. docs/proof-reads.md.

Each is a confidence limit. Its samples are seeded by all that it states, but for the one number
that is claimed. A stronger claim has less evidence, so it is no help to pick it after the samples.
"""

from typing import Any, NamedTuple

from bdc_capacity.errors import require
from bdc_capacity.numerics.record import Record
from bdc_capacity.proof.any_channel.certificate import channel_fields, channel_of
from bdc_capacity.proof.any_channel.channel import COLUMNS, Channel
from bdc_capacity.proof.claims import CertificateKind, Claim
from bdc_capacity.proof.finite.betting import EVIDENCE, RISK
from bdc_capacity.proof.finite.certificate import (
    CODE_SIZE,
    FORMAT,
    SAMPLED_FIELDS,
    CodeSubject,
    sampled_fields,
    sampled_source,
    seed_of,
    source_name,
    subject_of,
)
from bdc_capacity.proof.reads.densities import (
    Experiment,
    Samples,
    code_evidence,
    draw_samples,
    information_evidence,
    mean_and_error,
)
from bdc_capacity.proof.reads.guess import SearchEffort

INFORMATION = "information"  # the quantity, per symbol, whose subject is an InformationSubject
NOT_CONFIRMED = "the samples do not confirm its claim"
# Another CPU may round in another way, and so prune another node. In standard errors:
ESTIMATE_TOLERANCE = 0.1
LAST_DECIMAL = 1e-6  # of an estimate in a certificate


class ReadsTest(NamedTuple):
    """How a claim is tested. Any choice is sound."""

    search: SearchEffort
    stake: float
    batches: int


class InformationSubject(NamedTuple):
    """It has the estimate too, which is no bound."""

    channel: Channel
    length: int
    reads: int
    source: str
    information: float | None
    standard_error: float | None


def experiment_fields(experiment: Experiment, how: ReadsTest) -> dict[str, Any]:
    """For a certificate."""
    channel, source, length, reads = experiment
    stated = channel_fields(channel) | {"length": length, "reads": reads}
    sizes = how.search._asdict() | {"stake": how.stake, "batches": how.batches}
    return stated | sampled_fields(source) | sizes


def seeded_samples(
    experiment: Experiment, how: ReadsTest, fixed: dict[str, float], threads: int
) -> Samples:
    """`fixed` is the rest of what the certificate fixes before it is sampled."""
    channel, source, length, reads = experiment
    seed = seed_of(channel.row(), *source, length, reads, how, fixed)
    return draw_samples(experiment, how.search, seed, how.batches, threads)


def _experiment(record: Record) -> Experiment:
    channel = channel_of(record, FORMAT)
    source = sampled_source(record, channel)
    return Experiment(channel, source, record.whole("length"), record.whole("reads"))


def _test(record: Record) -> ReadsTest:
    return record.parts(ReadsTest, search=record.parts(SearchEffort))


def _check_code(record: Record, threads: int) -> None:
    bits, error, how = record.number("lower_bits"), subject_of(record).error, _test(record)
    require(0 <= bits < 1e6, "lower_bits is out of range")
    fixed = record.text("fixed")
    require(fixed in ("error", "lower_bits"), "fixed must be error or lower_bits")
    if bits > 0 and error < 1:  # one word is never mistaken, and any code errs at most always
        samples = seeded_samples(_experiment(record), how, {fixed: record.number(fixed)}, threads)
        require(code_evidence(samples, bits, error, how.stake) > EVIDENCE, NOT_CONFIRMED)


def _check_information(record: Record, threads: int) -> None:
    experiment, how, cap = _experiment(record), _test(record), record.number("cap")
    samples = seeded_samples(experiment, how, {"cap": cap}, threads)
    bits = record.number("information_lower") * experiment.length
    confirmed = bits <= 0 or information_evidence(samples, bits, cap, how.stake) > EVIDENCE
    require(confirmed, NOT_CONFIRMED)
    mean, error = mean_and_error(samples.density / experiment.length)
    for name, found in (("information", mean), ("standard_error", error)):
        agrees = abs(record.number(name) - found) <= ESTIMATE_TOLERANCE * error + LAST_DECIMAL
        require(agrees, f"its {name} is not that of its samples, which is {found:.6f}")


def _code(record: Record) -> list[Claim]:
    channel, source, length, reads = _experiment(record)
    error, name = subject_of(record).error, source_name(channel, source)
    subject = CodeSubject(channel, length, error, reads, name)
    return [Claim(CODE_SIZE, subject, "lower", record.number("lower_bits"))]


def _information(record: Record) -> list[Claim]:
    channel, source, length, reads = _experiment(record)
    estimate = record.number("information"), record.number("standard_error")
    subject = InformationSubject(channel, length, reads, source_name(channel, source), *estimate)
    return [Claim(INFORMATION, subject, "lower", record.number("information_lower"))]


_CHANNEL = *COLUMNS, "table", "burst", "first_states", "moves"
_FIELDS = *_CHANNEL, "length", "reads", *SAMPLED_FIELDS, *SearchEffort._fields, "stake", "batches"
_CODE = *_FIELDS, "error", "lower_bits", "fixed"
_INFORMATION = *_FIELDS, "information_lower", "information", "standard_error", "cap"
KINDS = [
    CertificateKind("reads_achievability", _CODE, _code, _check_code, risk=RISK),
    CertificateKind("reads_information", _INFORMATION, _information, _check_information, risk=RISK),
]
