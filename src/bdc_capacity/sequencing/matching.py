"""Which strand a read came from: shared k-mers name candidates, and the edit distance decides."""

import math
from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.jit import kernel
from bdc_capacity.sequencing.alignment import best_alignment, edit_distance
from bdc_capacity.sequencing.bases import UNKNOWN, encoded, reverse_complement
from bdc_capacity.sequencing.pool import StrandPool

SHORTEST_KMER, LONGEST_KMER = 8, 12  # the index has 4^k entries
MAX_OWNERS = 256  # a k-mer that occurs more often says little, and would take long to count
MAX_CANDIDATES = 4


class ReadMatch(NamedTuple):
    strand: int
    read: str  # in the orientation of the strand


class KmerIndex(NamedTuple):
    """The strands that hold the k-mer with number x are owners[starts[x] : starts[x + 1]]."""

    k: int
    starts: np.ndarray
    owners: np.ndarray


def most_edits(payload_length: int) -> int:
    """An unrelated read needs about 0.5 edits a base, and fewer if the payload is short."""
    return int(min(0.3 * payload_length, 0.4 * payload_length - 6))


def kmer_index(payloads: np.ndarray) -> KmerIndex:
    """Of a matrix with a payload in each row. A k-mer occurs about once in it by chance."""
    k = min(max(math.ceil(math.log(payloads.size, 4)), SHORTEST_KMER), LONGEST_KMER)
    per_strand = payloads.shape[1] - k + 1
    kmers = np.zeros((len(payloads), per_strand), np.int32)
    for offset in range(k):
        kmers = 4 * kmers + payloads[:, offset : offset + per_strand]
    starts = np.zeros(4**k + 1, np.int64)
    np.cumsum(np.bincount(kmers.ravel(), minlength=4**k), out=starts[1:])
    return KmerIndex(k, starts, (np.argsort(kmers, axis=None) // per_strand).astype(np.int32))


@kernel
def _vote(
    read: np.ndarray, index: KmerIndex, votes: np.ndarray, voted: np.ndarray, tally: np.ndarray
) -> int:
    """List in `voted` the strands that share a k-mer with the read, and in `tally` how many.

    Returns the length of these lists. `votes` is scratch space, which is all 0 before and after.
    """
    kmer = known = listed = 0
    for base in read:
        known = 0 if base == UNKNOWN else known + 1
        kmer = (4 * kmer + (base & 3)) & ((1 << 2 * index.k) - 1)
        start, stop = index.starts[kmer], index.starts[kmer + 1]
        if known >= index.k and stop - start <= MAX_OWNERS:
            for entry in range(start, stop):
                strand = index.owners[entry]
                if votes[strand] == 0:
                    voted[listed] = strand
                    listed += 1
                votes[strand] += 1
    for entry in range(listed):
        tally[entry], votes[voted[entry]] = votes[voted[entry]], 0
    return listed


class ReadMatcher:
    """Only payloads are compared, so the primers make no read look like a strand."""

    def __init__(self, pool: StrandPool):
        self.pool = pool
        self.payloads = [strand[pool.payload] for strand in pool.strands]
        self.index = kmer_index(encoded("".join(self.payloads)).reshape(-1, pool.span))
        self._votes, self._voted, self._tally = np.zeros((3, len(self.payloads)), np.int64)

    def _candidates(self, read: str) -> list[ReadMatch]:
        """The strands with the most votes, in either orientation: at least half of the most."""
        ranked = []
        for oriented in read, reverse_complement(read):
            listed = _vote(encoded(oriented), self.index, self._votes, self._voted, self._tally)
            for entry in self._tally[:listed].argsort(kind="stable")[-MAX_CANDIDATES:].tolist():
                ranked.append((int(self._tally[entry]), int(self._voted[entry]), oriented))
        ranked = sorted(ranked, reverse=True)[:MAX_CANDIDATES]
        return [ReadMatch(strand, x) for votes, strand, x in ranked if 2 * votes >= ranked[0][0]]

    def match(self, read: str) -> ReadMatch | None:
        """None if no strand is near enough, or if two are equally near."""
        candidates = self._candidates(read)
        distances = [edit_distance(self.payloads[each.strand], each.read) for each in candidates]
        if not candidates or (least := min(distances)) > most_edits(self.pool.payload_length):
            return None
        nearest = [each for each, x in zip(candidates, distances, strict=True) if x == least]
        return self._cropped(nearest[0]) if len({x.strand for x in nearest}) == 1 else None

    def _cropped(self, match: ReadMatch) -> ReadMatch:
        """A read that is long enough for two strands is cut to twice the length of its own."""
        strand = self.pool.strands[match.strand]
        if len(match.read) <= 2 * len(strand):
            return match
        middle = best_alignment(strand, match.read).read_position(len(strand) // 2)
        return match._replace(read=match.read[max(middle - len(strand), 0) : middle + len(strand)])
