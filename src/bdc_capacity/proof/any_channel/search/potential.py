"""Finding f by damped value iteration, which never raises U."""

import numpy as np

from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.proof.any_channel.graph import Steps, brackets

DAMPING = 0.8


def potential(
    steps: Steps, rewards: Floats, passes: int, threads: int, start: Floats | None = None
) -> Floats:
    f = np.zeros((len(rewards), rewards.shape[2])) if start is None else start.copy()
    for _ in range(passes):
        rise = brackets(steps, rewards, f, threads)
        rise -= rise[0, 0]
        rise *= DAMPING
        f += rise
    return f
