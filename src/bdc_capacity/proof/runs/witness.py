"""A Markov source of runs, where its sums are cut, and the limits on both."""

from typing import NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.proof.theorem4.channel import RepeatChannel
from bdc_capacity.proof.theorem4.law import SUM_TOLERANCE

MAX_LENGTHS = 16
MAX_LENGTH = {"deletion": 2**16, "poisson": 2**22}
MAX_DEPTH = 64
MAX_LONGEST = 400
MAX_SWEEPS = 200
MAX_GRID = 256
MAX_TABLE = 2**26
MAX_VISITS = 2e11
# These three keep every weight in the band below 2^900.
MAX_LOG_LOSS = 250
MIN_THRESHOLD = 1e-15
GRID_RANGE = 2.0**64


class RunSource(NamedTuple):
    """`transition[row, c]` is the probability that the next run has length `lengths[c]`.

    With n lengths there is one row, or row b after a run b, or row n a + b after runs a then b.
    """

    lengths: Ints
    transition: Floats

    def cube(self) -> Floats:
        """T[a, b, c], with every row scaled to sum to 1."""
        n = len(self.lengths)
        rows = self.transition / self.transition.sum(axis=1, keepdims=True)
        return np.tile(rows, (n * n // len(rows), 1)).reshape(n, n, n)


class Cuts(NamedTuple):
    """A step is kept if it merges at most `depth` times, leaves at most `longest` bits and, in the
    band, has a frequency of at least `threshold`. `behind` and `ahead` are the grids of A and B.
    """

    depth: int
    longest: int
    threshold: float
    behind: Floats
    ahead: Floats
    sweeps: int


def bound_memory_mb(n: int, grid_points: int) -> float:
    """Five copies of the potential, and what every check needs."""
    return 400 + 40 * n**4 * grid_points / 1e6


def longest_run(channel: RepeatChannel) -> int:
    return min(MAX_LENGTH[channel.kind], int(MAX_LOG_LOSS / -channel.log_loss))


def require_source(source: RunSource, channel: RepeatChannel) -> None:
    lengths, transition, most = source.lengths.tolist(), source.transition, longest_run(channel)
    n = len(lengths)
    require(1 <= n <= MAX_LENGTHS, f"a source of runs needs a list of 1 to {MAX_LENGTHS} lengths")
    for length in lengths:
        require(1 <= length <= most, f"at {channel} a run has 1 to {most:,} bits, not {length:,}")
    require(len(set(lengths)) == n, "a run length is listed twice")
    shapes = f"with {n} lengths the transition needs 1, {n} or {n * n} rows of {n} probabilities"
    require(transition.shape in ((1, n), (n, n), (n * n, n)), shapes)
    require(0 <= transition.min() <= transition.max() <= 1, "a probability is not in [0, 1]")
    for row, total in enumerate(transition.sum(axis=1)):
        sums = f"row {row} of the transition sums to {total:.9g}, not to 1"
        require(abs(total - 1) <= SUM_TOLERANCE, sums)


def require_cuts(cuts: Cuts) -> None:
    require(0 <= cuts.depth <= MAX_DEPTH, f"depth must be from 0 to {MAX_DEPTH}")
    require(1 <= cuts.longest <= MAX_LONGEST, f"longest must be from 1 to {MAX_LONGEST}")
    require(0 <= cuts.sweeps <= MAX_SWEEPS, f"sweeps must be from 0 to {MAX_SWEEPS}")
    require(MIN_THRESHOLD <= cuts.threshold <= 1, f"threshold must be from {MIN_THRESHOLD} to 1")
    for grid in (cuts.behind, cuts.ahead):
        require(2 <= len(grid) <= MAX_GRID, f"a grid needs 2 to {MAX_GRID} points")
        rises = grid[0] == 0 and (np.diff(grid) > 0).all()
        require(rises, "a grid must start at 0 and then increase")
        in_range = grid[1] >= 1 / GRID_RANGE and grid[-1] <= GRID_RANGE
        require(in_range, "a grid's points after 0 must lie between 2^-64 and 2^64")
