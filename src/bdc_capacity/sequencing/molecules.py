"""One pass over the reads, which counts them all and keeps a sample of molecules of bounded size.

Each strand keeps the reads whose names have the least hashes. So mates, which share a name, meet
wherever they stand in the files.
"""

import bisect
import hashlib
import logging
import random
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
from Bio.Align import PairwiseAligner

from bdc_capacity.sequencing.bases import reverse_complement
from bdc_capacity.sequencing.matching import Match, ReadMatcher
from bdc_capacity.sequencing.records import SequenceRecord

log = logging.getLogger(__name__)

KEPT_PER_STRAND = 26  # enough for the 8 molecules that can be scored, even with three reads each
KEPT_IN_SMALL_POOL = 20_000  # a pool with few strands keeps more of each, up to this many in all
FLANK = 64  # a long read keeps one to two times this many bases on either side of its strand
MIN_OVERLAP = 10  # the score from which mates are merged
FORWARD, REVERSED, MERGED = KINDS = range(3)  # the kinds of reads, whose ends may differ
# A name and the number of a mate, as in "x/1", "x 1:N:0" and the archives' "SRR7.5.1".
_MATE = re.compile(r"(\S+)(?:/|\s+(?=\d:))([12])(?![\w/])|([SED]RR\d+\.\d+)\.([12])\b")
_DUPLEX = re.compile(r"[\w-]+;[\w-]+")  # the names of both parents
_OVERLAP = PairwiseAligner(
    match_score=1, mismatch_score=-1.5, open_gap_score=-4, extend_gap_score=-2, end_gap_score=0
)


class Read(NamedTuple):
    """In the orientation of its strand."""

    bases: str
    quality: str
    kind: int
    mate: str = ""
    is_cut: bool = False  # whether it was cut out of a longer read, with the help of its strand

    def trust(self, at: int) -> tuple[bool, str]:
        return self.bases[at] != "N", self.quality[at : at + 1]


Molecule = tuple[Read, ...]


class _Entry(NamedTuple):
    key: bytes  # the hash of the name
    draw: float  # orders the reads of one name
    read: Read | None  # None says that the name is that of a parent of a duplex read


class MoleculeSample(NamedTuple):
    reads: int
    unmatched: Counter[str]  # by the reason
    coverage: np.ndarray  # the molecules of each strand; estimated where not all reads were kept
    molecules: dict[int, list[Molecule]]  # of each chosen strand, in random order


def _name_and_mate(title: str) -> tuple[str, str]:
    found = _MATE.match(title)
    return (found[1] or found[3], found[2] or found[4]) if found else (title.split()[0], "")


def _oriented(record: SequenceRecord, part: slice, match: Match) -> Read:
    bases, quality = record.sequence[part], record.quality[part]
    if match.is_reversed:
        return Read(reverse_complement(bases), quality[::-1], REVERSED)
    return Read(bases, quality, FORWARD)


