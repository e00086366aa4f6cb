"""The best alignment of a read with a known strand, by Biopython's aligner."""

from typing import NamedTuple

import numpy as np
from Bio.Align import PairwiseAligner

_EDITS = PairwiseAligner(
    mode="global", match_score=0, mismatch_score=-1, gap_score=-1, end_insertion_score=0
)
# A gap costs less to extend than to open, which keeps a burst in one piece. Gaps at the ends are
# free: the read may have adapters, and may lack an end of the strand.
_OVERLAP = PairwiseAligner(
    mode="global",
    match_score=1,
    mismatch_score=-1.5,
    open_gap_score=-2,
    extend_gap_score=-0.5,
    end_gap_score=0,
)


class AlignmentPath(NamedTuple):
    """The corners of an alignment's path, from its first pair of aligned bases to its last."""

    in_strand: np.ndarray
    in_read: np.ndarray

    def read_position(self, strand_position: int) -> int:
        """How many bases of the read come before this position of the strand."""
        return round(np.interp(strand_position, self.in_strand, self.in_read))

    def deletion_bursts(self, within: range) -> list[int]:
        """The lengths of the runs of deleted bases that begin at these positions of the strand."""
        steps = zip(self.in_strand, np.diff(self.in_strand), np.diff(self.in_read), strict=False)
        return [int(sent) for start, sent, read in steps if not read and int(start) in within]


def edit_distance(strand: str, read: str) -> int:
    """The fewest edits that turn the strand into some part of the read."""
    return 0 if strand in read else round(-_EDITS.score(strand, read))


def best_alignment(strand: str, read: str) -> AlignmentPath:
    if (start := read.find(strand)) >= 0:
        return AlignmentPath(np.array([0, len(strand)]), np.array([start, start + len(strand)]))
    corners = _OVERLAP.align(strand, read)[0].coordinates
    paired = np.flatnonzero(np.diff(corners).all(axis=0))
    first, last = (paired[0], paired[-1] + 1) if len(paired) else (0, 0)
    return AlignmentPath(*corners[:, first : last + 1])
