"""Which strand a read came from: chains of shared k-mers name candidates, and alignment decides.

Only *telling* bases count, which are those of the payload that the source does not predict. So
primers make no read look like a strand, however many pairs of them the pool has.
"""

import math
from typing import NamedTuple

import numpy as np
from Bio.Align import PairwiseAligner, substitution_matrices
from scipy.ndimage import maximum_filter1d

from bdc_capacity.numerics.jit import kernel
from bdc_capacity.sequencing.bases import UNKNOWN, encoded, reverse_complement
from bdc_capacity.sequencing.source import PoolSource

PREDICTED = 0.7  # a base to which the source gives this probability is not telling
SHORTEST_KMER, LONGEST_KMER = 7, 24
MAX_OWNERS = 256  # a k-mer that occurs more often says little, and would take long to count
MAX_CANDIDATES = 4
PLACE_BITS = 11  # a place is a strand's number, followed by a position in so many bits
SURE_VOTES = 40  # with this many, and twice those of any other, a candidate needs no alignment
# Scores are bits of evidence against an unrelated read, if a fifth of the bases are in error.
TELLING, UNTELLING, MISMATCH = 1.66, 0.1, -3.0
INSERTION, DELETION = (-4.0, -2.0), (-4.5, -0.8)  # the first base, and each further one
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


def _aligner() -> PairwiseAligner:
    """A base that is not telling is written in lower case."""
    scores = substitution_matrices.Array("ACGTNacgt", 2, np.full((9, 9), MISMATCH))
    for base in "ACGT":
        scores[base, base], scores[base.lower(), base] = TELLING, UNTELLING
        scores[base, "N"] = scores[base.lower(), "N"] = 0
    aligner = PairwiseAligner(mode="local", substitution_matrix=scores)
    aligner.open_insertion_score, aligner.extend_insertion_score = INSERTION
    aligner.open_deletion_score, aligner.extend_deletion_score = DELETION
    return aligner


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
    hashes: np.ndarray, stride: int, index: _Index, chains: np.ndarray, best: np.ndarray
) -> None:
    """From a row of hashes for each orientation, rank in `best` the votes and fields of matches.

    A k-mer votes for the bases that it adds to a chain along nearly one diagonal. `chains` is
    scratch space, with the votes, read position and diagonal of each strand, and a list of those
    that have votes.
    """
    votes, latest, diagonals, voted = chains[0], chains[1], chains[2], chains[3]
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
            rank = len(best) - 1  # the last row is spare
            while rank and best[rank - 1, 0] < votes[strand]:
                for field in range(3):
                    best[rank, field] = best[rank - 1, field]
                rank -= 1
            best[rank, 0], best[rank, 1], best[rank, 2] = votes[strand], strand, side
            votes[strand] = 0


class ReadMatcher:
    def __init__(self, source: PoolSource):
        self.pool = pool = source.pool
        self.aligner, self._chains = _aligner(), np.zeros((4, len(pool.strands)), np.int32)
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
        tells = maximum_filter1d(
            self.telling.ravel(), k, origin=(k - 1) // 2
        )  # any base of a k-mer
        places = np.flatnonzero(tells & (hashes < self.size))
        starts = np.cumsum(np.bincount(hashes[places] + 1, minlength=self.size + 2))
        strands, ends = np.divmod(places[hashes[places].argsort(kind="stable")], pool.width + 1)
        self.index = _Index(k, starts.astype(np.uint32), strands << PLACE_BITS | ends)
        first, (left, right) = pool.strands[0], pool.primers
        inner = first[left - PRIMER_KMER : left], first[len(first) - right :][:PRIMER_KMER]
        self.primers = [
            y for x in inner if len(x) == PRIMER_KMER for y in (x, reverse_complement(x))
        ]

    def _marked(self, strand: int) -> str:
        letters = np.frombuffer(self.pool.strands[strand].encode(), np.uint8)
        return (
            np.where(self.telling[strand, : len(letters)], letters, letters + 32).tobytes().decode()
        )

    def corners(self, strand: int, read: str) -> np.ndarray:
        """Of the best local alignment: a row of positions in the strand, and one in the read."""
        if (start := read.find(letters := self.pool.strands[strand])) >= 0:
            return np.array([[0, len(letters)], [start, start + len(letters)]])
        return next(iter(self.aligner.align(letters, read))).coordinates

    def match(self, read: str) -> Match | str:
        """The strand, or else the reason why there is none."""
        if len(read) < SHORTEST_READ:
            return TOO_SHORT
        sides, hashes = (read, reverse_complement(read)), np.empty((2, len(read)), np.int32)
        for side, row in zip(sides, hashes, strict=True):
            _hash_kmers(encoded(side), self.index.k, self.size, row)
        for stride in STRIDES:
            best = np.zeros((MAX_CANDIDATES + 1, 3), np.int64)
            _vote(hashes, stride, self.index, self._chains, best)
            ranked = best[:-1].tolist()
            candidates = [Match(*rest) for votes, *rest in ranked if 2 * votes > ranked[0][0]]
            if ranked[0][0] >= SURE_VOTES and len(candidates) == 1:
                return candidates[0]
        scores = [self._evidence(x.strand, sides[x.is_reversed]) for x in candidates]
        if not any(scores):
            return ONLY_PRIMER if any(primer in read for primer in self.primers) else UNRELATED
        nearest = [x for x, score in zip(candidates, scores, strict=True) if score == max(scores)]
        # Equals are rivals only for one part of the read, which may hold several strands.
        spans = [self.span(x, read) for x in nearest] if len(nearest) > 1 else []
        for other, (start, stop) in zip(nearest, spans, strict=False):
            if other.strand != nearest[0].strand and spans[0][0] < (start + stop) / 2 < spans[0][1]:
                return AMBIGUOUS
        return nearest[0]

    def span(self, match: Match, read: str) -> list[int]:
        """Where the best alignment starts and stops in the read, as it came."""
        if match.is_reversed:
            ends = len(read) - self.corners(match.strand, reverse_complement(read))[1, [-1, 0]]
            return [*map(int, ends)]
        return [*map(int, self.corners(match.strand, read)[1, [0, -1]])]

    def _evidence(self, strand: int, read: str) -> float:
        """The score, or 0 if it could be chance. A strand with few telling bases needs less."""
        score = self.aligner.score(marked := self._marked(strand), read)
        perfect = UNTELLING * len(marked) + (TELLING - UNTELLING) * self.telling[strand].sum()
        needed = min(self.bits + math.log2(len(read)) + MARGIN, 0.7 * perfect)
        return round(score, 6) if score >= needed else 0.0
