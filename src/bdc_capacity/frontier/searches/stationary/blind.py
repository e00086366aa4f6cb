"""The fit's opponent for r = 0: an input that sees nothing of the output.

Its distribution is the Markov chain whose paths weigh 2^(sum of scores), found by power iteration.
It is rewarded as if the tail were nominal, which is what a longer window will nearly see.
"""

from functools import partial

import numpy as np

from bdc_capacity.frontier.searches.stationary.lengths import CodeLengths
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.jit import kernel
from bdc_capacity.numerics.simd import fma, load, splat, store
from bdc_capacity.proof.stationary.rewards import Singles, Walk, edge_of, visit, window_rewards
from bdc_capacity.proof.stationary.search.potential import Span, cycle_potential, iterate
from bdc_capacity.proof.stationary.witness import OutputCode

JUDGE_EVERY = 5


@kernel
def nominal_rewards(walk: Walk) -> None:
    """sum_z mu(z) c(z) on each edge. This bounds nothing."""
    mu = walk.mu[-1]
    for path in range(len(walk.out) // 2):
        visit(walk, path)
        total0 = total1 = splat(0.0)
        for z in range(walk.lengths.shape[1]):
            total0 = fma(load(mu, z), load(walk.costs, 2 * z), total0)
            total1 = fma(load(mu, z), load(walk.costs, 2 * z + 1), total1)
        store(walk.out[edge_of(path, 0)], 0, total0)
        store(walk.out[edge_of(path, 1)], 0, total1)


@kernel
def _pull(weights: Floats, right: Floats, out: Floats, span: Span) -> None:
    """One power step on the paths that end in each state."""
    (start, count), states = span, len(right)
    near, far, new = weights[2 * start :], weights[states + 2 * start :], out[2 * start :]
    right_near, right_far = right[start:], right[states // 2 + start :]
    for i in range(count):
        for v in (2 * i, 2 * i + 1):
            new[v] = min(max(near[v] * right_near[i] + far[v] * right_far[i], 1e-100), 1e100)


@kernel
def _push(chances: Floats, law: Floats, out: Floats, span: Span) -> None:
    """One step of the chain, backwards along the edges. The floor keeps off subnormal numbers."""
    (start, count), old = span, law[2 * span[0] :]
    for offset in (0, len(law) // 2):
        chance, new = chances[2 * (offset + start) :], out[offset + start :]
        for i in range(count):
            new[i] = chance[2 * i] * old[2 * i] + chance[2 * i + 1] * old[2 * i + 1] + 1e-22


class Blind:
    """Built from the output distribution last judged. Its potential is log of the Perron vector."""

    def __init__(self, code: OutputCode, window: int, r: int, threads: int):
        self.threads, self.steps = threads, round(2 * window / (1 - code.d))
        self.linear = CodeLengths(code, window, r, threads)
        flat = code._replace(repeat=np.full_like(code.repeat, 0.5))
        rewards = window_rewards(flat, window, 0, threads, fill=nominal_rewards)
        self.guess = rewards - np.float32(1 - code.d)

    def respond(self, scores: Singles, potential: np.ndarray, law: Singles) -> Singles:
        """Improve the potential and a state's distribution in place. Returns that of an edge."""
        logs, states = potential[0], law[0]
        shift = logs.astype(np.float32)
        gauged = (scores[0] + shift.repeat(2)).reshape(2, -1) - shift
        gauged -= states @ np.maximum(gauged[0], gauged[1])
        weights = np.exp2(np.clip(gauged, -60, 60))
        pull = partial(_pull, weights.ravel())
        right = iterate(pull, np.ones_like(logs), np.empty_like(logs), self.steps, self.threads)
        chances = weights * right.repeat(2).reshape(2, -1)
        chances = np.maximum(chances / (chances[0] + chances[1]), 1e-12).astype(np.float32)
        push = partial(_push, chances.ravel())
        states[:] = iterate(push, states, np.empty_like(states), self.steps, self.threads)
        states /= states.sum()
        change = np.log2(right)
        logs += change - states @ change
        return (chances * states).reshape(1, -1)

    def judged(self, iterations: int) -> range:
        """The iterations that end with a call of `judge`."""
        return range(iterations, iterations // 3, -JUDGE_EVERY)

    def judge(self, code: OutputCode, hint: np.ndarray) -> float:
        """About the U of this distribution. The hint is near its potential, and may be changed."""
        rewards = self.guess + self.linear.on_edges(code.lengths()[0])
        rewards.flags.writeable = False
        return cycle_potential(rewards[0], self.threads)[1]
