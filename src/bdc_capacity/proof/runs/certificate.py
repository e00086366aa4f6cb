"""The certificate of a lower bound from a Markov source of run lengths."""

import numpy as np

from bdc_capacity.numerics.record import Record
from bdc_capacity.proof.claims import RATE, CertificateKind, Claim, ratio_claim, require_claim
from bdc_capacity.proof.envelope import rate_anchor
from bdc_capacity.proof.runs.bound import runs_lower
from bdc_capacity.proof.runs.witness import Cuts, RunSource
from bdc_capacity.proof.theorem4.channel import RepeatChannel

METHOD = "runs"


def _claims(record: Record) -> list[Claim]:
    key, rate = (METHOD, record.text("channel"), record.number("parameter")), record.number("lower")
    return [Claim(RATE, key, "lower", rate), ratio_claim("lower", rate_anchor(*key, rate))]


def run_source_of(record: Record) -> tuple[RunSource, RepeatChannel]:
    source = RunSource(record.array("lengths", np.int64), record.array("transition", dimensions=2))
    return source, RepeatChannel(record.text("channel"), record.number("parameter"))


def _check(record: Record, threads: int) -> None:
    cuts = record.parts(Cuts, behind=record.array("behind"), ahead=record.array("ahead"))
    require_claim(record, "lower", runs_lower(*run_source_of(record), cuts, threads))


_FIELDS = "channel", "parameter", "lower", *RunSource._fields, *Cuts._fields
_LABELS = {"settings": r"\{('(symbols|steps|seed|grid)': \d+(, )?)*\}"}
KINDS = [CertificateKind("runs", _FIELDS, _claims, _check, _LABELS, METHOD)]
