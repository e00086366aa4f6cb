"""The strands that were ordered, and which of their bases are the payload."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import naming, require
from bdc_capacity.sequencing.bases import BASES, UNKNOWN, encoded, reverse_complement
from bdc_capacity.sequencing.records import SequenceRecord, read_records, sheet_records

MIN_STRANDS = 20  # half are fitted and half scored, and a standard error needs several of each
MIN_PAYLOAD = 24  # a shorter one would match reads by chance
MAX_LENGTH = 2000
SHARED = 0.98  # a base that this share of the strands have is no payload, despite a few controls


class StrandPool(NamedTuple):
    """Each strand is a left primer, a payload, and a right primer.

    Strands are compared in columns. The first half of a strand takes the first columns and its
    second half the last, so that both primers line up whatever the lengths.
    """

    strands: list[str]
    bases: np.ndarray  # [strand, column]: UNKNOWN where a shorter strand has no base
    primers: tuple[int, int]
    shared_bases: int  # between the primers; they carry nothing, and are not counted as payload
    duplicates: int  # references that repeat an earlier one, or its reverse complement

    @property
    def width(self) -> int:
        return self.bases.shape[1]

    def columns(self, strand: int) -> np.ndarray:
        return np.flatnonzero(self.bases[strand] != UNKNOWN)

    def payload(self, strand: int) -> slice:
        return slice(self.primers[0], len(self.strands[strand]) - self.primers[1])

    def payload_length(self, strand: int) -> int:
        return len(self.strands[strand]) - sum(self.primers) - self.shared_bases


def pool_of(references: list[str], primers: tuple[int, int] | None = None) -> StrandPool:
    """The primers are the shared bases at each end, and are at least as long as any given."""
    distinct: dict[str, str] = {}
    for strand in references:
        distinct.setdefault(min(strand, reverse_complement(strand)), strand)
    strands = list(distinct.values())
    require(
        len(strands) >= MIN_STRANDS,
        f"a fit needs at least {MIN_STRANDS} different references, and there are {len(strands)}",
    )
    width, shortest = max(map(len, strands)), min(map(len, strands))
    padded = (x[: len(x) // 2] + "N" * (width - len(x)) + x[len(x) // 2 :] for x in strands)
    bases = encoded("".join(padded)).reshape(-1, width)
    commonest = np.max([(bases == base).sum(axis=0) for base in range(len(BASES))], axis=0)
    left, right = primers or (0, 0)
    varying = np.flatnonzero(commonest < SHARED * len(strands))
    varying = varying[(left <= varying) & (varying < width - right)]
    require(
        len(varying) - (width - shortest) >= MIN_PAYLOAD,
        f"the references differ at {max(len(varying) - (width - shortest), 0)} positions between"
        f" the primers of the shortest, which has {shortest} bases, and a fit needs {MIN_PAYLOAD}",
    )
    left, right = int(varying[0]), width - 1 - int(varying[-1])
    shared = width - left - right - len(varying)
    return StrandPool(strands, bases, (left, right), shared, len(references) - len(strands))


def _reference(record: SequenceRecord) -> str:
    strand = record.sequence
    with naming(f"line {record.line}"):
        require(not record.quality, "this is FASTQ; the references come first and the reads second")
        require(strand, "this reference has no bases")
        require("N" not in strand, f"base {strand.find('N') + 1} is not A, C, G or T")
        require(len(strand) <= MAX_LENGTH, f"a reference may have at most {MAX_LENGTH} bases")
    return strand


def read_references(path: Path) -> list[str]:
    references = []
    for record in read_records(path, sheet_records):
        with naming(path):
            references.append(_reference(record))
    return references


def read_pool(path: Path, primers: tuple[int, int] | None = None) -> StrandPool:
    references = read_references(path)
    with naming(path):
        return pool_of(references, primers)
