"""Finding f for r = 0, where the least U is the largest mean of a cycle.

Edge e leads from state e >> 1 to state e mod `states`. The search works with the negative of the
theorem's f, for which U = max_e [R(e) + f(e >> 1) - f(e mod states)].
To find it, hold `level` just above the best cycle seen and raise f(v) to the best gain over
`level` of a path that ends in v. That stops once no cycle beats the level.
"""

import numpy as np

from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT, Checkpoint
from bdc_capacity.numerics.jit import kernel
from bdc_capacity.numerics.machine import run_all
from bdc_capacity.numerics.simd import load, splat
from bdc_capacity.proof.stationary.rewards import Rewards

BLOCK = 1 << 12
SLACK = 1e-7
MAX_PASSES = 3000


@kernel
def _raise(
    rewards: Rewards, f: Floats, level: float, first: int, rises: Floats, raised: Floats
) -> None:
    """One pass over the blocks from `first` on. rises[block] gets its largest rise, per lane."""
    states = len(f)
    size = min(BLOCK, states)
    for block in range(len(rises) // simd.LANES):
        start = (first + block) * size
        near, far = rewards[start:], rewards[states + start :]
        f_near, f_far = f[start // 2 :], f[(states + start) // 2 :]
        old, new = f[start:], raised[start:]
        for i in range(size // 2):
            for v in (2 * i, 2 * i + 1):
                new[v] = max(old[v], max(near[v] + f_near[i], far[v] + f_far[i]) - level)
        rise = splat(0.0)
        for i in range(size // simd.LANES):
            rise = simd.maximum(rise, load(new, i) - load(old, i))
        simd.store(rises, block, rise)


def _cycle_behind(rewards: Rewards, f: Floats, state: int) -> float:
    """The mean of the cycle that the best edges into `state` lead back to."""
    seen: dict[int, int] = {}
    path: list[float] = []
    while state not in seen:
        seen[state] = len(path)
        edge = max(state, state + len(f), key=lambda e: rewards[e] + f[e >> 1])
        path.append(float(rewards[edge]))
        state = edge >> 1
    return float(np.mean(path[seen[state] :]))


def cycle_potential(
    rewards: Rewards, threads: int, checkpoint: Checkpoint = NO_CHECKPOINT
) -> tuple[Floats, float]:
    """The theorem's f for the rewards of each edge, and about the U that it gives."""
    states = len(rewards) // 2
    size = min(BLOCK, states)
    f, raised, rises = (simd.zeros(count) for count in (states // 8, states // 8, states // size))
    parts = rises.reshape(min(64, max(1, states >> 20)), -1)
    level, passes = np.array(float(rewards[0]) + SLACK), np.array(0)
    checkpoint.restore("potential", f=f, level=level, passes=passes)

    def run(part: int) -> None:
        _raise(rewards, f, float(level), part * parts.shape[1] // simd.LANES, parts[part], raised)

    while True:
        run_all(run, range(len(parts)), min(threads, len(parts)))
        if rises.max() <= SLACK or passes >= MAX_PASSES:
            return np.negative(f, out=f), float(level + rises.max())
        start = int(rises.argmax()) // simd.LANES * size
        state = start + int((raised[start : start + size] - f[start : start + size]).argmax())
        level[...] = max(float(level), _cycle_behind(rewards, f, state) + SLACK)
        f, raised = raised, f
        passes += 1
        checkpoint.offer("potential", f=f, level=level, passes=passes)
