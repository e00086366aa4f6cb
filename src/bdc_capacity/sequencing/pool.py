"""The strands that were ordered, and which of their bases carry information."""

import logging
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import naming, require
from bdc_capacity.sequencing.bases import BASES, encoded, reverse_complement
from bdc_capacity.sequencing.records import SequenceRecord, read_records

log = logging.getLogger(__name__)

MIN_STRANDS = 20  # half are fitted and half scored, and a standard error needs several of each
MIN_PAYLOAD = 24  # a shorter one would match reads by chance
MAX_LENGTH = 2000
# A position is far from uniform if one base has this share. In 20 uniform strands that happens at
# one position in eight million.
DOMINANT_SHARE = 0.85
SWAPPED = "the references come first and the reads second"


class StrandPool(NamedTuple):
    """Strands of one length. Each is the left primer, its payload, and the right primer."""

    strands: list[str]
    payload: slice
    consensus: str  # the base that all strands have at each position, or N where they differ

    @property
    def left_primer(self) -> str:
        return self.consensus[: self.payload.start]

    @property
    def right_primer(self) -> str:
        return self.consensus[self.payload.stop :]

    @property
    def span(self) -> int:
        """The bases between the primers."""
        return self.payload.stop - self.payload.start

    @property
    def payload_length(self) -> int:
        """Those of them that can carry information, because the strands differ there."""
        return self.consensus[self.payload].count("N")


def _require_strand(record: SequenceRecord, first: SequenceRecord, seen: dict[str, int]) -> None:
    strand = record.sequence
    require(not record.is_fastq, f"this is FASTQ, which holds reads; {SWAPPED}")
    require(strand, "this reference has no bases")
    require("N" not in strand, f"base {strand.find('N') + 1} of this reference is not A, C, G or T")
    require(len(strand) <= MAX_LENGTH, f"a reference may have at most {MAX_LENGTH} bases")
    require(
        len(strand) == len(first.sequence),
        f"this reference has {len(strand)} bases, and that of line {first.line} has"
        f" {len(first.sequence)}; fit each length on its own (or, if these are reads: {SWAPPED})",
    )
    for twin, how in (
        (strand, "the same as"),
        (reverse_complement(strand), "the reverse complement of"),
    ):
        require(
            twin not in seen,
            f"this reference is {how} that of line {seen.get(twin)}, so their reads cannot be"
            " told apart; remove one",
        )


def _read_strands(path: Path) -> list[str]:
    seen: dict[str, int] = {}
    first = None
    for record in read_records(path):
        first = first or record
        with naming(f"{path}: line {record.line}"):
            _require_strand(record, first, seen)
        seen[record.sequence] = record.line
    return list(seen)


def pool_of(strands: list[str], primers: tuple[int, int] | None = None) -> StrandPool:
    """The primers are the bases at each end that all strands share, unless their lengths are given.

    Given lengths may cover more than that, such as an index, or the primers of several files.
    """
    require(
        len(strands) >= MIN_STRANDS,
        f"a fit needs at least {MIN_STRANDS} references, and there are {len(strands)}",
    )
    bases = encoded("".join(strands)).reshape(len(strands), -1)
    commonest = np.max([(bases == base).sum(axis=0) for base in range(len(BASES))], axis=0)
    left, right = primers or (0, 0)
    varying = np.flatnonzero(commonest < len(strands))
    varying = varying[(left <= varying) & (varying < bases.shape[1] - right)]
    require(
        len(varying) >= MIN_PAYLOAD,
        f"the references differ at {len(varying)} positions between their primers,"
        f" and a fit needs {MIN_PAYLOAD}",
    )
    if skewed := np.count_nonzero(commonest[varying] >= DOMINANT_SHARE * len(strands)):
        log.warning(
            "at %d positions of the payload most references have the same base, so they are not"
            " uniform; if these are primers or an index at the ends, --primers leaves them out",
            skewed,
        )
    payload = slice(int(varying[0]), int(varying[-1]) + 1)
    consensus = "".join(np.where(commonest == len(strands), list(strands[0]), "N"))
    return StrandPool(strands, payload, consensus)


def read_pool(path: Path, primers: tuple[int, int] | None = None) -> StrandPool:
    strands = _read_strands(path)
    with naming(path):
        return pool_of(strands, primers)
