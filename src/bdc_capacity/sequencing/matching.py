"""Which strand a read came from: chains of shared k-mers name candidates, and alignment decides.

Only *telling* bases count, which are those of the payload that the source does not predict. So
primers make no read look like a strand, however many pairs of them the pool has.
"""

import math
from typing import NamedTuple

import numpy as np
from Bio.Align import Alignment, PairwiseAligner

from bdc_capacity.numerics.jit import kernel
from bdc_capacity.sequencing.bases import UNKNOWN, encoded, reverse_complement
from bdc_capacity.sequencing.source import PoolSource

PREDICTED = 0.7  # a base to which the source gives this probability is not telling
SHORTEST_KMER, LONGEST_KMER = 7, 24
MAX_OWNERS = 32  # a k-mer that occurs more often says little, and would drown an index
# So many strands are aligned. If one fits well, up to MAX_OWNERS are, as an index alone may differ.
CANDIDATES = 4
PLACE_BITS = 11  # a place is a strand's number, followed by a position in so many bits
SURE_VOTES = 40  # with this many, and twice those of any other, a candidate needs no alignment
# Scores are bits of evidence against an unrelated read, if a fifth of the bases are in error.
MATCH, MISMATCH = 1.66, -3.0
_ALIGNER = PairwiseAligner(mode="local", match_score=MATCH, mismatch_score=MISMATCH, wildcard="N")
_ALIGNER.open_insertion_score, _ALIGNER.extend_insertion_score = -4.0, -2.0
_ALIGNER.open_deletion_score, _ALIGNER.extend_deletion_score = -4.5, -0.8
STRIDES = 6, 1  # every sixth k-mer is enough to be sure of most reads
MARGIN = 8  # a match has so many bits more than the best of all places would have by chance
SHORTEST_READ, PRIMER_KMER = 20, 10
TOO_SHORT, AMBIGUOUS = "too short", "as near to two strands"
ONLY_PRIMER, UNRELATED = "with a primer but no known payload", "like no reference"


class Match(NamedTuple):
    strand: int
    is_reversed: int


class _Index(NamedTuple):
    """The k-mers with the hash h end at places[starts[h] : starts[h + 1]]."""

    k: int
    starts: np.ndarray
    places: np.ndarray


@kernel
def _hash_kmers(bases: np.ndarray, k: int, size: int, hashes: np.ndarray) -> None:
    """Of the k-mer that ends at each base, below a power of 2; that `size` itself if none does."""
    kmer = known = 0
    for at, base in enumerate(bases):
        known = 0 if base == UNKNOWN else known + 1
        kmer = (4 * kmer + (base & 3)) & ((1 << 2 * k) - 1)
        hashes[at] = (kmer * 0x1E3779B97F4A7C15 >> 32) & (size - 1) if known >= k else size


@kernel
def _vote(
    hashes: np.ndarray, stride: int, index: _Index, chains: np.ndarray, found: np.ndarray
) -> int:
    """From a row of hashes for each orientation, fill so many rows with votes, strand and side.

    A k-mer votes for the bases that it adds to a chain along nearly one diagonal. `chains` is
    scratch space, with the votes, read position and diagonal of each strand, and a list of those
    that have votes.
    """
    votes, latest, diagonals, voted = chains[0], chains[1], chains[2], chains[3]
    count = 0
    for side, row in enumerate(hashes):
        listed = 0
        for at in range(0, len(row), stride):
            start, stop = index.starts[row[at]], index.starts[row[at] + 1]
            for entry in range(start, stop if stop - start <= MAX_OWNERS else start):
                strand, place = index.places[entry] >> PLACE_BITS, index.places[entry]
                diagonal, step = place % (1 << PLACE_BITS) - at, at - latest[strand]
                if votes[strand] == 0:
                    votes[strand], voted[listed] = 1, strand
                    listed += 1
                elif 6 * abs(diagonal - diagonals[strand]) <= step:
                    votes[strand] += min(step, index.k)
                latest[strand], diagonals[strand] = at, diagonal
        for strand in voted[:listed]:
            found[count, 0], found[count, 1], found[count, 2] = votes[strand], strand, side
            votes[strand], count = 0, count + 1
    return count


