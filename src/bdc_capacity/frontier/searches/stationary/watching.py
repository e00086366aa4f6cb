"""The fit's opponent for r > 0: an input that picks each bit after seeing q.

Its policy is that of soft value iteration, in which max(x, y) becomes about log(2^x + 2^y). Its
rewards are the true ones at the output distribution last judged, and linear in its lengths
-log Q from there.
The layout is that of `proof.stationary.search.potential`.
"""

from typing import Any

import numpy as np

from bdc_capacity.frontier.searches.stationary.lengths import CodeLengths
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.proof.stationary.rewards import Singles, window_rewards
from bdc_capacity.proof.stationary.search import potential as search
from bdc_capacity.proof.stationary.search.potential import Span, edge_values, next_rows
from bdc_capacity.proof.stationary.witness import OutputCode

ONE = np.float32(1)
# The floor keeps the distributions off subnormal numbers.
FLOOR = np.float32(1e-22)
JUDGE_EVERY, JUDGE_PAIRS = 10, 30
# Past q the true tail is the worst one. The linear part stands in for it with a chain that flips
# at least this often, so that the output distribution does not neglect rare contexts.
LEAST_FLIP = 0.4


@inline
def _closeness(x: np.float32, y: np.float32) -> np.float32:
    """A k for which log(2^x + 2^y) is about max(x, y) + k^8, with slope k^7 / 2 in the smaller."""
    k = ONE - abs(x - y) * np.float32(1 / 16)
    return k if k > np.float32(0.1) else np.float32(0.1)


@kernel
def _soft_sweep(scores: Singles, d: np.float32, f: Singles, new: Singles, span: Span) -> None:
    """new = the soft maximum over u of score + E f(next), minus a constant."""
    (start, count), shift = span, f[0, 0]
    for far in range(2):
        first = far * (f.shape[1] // 2) + start
        for q in range(len(f)):
            rows, edges, out = next_rows(f, q, far, start), scores[q, 2 * first :], new[q, first:]
            for i in range(count):
                stay, flip = edge_values(edges, rows, d, i)
                out[i] = (stay if stay > flip else flip) + _closeness(stay, flip) ** 8 - shift


@kernel
def _policy(scores: Singles, d: np.float32, f: Singles, chances: Singles, span: Span) -> None:
    """The probability that each state takes its second edge, the flip."""
    start, count = span
    for far in range(2):
        first = far * (f.shape[1] // 2) + start
        for q in range(len(f)):
            rows, edges = next_rows(f, q, far, start), scores[q, 2 * first :]
            out = chances[q, first:]
            for i in range(count):
                stay, flip = edge_values(edges, rows, d, i)
                worse = np.float32(0.5) * _closeness(stay, flip) ** 7
                out[i] = worse if stay > flip else ONE - worse


@inline
def _add_flow(law: Singles, chances: Singles, share: np.float32, out: Singles) -> None:
    for i in range(len(law)):
        mass = share * law[i]
        out[2 * i] += mass * (ONE - chances[i])
        out[2 * i + 1] += mass * chances[i]


@kernel
def _push(chances: Singles, d: np.float32, law: Singles, new: Singles, span: Span) -> None:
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
        self.pairs = max(10, round(0.15 * window / (1 - code.d)))
        restless = code._replace(nominal_flip=max(code.nominal_flip, LEAST_FLIP))
        self.linear = CodeLengths(restless, window, r, threads)
        self._linearise(code, window_rewards(code, window, r, threads))

    def _linearise(self, code: OutputCode, rewards: Singles) -> None:
        self.guess = self.linear.on_edges(code.lengths()[0])
        np.subtract(rewards, self.guess, out=self.guess)

    def _pass(self, sweep: Any, table: Singles, old: Singles, new: Singles) -> None:
        search.run_pass(sweep, table, self.d, old, new, self.threads)

    def respond(self, scores: Singles, potential: np.ndarray, law: Singles) -> Singles:
        spare, chances = np.empty_like(law), np.empty_like(law)
        for _ in range(self.pairs):
            self._pass(_soft_sweep, scores, potential, spare)
            self._pass(_soft_sweep, scores, spare, potential)
        self._pass(_policy, scores, potential, chances)
        for _ in range(self.pairs):
            self._pass(_push, chances, law, spare)
            self._pass(_push, chances, spare, law)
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
