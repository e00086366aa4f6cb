"""A decoder's probability q(strand | reads), as a product of one factor for each base.

The factor of base t is a distribution that depends only on the reads and on the true bases before
t. So q sums to 1 over the strands, whatever is pruned, and the search cannot lose the strand.

Given a prefix of the strand, the reads' tracks are independent, and each read judges what follows
on its own. What that misses is whether the reads agree on it. So a beam of continuations of the
true prefix runs some bases ahead, and votes on base t. It goes only as far ahead as it can while it
keeps nearly all of its weight, which is not far where the reads say little.
"""

from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.sequencing import lattice
from bdc_capacity.sequencing.lattice import ODDS, Lattices, ReadBatch, ReadModel
from bdc_capacity.sequencing.molecules import Molecule
from bdc_capacity.sequencing.source import CONTEXTS, StrandPrior

BEAM, AHEAD = 128, 28
AHEAD_ALONE = 3  # a single read has none to agree with, and looks ahead only for the source's sake
LEAST_SHARE = 1e-6  # a lighter continuation is dropped
MOST_DROPPED = 0.005  # of the beam's weight, in one step
SURPRISE = 0.05  # after a base that had less of the vote, the beam starts again
HISTORY = 4**30 - 1  # a mask for the last 30 bases


class _Beam(NamedTuple):
    """Each array has two banks, for even and odd depths. The last place is the true prefix's."""

    tracks: np.ndarray  # [bank, place, read]
    words: np.ndarray  # [bank, place]: the last bases, with the latest as the last digit
    shares: np.ndarray  # [bank, place]: 0 for a continuation that is ruled out
    children: np.ndarray  # [place, base]: scratch space
    votes: np.ndarray  # [base]: likewise


@inline
def _weigh_children(prior: StrandPrior, beam: _Beam, count: int, t: int, place: int) -> float:
    """Of the prefix of t bases at this place, by the first `count` reads. Returns their sum."""
    bank, total = t % 2, 0.0
    row = prior.table[prior.columns[t], beam.words[bank, place] % CONTEXTS]
    for base in range(4):
        weight = beam.shares[bank, place] * (prior.family[t, base] + prior.kept[t] * row[base])
        for r in range(count if weight else 0):
            weight *= beam.tracks[bank, place, r, ODDS + base]
        beam.children[place, base] = weight
        total += weight
    return total


@inline
def _cutoff(children: np.ndarray, total: float) -> tuple[float, float]:
    """A share that at most BEAM children exceed, and the sum of the shares of the others."""
    cutoff = LEAST_SHARE
    while True:
        kept, dropped = 0, 0.0
        for place in range(len(children)):
            for base in range(4):
                is_kept = children[place, base] > cutoff * total
                kept, dropped = kept + is_kept, dropped + children[place, base] * (not is_kept)
        if kept <= BEAM:
            return cutoff, dropped / total
        cutoff *= 2


@kernel
def _decode(
    model: ReadModel,
    prior: StrandPrior,
    reads: ReadBatch,
    count: int,
    space: Lattices,
    beam: _Beam,
    strand: np.ndarray,
    factors: np.ndarray,
) -> None:
    """Fill in the factor of each base of the strand, given the first `count` reads."""
    tracks, words, shares, children, votes = beam
    words[0, BEAM], shares[0, BEAM], shares[1, BEAM] = 0, 1.0, 1.0
    for r in range(count):
        lattice.advance(model, reads, r, space, r, 0, 0, tracks[1, BEAM, r], tracks[0, BEAM, r])
    depth, low, high, cutoff = 0, BEAM, BEAM + 1, LEAST_SHARE  # the beam has the places low to high
    for t, true in enumerate(strand):
        while depth < min(t + (AHEAD if count > 1 else AHEAD_ALONE), len(strand)):
            total, old, new = 0.0, depth % 2, 1 - depth % 2
            for place in range(low, high):
                total += _weigh_children(prior, beam, count, depth, place)
            least, dropped = _cutoff(children[low:high], total)
            if dropped > MOST_DROPPED:
                break
            made, depth, cutoff = 0, depth + 1, least
            for place in range(low, high):
                for base in range(4):
                    if children[place, base] > least * total:
                        shares[new, made] = children[place, base] / total
                        words[new, made] = (4 * words[old, place] + base) & HISTORY
                        for r in range(count):
                            was, now = tracks[old, place, r], tracks[new, made, r]
                            lattice.advance(model, reads, r, space, r, depth, base, was, now)
                        made += 1
            low, high = 0, made

        bank, votes[:] = depth % 2, 0.0
        for place in range(low, high):
            base = words[bank, place] >> 2 * (depth - 1 - t) & 3
            votes[base] += shares[bank, place]
            shares[bank, place] *= base == true
        in_beam, at_once = votes.sum(), _weigh_children(prior, beam, count, t, BEAM)
        is_surprise = votes[true] < SURPRISE * in_beam
        for base in range(4):  # a base that the beam has dropped may have had up to the cutoff
            votes[base] = max(votes[base] / in_beam, min(children[BEAM, base] / at_once, cutoff))
        factors[t] = votes[true] / votes.sum()

        words[1 - t % 2, BEAM] = (4 * words[t % 2, BEAM] + true) & HISTORY
        for r in range(count):
            was, now = tracks[t % 2, BEAM, r], tracks[1 - t % 2, BEAM, r]
            lattice.advance(model, reads, r, space, r, t + 1, np.int64(true), was, now)
        if is_surprise:
            depth, low, high = t + 1, BEAM, BEAM + 1


def base_factors(
    model: ReadModel, prior: StrandPrior, strand: np.ndarray, molecules: list[Molecule]
) -> np.ndarray:
    """[k, t]: the factor of base t, given the first k + 1 molecules."""
    parts = [read for molecule in molecules for read in molecule]
    reads = lattice.read_batch(parts, [(-len(strand), len(read.bases)) for read in parts])
    space = lattice.new_lattices(len(parts), len(strand), reads)
    for r in range(len(parts)):
        lattice.look_back(model, prior.profile, reads, r, space, r)
    places = 2, BEAM + 1
    tracks, words = lattice.new_tracks(reads, *places, len(parts)), np.empty(places, np.int64)
    beam = _Beam(tracks, words, np.empty(places), np.empty((BEAM + 1, 4)), np.empty(4))
    factors = np.empty((len(molecules), len(strand)))
    for count, row in zip(np.cumsum([*map(len, molecules)]), factors, strict=True):
        _decode(model, prior, reads, int(count), space, beam, strand, row)
    return factors