class ReadMatcher:
    def __init__(self, source: PoolSource):
        self.pool = pool = source.pool
        self._chains = np.zeros((4, len(pool.strands)), np.int32)
        self._found = np.empty((2 * len(pool.strands), 3), np.int32)
        packed = np.full((len(pool.strands), pool.width + 1), UNKNOWN, np.uint8)
        self.telling, bits = np.zeros(packed.shape, bool), 0.0
        for number, strand in enumerate(pool.strands):
            packed[number, : len(strand)] = encoded(strand)
            probabilities = source.probabilities(number)[pool.payload(number)]
            self.telling[number, pool.payload(number)] = probabilities < PREDICTED
            bits -= np.log2(probabilities).sum()
        self.bits = math.log2(self.telling.sum() + 1)  # to name a place in the pool
        # A k-mer occurs in the pool about four times by chance.
        per_base = bits / sum(map(pool.payload_length, range(len(packed))))
        k = min(max(math.ceil((self.bits - 2) / per_base), SHORTEST_KMER), LONGEST_KMER)
        self.size, hashes = 2 << math.ceil(self.bits), np.empty(packed.size, np.int32)
        _hash_kmers(packed.ravel(), k, self.size, hashes)
        places = np.flatnonzero(hashes < self.size)
        starts = np.cumsum(np.bincount(hashes[places] + 1, minlength=self.size + 2))
        strands, ends = np.divmod(places[hashes[places].argsort(kind="stable")], pool.width + 1)
        self.index = _Index(k, starts.astype(np.uint32), strands << PLACE_BITS | ends)
        first, (left, right) = pool.strands[0], pool.primers
        inner = first[left - PRIMER_KMER : left], first[len(first) - right :][:PRIMER_KMER]
        self.primers = [
            y for x in inner if len(x) == PRIMER_KMER for y in (x, reverse_complement(x))
        ]

    def corners(self, strand: int, read: str) -> np.ndarray:
        """Of the best local alignment: a row of positions in the strand, and one in the read."""
        if (start := read.find(letters := self.pool.strands[strand])) >= 0:
            return np.array([[0, len(letters)], [start, start + len(letters)]])
        return next(iter(_ALIGNER.align(letters, read))).coordinates

    def match(self, read: str) -> Match | str:
        """The strand, or else the reason why there is none."""
        if len(read) < SHORTEST_READ:
            return TOO_SHORT
        sides, hashes = (read, reverse_complement(read)), np.empty((2, len(read)), np.int32)
        for side, row in zip(sides, hashes, strict=True):
            _hash_kmers(encoded(side), self.index.k, self.size, row)
        for stride in STRIDES:
            found = self._found[: _vote(hashes, stride, self.index, self._chains, self._found)]
            most = found[:, 0].max(initial=0)
            found = found[2 * found[:, 0] > most]
            if most >= SURE_VOTES and len(found) == 1:
                return Match(*found[0, 1:].tolist())
        ranked = found[np.argsort(-found[:, 0], kind="stable")[:MAX_OWNERS], 1:].tolist()
        if ranked and (match := self._nearest([Match(*x) for x in ranked], sides)):
            return match
        return ONLY_PRIMER if any(primer in read for primer in self.primers) else UNRELATED

    def _nearest(self, candidates: list[Match], sides: tuple[str, str]) -> Match | str | None:
        """Equals are rivals only for one part of the read, which may hold several strands."""
        strands, scores, most = self.pool.strands, dict[Match, float](), 0.0
        for each in candidates:
            letters = strands[each.strand]
            if len(scores) < CANDIDATES or most > MATCH * len(letters) / 2:
                scores[each] = round(_ALIGNER.score(letters, sides[each.is_reversed]), 6)
                most = max(most, scores[each])
        if most < MARGIN:
            return None
        equals = [each for each, score in scores.items() if score == most]
        best, read = equals[0], sides[equals[0].is_reversed]
        alignment = next(iter(_ALIGNER.align(strands[best.strand], read)))
        if not self._is_evidence(best.strand, alignment):
            return None
        part = read[slice(*alignment.coordinates[1, [0, -1]])]
        rivals = (_ALIGNER.score(strands[x.strand], part) for x in equals[1:])
        return AMBIGUOUS if max(rivals, default=0) > most - 1e-6 else best

    def span(self, match: Match, read: str) -> list[int]:
        """Where the best alignment starts and stops in the read, as it came."""
        if match.is_reversed:
            ends = len(read) - self.corners(match.strand, reverse_complement(read))[1, [-1, 0]]
            return [*map(int, ends)]
        return [*map(int, self.corners(match.strand, read)[1, [0, -1]])]

    def _is_evidence(self, strand: int, alignment: Alignment) -> bool:
        """Whether its telling bases agree by more than chance. A strand with few needs less."""
        (sent, seen), places = (encoded(row) for row in alignment), alignment.indices
        in_gap = (places < 0).any(axis=0)
        counts = self.telling[strand, np.maximum.accumulate(places[0])] & (seen != UNKNOWN)
        counts &= ~(in_gap & np.roll(in_gap, 1))  # a gap of any length is one mismatch
        score = min(np.where(sent == seen, MATCH, MISMATCH)[counts].sum(), alignment.score)
        by_chance = self.bits + math.log2(len(alignment.query)) + MARGIN
        return score >= min(by_chance, 0.7 * MATCH * self.telling[strand].sum())
