"""Finding f by damped value iteration, which never raises U.

`_rises` is the tuned form of `graph.brackets`, with the same operations in the same order.
Layout: the window is the last axis here, as in f[q, w] and rewards[u, q, w]. So every inner loop is
a long one, over a *batch* of windows that have the same far end.
"""

from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.machine import run_all
from bdc_capacity.proof.general.graph import Steps
from bdc_capacity.proof.general.rewards import add_scaled, fill

DAMPING, BATCH = 0.8, 128
PART_EDGES = 1 << 17  # on fewer, starting a thread costs more than it saves


class Sweep(NamedTuple):
    """`Steps`, in this layout."""

    places: Ints  # [u, q, w]: the successor and the image of q, in the flattened f
    batches: Ints  # each row has the first window, the window past the last, and the far end
    targets: Ints
    chances: Floats


def sweep_of(steps: Steps) -> Sweep:
    """A barred edge leads to window 0."""
    count, successors = len(steps.far), steps.successors.T.clip(0).astype(np.uint32)
    places = np.empty((len(successors), steps.relabel.shape[1], count), np.uint32)
    for q, images in enumerate(steps.relabel.T):
        places[:, q] = images[steps.moves.T] * count + successors
    ends = np.union1d([*range(0, count, BATCH), count], np.diff(steps.far).nonzero()[0] + 1)
    batches = np.column_stack((ends[:-1], ends[1:], steps.far[ends[:-1]]))
    return Sweep(places, batches, steps.targets, steps.chances)


def by_window(steps: Steps, rewards: Floats) -> Floats:
    """Rewards at [w, u, q], in this layout. That of a barred edge is -inf."""
    rewards = rewards.transpose(1, 2, 0).copy()
    np.copyto(rewards, -np.inf, where=steps.successors.T[:, None] < 0)
    return rewards


@inline
def look_ahead(sweep: Sweep, f: Floats, batch: Ints, u: int, ahead: Floats, means: Floats) -> None:
    """ahead[q] is the flattened f at the batch's places, and means[q] is E f(next)."""
    for q in range(len(ahead)):
        places, values = sweep.places[u, q][batch[0] : batch[1]], ahead[q]
        for i in range(len(places)):
            values[i] = f[places[i]]
    for q in range(len(ahead)):
        fill(means[q], 0.0)
        for j in range(sweep.targets.shape[2]):
            target = sweep.targets[batch[2], q, j]
            add_scaled(means[q], sweep.chances[batch[2], q, j], ahead[target])


@kernel
def _rises(sweep: Sweep, rewards: Floats, f: Floats, scratch: Floats, out: Floats) -> None:
    for batch in sweep.batches:
        for u in range(len(rewards)):
            look_ahead(sweep, f, batch, u, scratch[0], scratch[1])
            for q in range(len(out)):
                best, means = out[q][batch[0] : batch[1]], scratch[1, q]
                reward, own = rewards[u, q][batch[0] :], f[q * out.shape[1] + batch[0] :]
                if u == 0:
                    fill(best, -np.inf)
                for i in range(len(best)):
                    best[i] = max(best[i], reward[i] + means[i] - own[i])


def rises(sweep: Sweep, rewards: Floats, f: Floats, threads: int) -> Floats:
    """At [q, w], the largest over u of R + E f(next) - f."""

    def run(batches: Ints) -> None:
        scratch = np.zeros((2, len(f), BATCH))
        _rises(sweep._replace(batches=batches), rewards, f.ravel(), scratch, out)

    out, parts = np.empty_like(f), min(-(-rewards.size // PART_EDGES), 2 * threads)
    run_all(run, np.array_split(sweep.batches, parts), min(threads, parts))
    return out


def improve(sweep: Sweep, rewards: Floats, f: Floats, passes: int, threads: int) -> None:
    for _ in range(passes):
        rise = rises(sweep, rewards, f, threads)
        rise -= rise[0, 0]
        rise *= DAMPING
        f += rise


def potential(steps: Steps, rewards: Floats, passes: int, threads: int) -> Floats:
    """f at [w, q], from the rewards at [w, u, q]."""
    f = np.zeros((rewards.shape[2], len(rewards)))
    improve(sweep_of(steps), by_window(steps, rewards), f, passes, threads)
    return f.T.copy()
