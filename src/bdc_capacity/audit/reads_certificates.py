"""The sampled certificates for any number of reads and any channel. docs/proof-reads.md.

Each is a confidence limit. Its samples are seeded by all that it states, but for the one number
that is claimed. A stronger claim has less evidence, so it is no help to pick it after the samples.
"""

from typing import Any, NamedTuple

from bdc_capacity.audit import any_channel
from bdc_capacity.audit.family import CertificateKind
from bdc_capacity.audit.finite_certificates import (
    LEDGER,
    SAMPLED_FIELDS,
    CodeSubject,
    sampled_fields,
    sampled_source,
    seed_of,
    source_name,
    subject_of,
)
from bdc_capacity.audit.ledger import Ledger
from bdc_capacity.errors import require
from bdc_capacity.proof.any_channel.channel import COLUMNS, Channel
from bdc_capacity.proof.finite.betting import EVIDENCE, RISK
from bdc_capacity.proof.reads.densities import (
    Experiment,
    Samples,
    code_evidence,
    draw_samples,
    information_evidence,
    mean_and_error,
)
from bdc_capacity.proof.reads.guess import SearchEffort
from bdc_capacity.results import FINITE_DIGITS, FINITE_FORMAT, INFORMATION
from bdc_capacity.store.archive import Record

NOT_CONFIRMED = "the samples do not confirm its claim"
# Another CPU may round in another way, and so prune another node. In standard errors:
ESTIMATE_TOLERANCE = 0.1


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
    information: float
    standard_error: float


def experiment_fields(experiment: Experiment, how: ReadsTest) -> dict[str, Any]:
    """For a certificate."""
    channel, source, length, reads = experiment
    stated = any_channel.channel_fields(channel) | {"length": length, "reads": reads}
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
    channel = any_channel.channel_of(record, FINITE_FORMAT)
    source = sampled_source(record, channel)
    return Experiment(channel, source, record.whole("length"), record.whole("reads"))


def _test(record: Record) -> ReadsTest:
    search = SearchEffort(record.number("threshold"), record.whole("nodes"), record.number("doubt"))
    return ReadsTest(search, record.number("stake"), record.whole("batches"))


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
        agrees = abs(record.number(name) - found) <= ESTIMATE_TOLERANCE * error + 10**-FINITE_DIGITS
        require(agrees, f"its {name} is not that of its samples, which is {found:.6f}")


def _claim_code(record: Record, claims: Ledger) -> None:
    channel, source, length, reads = _experiment(record)
    error, name = subject_of(record).error, source_name(channel, source)
    subject = CodeSubject(channel, length, error, reads, name)
    claims.add_bound(LEDGER, subject, "lower", record.number("lower_bits"))


def _claim_information(record: Record, claims: Ledger) -> None:
    channel, source, length, reads = _experiment(record)
    estimate = record.number("information"), record.number("standard_error")
    subject = InformationSubject(channel, length, reads, source_name(channel, source), *estimate)
    claims.add_bound(INFORMATION, subject, "lower", record.number("information_lower"))


_CHANNEL = *COLUMNS, "table", "burst", "first_states", "moves"
_FIELDS = *_CHANNEL, "length", "reads", *SAMPLED_FIELDS, *SearchEffort._fields, "stake", "batches"
KINDS = [
    CertificateKind(
        name="reads_achievability",
        format=FINITE_FORMAT,
        fields=(*_FIELDS, "error", "lower_bits", "fixed"),
        check=_check_code,
        claim=_claim_code,
        risk=RISK,
    ),
    CertificateKind(
        name="reads_information",
        format=FINITE_FORMAT,
        fields=(*_FIELDS, "information_lower", "information", "standard_error", "cap"),
        check=_check_information,
        claim=_claim_information,
        risk=RISK,
    ),
]