def _strands_in(record: SequenceRecord, matcher: ReadMatcher) -> Iterator[tuple[int, Read] | str]:
    """Each strand in a read with its part of the read, and the reason for any part without one.

    A read with room for two strands is searched in windows, and again on both sides of each find.
    """
    width, pending = matcher.pool.width, [(0, len(record.sequence))]
    while pending:
        start, stop = pending.pop()
        window = slice(start, min(stop, start + 4 * width))
        if isinstance(match := matcher.match(record.sequence[window]), str):
            pending += [(window.stop - width, stop)] * (window.stop < stop)
            yield match
        elif len(record.sequence) < 1.7 * (length := len(matcher.pool.strands[match.strand])):
            yield match.strand, _oriented(record, window, match)
        else:
            first, last = (start + x for x in matcher.span(match, record.sequence[window]))
            pending += [(start, first)] * (first - start > 0.7 * length)
            if window.stop < stop and first > start + 2 * width:  # the window may have cut it off
                pending.append((first, stop))
                continue
            pending += [(last, stop)] * (stop - last > 0.7 * length)
            size = len(record.sequence)
            before, after = (max(x // FLANK - 1, 0) * FLANK for x in (first, size - last))
            read = _oriented(record, slice(before, size - after), match)
            yield match.strand, read._replace(is_cut=before + after > 0)


def _molecules(entries: list[_Entry], by_name: bool) -> list[Molecule]:
    """Two reads of one name are mates, if their numbers or their orientations differ."""
    found: list[Molecule] = []
    for _, group in groupby(entries, lambda x: x.key):
        reads = [entry.read for entry in group]
        if all(reads):
            named = sorted(filter(None, reads), key=lambda x: x.mate)
            are_mates = by_name and len(named) == len({(x.kind, x.mate) for x in named}) == 2
            found += [tuple(named)] if are_mates else [(read,) for read in named]
    return found


def _names_are_of_molecules(kept: Iterable[list[_Entry]]) -> bool:
    """They are not if many reads share a name, an orientation and a mate's number."""
    reads = Counter((x.key, x.read.kind, x.read.mate) for each in kept for x in each if x.read)
    return len(reads) > 0.9 * reads.total()


def sample_molecules(
    matcher: ReadMatcher, records: Iterable[SequenceRecord], chosen: list[int], seed: int
) -> MoleculeSample:
    kept: dict[int, list[_Entry]] = {strand: [] for strand in chosen}
    size, rng = max(KEPT_PER_STRAND, KEPT_IN_SMALL_POOL // len(kept)), random.Random(seed)
    offered, unmatched, total = np.zeros(len(matcher.pool.strands)), Counter[str](), 0

    def offer(strand: int, name: str, read: Read | None) -> None:
        offered[strand] += 1
        if strand in kept:
            key = hashlib.blake2b(f"{seed} {name}".encode(), digest_size=8).digest()
            bisect.insort(kept[strand], _Entry(key, rng.random(), read))
            del kept[strand][size:]

    for total, record in enumerate(records, 1):
        if total % 1000 == 0:
            log.debug("matching read %s", f"{total:,}")
        found = list(_strands_in(record, matcher))
        matches = [each for each in found if not isinstance(each, str)]
        unmatched.update([] if matches else [str(found[0])])
        name, mate = _name_and_mate(record.title or f"#{total}")
        for strand, read in [] if "dx:i:-1" in record.title else matches:
            offer(strand, name, read._replace(mate=mate))
            for parent in name.split(";") if _DUPLEX.fullmatch(name) else []:
                offer(strand, parent, None)

    by_name, molecules = _names_are_of_molecules(kept.values()), {}
    for strand, entries in kept.items():
        if offered[strand] > size and entries[0].key != entries[-1].key:
            entries[:] = [x for x in entries if x.key != entries[-1].key]  # its mate may be gone
        molecules[strand] = _molecules(entries, by_name)
    per_entry = sum(map(len, molecules.values())) / max(sum(map(len, kept.values())), 1)
    coverage = np.where(offered > 0, np.maximum(offered * (per_entry or 1), 1), 0)
    for strand, entries in kept.items():
        if len(entries) == offered[strand]:
            coverage[strand] = len(molecules[strand])
    return MoleculeSample(total, unmatched, coverage, molecules)


def merged(molecule: Molecule) -> Molecule:
    """Mates that overlap become one read, without the help of their strand.

    Where they differ, the base of higher quality is taken, or N if there is none.
    """
    if len(molecule) == 1:
        return molecule
    first, second = molecule
    alignment = next(iter(_OVERLAP.align(first.bases, second.bases)))
    if alignment.score < MIN_OVERLAP:
        return molecule
    in_first, in_second = alignment.indices.tolist()
    start, stop = in_first.index(0), in_first.index(len(first.bases) - 1)
    bases = []
    for column, (i, j) in enumerate(zip(in_first, in_second, strict=True)):
        if i < 0:  # within the first mate, its own alignment stands
            bases.append("" if start < column < stop else second.bases[j])
        elif j < 0 or first.bases[i] == second.bases[j]:
            bases.append(first.bases[i])
        else:
            one, other = first.trust(i), second.trust(j)
            bases.append(
                "N" if one == other else first.bases[i] if one > other else second.bases[j]
            )
    return (Read("".join(bases), "", MERGED, is_cut=first.is_cut or second.is_cut),)
