"""The certificate of a lower bound on C(d) from a Markov source of bits."""

import numpy as np

from bdc_capacity.numerics.record import Record
from bdc_capacity.proof.claims import RATE, CertificateKind, Claim, ratio_claim, require_claim
from bdc_capacity.proof.envelope import rate_anchor
from bdc_capacity.proof.finite_state.bound import finite_state_lower
from bdc_capacity.proof.finite_state.witness import BitSource, BitSourceSizes

METHOD = "finite-state"


def _claims(record: Record) -> list[Claim]:
    key, rate = (METHOD, "deletion", record.number("d")), record.number("lower")
    return [Claim(RATE, key, "lower", rate), ratio_claim("lower", rate_anchor(*key, rate))]


def bit_source_of(record: Record) -> BitSource:
    return BitSource(record.array("successor", np.int64, 2), record.array("flip"))


def _check(record: Record, threads: int) -> None:
    witness = bit_source_of(record), record.number("d"), record.parts(BitSourceSizes)
    require_claim(record, "lower", finite_state_lower(*witness, threads, keeps_rows=True))


_FIELDS = "d", "lower", *BitSource._fields, *BitSourceSizes._fields
KINDS = [CertificateKind("source", _FIELDS, _claims, _check, methods=METHOD)]
