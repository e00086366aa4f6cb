"""The cheap form of the converse's recursion, which has b^power in place of min(1, b).

Its value is b^power times a number for each state, so it needs no grid. The adversary's minimum is
softened, which makes the value differentiable. Its derivative in log rho of each term is that
term's *flow*: how often it is used, under the channel tilted towards the outputs that cause errors.
"""

from typing import NamedTuple

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.jit import kernel
from bdc_capacity.proof.finite.transitions import Transitions

# The adversary makes each allowed choice at least this often, so that every term has a flow.
EXPLORATION = 1e-7


class Play(NamedTuple):
    """For each step, counted from the last."""

    values: Floats  # [step, state], scaled to at most 1
    means: Floats  # [step, state, new symbol]: the value after that choice, before the scaling
    policy: Floats  # [step, state, new symbol]: how often the adversary makes that choice
    log_values: Floats  # [state]: the natural logarithm of the value at the start, not scaled


@kernel
def _means(weights: Floats, target: Ints, later: Floats, out: Floats) -> None:
    for state in range(out.shape[0]):
        for new in range(out.shape[1]):
            total = 1e-200
            for s in range(weights.shape[2]):
                total += weights[state, new, s] * later[target[state, new, s]]
            out[state, new] = total


@kernel
def _spread(
    weights: Floats, target: Ints, later: Floats, share: Floats, flows: Floats, visits: Floats
) -> None:
    for state in range(share.shape[0]):
        for new in range(share.shape[1]):
            if share[state, new] > 1e-100:
                for s in range(weights.shape[2]):
                    after = target[state, new, s]
                    flow = share[state, new] * weights[state, new, s] * later[after]
                    flows[state, new, s] += flow
                    visits[after] += flow


def play(
    weights: Floats, terms: Transitions, steps: int, hardness: float, last: Floats | float = 1.0
) -> Play:
    """For the weights W rho^power, and these values of the states after the last step."""
    target, barred = terms.target, terms.too_long_a_run
    values, means = last * np.ones((steps + 1, len(target))), np.empty((steps, *barred.shape))
    policy, scale, penalty = np.empty_like(means), 0.0, np.where(barred, np.inf, 0.0)
    for step in range(steps):
        _means(weights, target, values[step], means[step])
        logs = np.log(means[step]) + penalty
        least = logs.min(axis=1, keepdims=True)
        odds = np.exp((hardness * (least - logs)).clip(-50)) * ~barred
        total = odds.sum(axis=1, keepdims=True)
        policy[step] = odds / total + EXPLORATION * ~barred
        soft = (least - np.log(total / (~barred).sum(axis=1, keepdims=True)) / hardness)[:, 0]
        values[step + 1], scale = np.exp(soft - soft.max()), scale + soft.max()
    return Play(values, means, policy, np.log(values[-1] + 1e-300) + scale)


def flows_of(game: Play, weights: Floats, target: Ints, visits: Floats) -> Floats:
    """Per step, from this distribution of the first state."""
    flows = np.zeros_like(weights)
    for step in reversed(range(len(game.means))):
        share, visits = visits[:, None] * game.policy[step] / game.means[step], 0 * visits
        _spread(weights, target, game.values[step], share, flows, visits)
    return flows / len(game.means)
