"""The steps that the band keeps.

A context is (p, u, z, v), the runs j-2 .. j+1 at a start j. A step's matrix M depends only on its
shape: its output length, and its runs j-2, j, j+2, .. So the other runs are summed over here.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.proof.runs.chain import Chain, open_law
from bdc_capacity.proof.runs.weights import band_matrices, output_law
from bdc_capacity.proof.runs.witness import Cuts

MAX_PATHS = 2**15
MAX_WORK = 2**22


class Shapes(NamedTuple):
    """For each shape: its run p, the probability of its output length, and M."""

    behind: Ints
    chance: Floats
    matrix: Floats


class Family(NamedTuple):
    """Shapes that share the runs j, j+2, ..: z first, and t and e last.

    `onward[u, v, o, w]` is the probability of those runs and of the next context (o, t, w, e).
    After a merge it does not depend on u, and that axis has length 1.
    """

    z: int
    t: int
    e: int
    onward: Floats
    shapes: Shapes

    def work(self) -> int:
        """The cost of a sweep at one grid point, in shapes."""
        return len(self.shapes.chance) + self.onward.size // 32


def context_chances(chain: Chain) -> Floats:
    """[p, u, z, v]: the probability that an open run after (p, u) is z and a start, with v next."""
    return np.einsum("puz,z,uzv->puzv", chain.cube, 1 - chain.lost, chain.cube)


def _paths(chain: Chain, starts: Floats, cuts: Cuts) -> Iterator[tuple[list[int], Floats]]:
    """Runs j, j+2, .., j+2i, and [u, v, o, w]: their probability, with o, w as runs j+2i-1, j+2i+1.

    A path rarer than the threshold is left out, since all the shapes that extend it are rarer.
    """
    n = len(chain.lengths)
    pending = [([z], np.eye(n * n).reshape(n, n, n, n)) for z in range(n)]
    while pending:
        path, chance = pending.pop()
        if (starts[:, :, path[0]] * chance.sum(axis=(2, 3))).sum() < cuts.threshold:
            continue
        yield path, chance
        if len(path) <= cuts.depth:
            vanished = chance.sum(axis=2)[:1] * chain.lost
            for t in range(n):
                onward = chain.cube[path[-1], :, t, None] * chain.cube[:, t]
                pending.append(([*path, t], vanished[..., None] * onward))


def kept_steps(chain: Chain, cuts: Cuts, most: int = MAX_WORK) -> list[Family]:
    """The shapes that reach the threshold. Refuses if their work is over `most`."""
    n, lengths, channel = len(chain.lengths), chain.lengths, chain.channel
    starts = open_law(chain).reshape(n, n, 1, 1) * context_chances(chain)
    families, work = [], 0
    for number, (path, chance) in enumerate(_paths(chain, starts, cuts)):
        z, t = path[0], path[-1]
        outputs = output_law(channel, lengths[z], lengths[path[1:]].sum(), cuts.longest)
        outputs /= 1 - chain.lost[z]
        for e in range(n):
            onward = chance * ((1 - chain.lost) * chain.cube[t, :, e])
            frequency = (starts[:, :, z] * onward.sum(axis=(2, 3))).sum(axis=(1, 2))
            ps, ks = np.nonzero(np.outer(frequency, outputs) >= cuts.threshold)
            if len(ps):
                matrices = [
                    band_matrices(channel, lengths[[p, *path, e]], ks.max() + 1)[ks[ps == p]]
                    for p in np.unique(ps)
                ]
                shapes = Shapes(ps.copy(), outputs[ks], np.concatenate(matrices))
                families.append(Family(z, t, e, onward, shapes))
                work += families[-1].work()
        require(
            number < MAX_PATHS and work <= most,
            f"the band keeps too many steps at a threshold of {cuts.threshold:g}; raise it",
        )
    return families
