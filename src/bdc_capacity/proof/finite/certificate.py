"""What a claim on codes of a finite length speaks of, and the kind `finite_achievability`.

It says that some code with at most the error probability has at least 2^lower_bits words. That is
sampled, and not proved. proof/reads/certificate.py has the sampled kinds that are written.
"""

import hashlib
import json
from typing import Any, NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.record import Record
from bdc_capacity.proof.claims import CertificateKind, Claim
from bdc_capacity.proof.finite.achievability import Sampling, passes_test, stratified_samples
from bdc_capacity.proof.finite.betting import RISK
from bdc_capacity.proof.finite.draws import CodeSource, require_source, uniform_code_source
from bdc_capacity.proof.general.certificate import channel_of
from bdc_capacity.proof.general.channel import COLUMNS, Channel

FORMAT = 4
CODE_SIZE = "code size"  # the quantity, in bits, whose subject is a CodeSubject
NOT_CONFIRMED = "the samples do not confirm its claim"
_FIELDS = *COLUMNS, "table", "length", "error"
SAMPLED_FIELDS = "standard", "risk", *CodeSource._fields


class CodeSubject(NamedTuple):
    channel: Channel
    length: int
    error: float
    reads: int = 1
    source: str = ""  # the `source_name` of a random code; a converse holds for every code


def subject_of(record: Record, format: int = FORMAT) -> CodeSubject:
    """For one read."""
    channel = channel_of(record, format)
    require(0 <= record.number("error") <= 1, "error is not a probability")
    return CodeSubject(channel, record.whole("length"), record.number("error"))


def seed_of(*parts: Any) -> bytes:
    return hashlib.sha256(json.dumps(parts, default=np.ndarray.tolist).encode()).digest()


def source_name(channel: Channel, source: CodeSource) -> str:
    """For the column `source`: "uniform", or "markov" and a hash of the source."""
    uniform = uniform_code_source(channel)
    same_moves = np.array_equal(source.successor, uniform.successor)
    if same_moves and np.array_equal(source.probabilities(), uniform.probabilities()):
        return "uniform"
    return f"markov {seed_of(*source).hex()[:16]}"


def sampled_source(record: Record, channel: Channel) -> CodeSource:
    """Of a sampled certificate, which must say that it is one."""
    require(record.text("standard") == "sampled", "it must say that it is sampled")
    require(record.number("risk") >= RISK, f"its risk is {RISK:g}, and it states less")
    source = CodeSource(*(record.array(name, np.int64, 2) for name in CodeSource._fields))
    require_source(source, channel)
    return source


def sampled_fields(source: CodeSource) -> dict[str, Any]:
    return {"standard": "sampled", "risk": RISK, **source._asdict()}


def _check_achievability(record: Record, threads: int) -> None:
    """Its seed depends on its whole claim and witness."""
    (channel, length, error, *_), bits = subject_of(record), record.number("lower_bits")
    source = sampled_source(record, channel)
    how = record.parts(Sampling, strata=record.array("strata", np.int64))
    if bits > 0 and error < 1:  # one word is never mistaken, and any code errs at most always
        seed = seed_of(channel.row(), length, error, bits, *source, *how)
        samples = stratified_samples(channel, source, length, bits, how, seed)
        require(passes_test(samples, error, how, threads), NOT_CONFIRMED)


def _achievability(record: Record) -> list[Claim]:
    subject = subject_of(record)
    source = source_name(subject.channel, sampled_source(record, subject.channel))
    return [Claim(CODE_SIZE, subject._replace(source=source), "lower", record.number("lower_bits"))]


_LOWER = *_FIELDS, "lower_bits", *SAMPLED_FIELDS, *Sampling._fields
KINDS = [
    CertificateKind(
        "finite_achievability", _LOWER, _achievability, _check_achievability, risk=RISK
    ),
]
