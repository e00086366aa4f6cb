"""The certificate of a lower bound on C(d) from a Markov source of bits."""

from functools import lru_cache

import numpy as np

from bdc_capacity.numerics.record import Record
from bdc_capacity.proof.blocks.inputs import row_entropies_by_flips
from bdc_capacity.proof.claims import RATE, CertificateKind, Claim, ratio_claim, require_claim
from bdc_capacity.proof.envelope import rate_anchor
from bdc_capacity.proof.finite_state.bound import BitSourceSizes, witness_lower
from bdc_capacity.proof.finite_state.source import BitSource

METHOD = "finite-state"
# Sources at different d share their row entropies. Up to this block they fit in a gigabyte.
LONGEST_SHARED_BLOCK = 22
_shared_row_entropies = lru_cache(maxsize=2 * LONGEST_SHARED_BLOCK)(row_entropies_by_flips)


def _claims(record: Record) -> list[Claim]:
    key, rate = (METHOD, "deletion", record.number("d")), record.number("lower")
    return [Claim(RATE, key, "lower", rate), ratio_claim("lower", rate_anchor(*key, rate))]


def _check(record: Record, threads: int) -> None:
    source = BitSource(record.array("successor", np.int64, 2), record.array("flip"))
    sizes = record.parts(BitSourceSizes)
    rows = _shared_row_entropies if sizes.block <= LONGEST_SHARED_BLOCK else row_entropies_by_flips
    require_claim(record, "lower", witness_lower(source, record.number("d"), sizes, threads, rows))


_FIELDS = "d", "lower", "successor", "flip", *BitSourceSizes._fields
KINDS = [CertificateKind("source", _FIELDS, _claims, _check, methods=METHOD)]
