"""The fit's opponent for r > 0: an input that picks each bit after seeing q.

Its policy is that of soft value iteration, in which max(x, y) becomes about log(2^x + 2^y). Its
rewards are the true ones at the output distribution last judged, and linear in its lengths
-log Q from there.
The layout is that of `proof.stationary.search.potential`.
"""

from functools import partial

import numpy as np

from bdc_capacity.frontier.searches.stationary.lengths import CodeLengths
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.proof.stationary.rewards import Singles, window_rewards
from bdc_capacity.proof.stationary.search import potential as search
from bdc_capacity.proof.stationary.search.potential import Span, edge_values, iterate, next_rows
from bdc_capacity.proof.stationary.witness import OutputCode

Single = np.float32
ONE, FLOOR = Single(1), Single(1e-22)  # the floor keeps the distributions off subnormal numbers
JUDGE_EVERY, JUDGE_PAIRS = 10, 30
# Past q the true tail is the worst one. The linear part stands in for it with a chain that flips
# at least this often, so that the output distribution does not neglect rare contexts.
LEAST_FLIP = 0.4


@kernel
def _soften(scores: Singles, d: Single, policy: bool, f: Singles, new: Singles, span: Span) -> None:
    """new = the soft maximum over u of score + E f(next), minus a constant. Or, for the `policy`,
    the probability that each state takes its second edge, the flip.

    log(2^x + 2^y) is about max(x, y) + k^8, with slope k^7 / 2 in the smaller of the two.
    """
    (start, count), shift = span, f[0, 0]
    for far in range(2):
        first = far * (f.shape[1] // 2) + start
        for q in range(len(f)):
            rows, edges, out = next_rows(f, q, far, start), scores[q, 2 * first :], new[q, first:]
            for i in range(count):
                stay, flip = edge_values(edges, rows, d, i)
                k = ONE - abs(stay - flip) * Single(1 / 16)
                k = k if k > Single(0.1) else Single(0.1)
                if policy:
                    out[i] = Single(0.5) * k**7 if stay > flip else ONE - Single(0.5) * k**7
                else:
                    out[i] = (stay if stay > flip else flip) + k**8 - shift


@inline
def _add_flow(law: Singles, chances: Singles, share: Single, out: Singles) -> None:
    for i in range(len(law)):
        mass = share * law[i]
        out[2 * i] += mass * (ONE - chances[i])
        out[2 * i + 1] += mass * chances[i]


@kernel
def _push(chances: Singles, d: Single, law: Singles, new: Singles, span: Span) -> None:
    """new = the distribution of the next state."""
    start, count = span
    for q in range(len(law)):
        out = new[q, 2 * start :]
        for i in range(2 * count):
            out[i] = FLOOR
    for far in range(2):
        first = far * (law.shape[1] // 2) + start
        for q in range(len(law)):
            lost, kept = next_rows(new, q, far, start)
            _add_flow(law[q, first : first + count], chances[q, first:], d, lost)
            _add_flow(law[q, first : first + count], chances[q, first:], ONE - d, kept)


class Watching:
    """It has the methods of `blind.Blind`."""

    def __init__(self, code: OutputCode, window: int, r: int, threads: int):
        self.d, self.window, self.r, self.threads = code.d, window, r, threads
        # With fewer passes the distribution lags behind the scores, and the fit drifts away early.
        self.passes = 2 * max(10, round(0.15 * window / (1 - code.d)))
        restless = code._replace(nominal_flip=max(code.nominal_flip, LEAST_FLIP))
        self.linear = CodeLengths(restless, window, r, threads)
        self._linearise(code, window_rewards(code, window, r, threads))

    def _linearise(self, code: OutputCode, rewards: Singles) -> None:
        self.guess = self.linear.on_edges(code.lengths()[0])
        np.subtract(rewards, self.guess, out=self.guess)

    def respond(self, scores: Singles, potential: np.ndarray, law: Singles) -> Singles:
        spare, chances, d = np.empty_like(law), np.empty_like(law), Single(self.d)
        iterate(partial(_soften, scores, d, False), potential, spare, self.passes, self.threads)
        iterate(partial(_soften, scores, d, True), potential, chances, 1, self.threads)
        iterate(partial(_push, chances, d), law, spare, self.passes, self.threads)
        law /= law.sum()
        edges = scores.reshape(*law.shape, 2)
        np.multiply(law, chances, out=edges[..., 1])
        np.subtract(law, edges[..., 1], out=edges[..., 0])
        return scores

    def judged(self, iterations: int) -> range:
        return range(iterations, 0, -JUDGE_EVERY)

    def judge(self, code: OutputCode, hint: np.ndarray) -> float:
        rewards = window_rewards(code, self.window, self.r, self.threads)
        self._linearise(code, rewards)
        return search.run_passes(rewards, self.d, hint, JUDGE_PAIRS, self.threads)
