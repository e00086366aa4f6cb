"""Fitting the output distribution. Nothing here needs to be exact: any one gives a true bound.

R is nearly linear in l, and then minimising U is a capacity problem. This is Blahut-Arimoto for
it. An opponent's input favours each edge by its score, beta guess + linear(phi), where `guess` is
the part of R that does not involve l. A step adds 1 to beta, and to phi the lengths of the best
output distribution for that input's output. So phi / beta gives the lengths -log Q of one, and the
opponent grows greedier.
"""

import logging
from dataclasses import dataclass, replace
from math import sqrt

import numpy as np
from scipy.special import expit, logit

from bdc_capacity.frontier.searches.stationary.blind_opponent import Blind
from bdc_capacity.frontier.searches.stationary.lengths import LEAST_CHANCE, with_lengths
from bdc_capacity.frontier.searches.stationary.watching_opponent import Watching
from bdc_capacity.jobs.momentum import Momentum
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT, Checkpoint
from bdc_capacity.proof.stationary.search.values import Singles
from bdc_capacity.proof.stationary.window import OutputCode

log = logging.getLogger(__name__)

# Past beta of a few hundred the opponent's distribution lags behind its scores and the fit drifts
# away. Short momentum delays that, and the fit stops when it happens.
LONGEST_STREAK = 10
DRIFT = 1e-3
# Late output distributions circle the optimum, so a part of the way from the best to the last is
# often better.
BLEND_SHARE = 0.3
# The input that an output distribution is fitted against. `Blind` describes what both offer.
Opponent = Blind | Watching


def blend(first: OutputCode, second: OutputCode, share: float, d: float) -> OutputCode:
    """This share of the way to the second, in log odds. The shorter one ignores the far bits.

    U is convex in -log Q, so a blend of good output distributions is good.
    """
    m = max(first.m, second.m)
    one, two = (
        logit(np.tile(code.repeat, 1 << (m - code.m)).clip(LEAST_CHANCE, 1 - LEAST_CHANCE))
        for code in (first, second)
    )
    flip = first.nominal_flip + share * (second.nominal_flip - first.nominal_flip)
    return OutputCode(d, m, round(flip, 6), expit(one + share * (two - one)))


def code_between(first: OutputCode, second: OutputCode, d: float) -> OutputCode:
    """An output distribution for d: a blend of two that bracket d, or otherwise the nearer one.

    U is a maximum over inputs, so an output distribution kept as it is loses in proportion to the
    change in d. The best log odds are about linear in sqrt(d), and following them leaves a loss of
    second order.
    """
    span = sqrt(second.d) - sqrt(first.d)
    share = (sqrt(d) - sqrt(first.d)) / span if span else 0.0
    return blend(first, second, min(max(share, 0.0), 1.0), d)


@dataclass
class FitState:
    """All that one iteration hands to the next. It is all arrays, so that it can be saved."""

    iteration: np.ndarray
    weights: Momentum  # beta, then phi
    potential: Momentum  # the opponent's, which momentum keeps in step with the weights
    law: Singles  # of the opponent's state
    last: Floats  # `repeat` of the output distribution last judged
    best: Floats  # and of the best
    best_value: np.ndarray

    @classmethod
    def first(cls, code: OutputCode, shape: tuple[int, int], precision: type) -> "FitState":
        weights = np.append(1.0, np.zeros(1 << code.m))
        potential: np.ndarray = np.zeros(shape, precision)
        return cls(
            iteration=np.array(0),
            weights=Momentum(weights, weights.copy()),
            potential=Momentum(potential, potential.copy()),
            law=np.full(shape, 1 / potential.size, np.float32),
            last=code.repeat.copy(),
            best=code.repeat.copy(),
            best_value=np.array(np.finfo(float).max),
        )

    def arrays(self) -> dict[str, np.ndarray]:
        arrays = dict(vars(self))
        for name in ("weights", "potential"):
            momentum = arrays.pop(name)
            arrays |= {name: momentum.point, f"previous_{name}": momentum.previous}
        return arrays

    def advance(self, lengths: Floats) -> None:
        self.weights.streak = self.potential.streak = min(int(self.iteration), LONGEST_STREAK)
        self.weights.advance(np.append(1.0, lengths), score=0.0, step=1.0)
        self.potential.advance(np.zeros(1, self.potential.point.dtype), score=0.0, step=1.0)
        self.iteration += 1


def _best_reply(opponent: Opponent, state: FitState) -> Floats:
    """-log of the best output distribution against the opponent's answer to the present scores."""
    scores = opponent.linear.on_edges(state.weights.point[1:])
    scores += float(state.weights.point[0]) * opponent.guess
    return opponent.linear.best_lengths(opponent.respond(scores, state.potential.point, state.law))


def _judge(opponent: Opponent, state: FitState, code: OutputCode, lengths: Floats) -> float:
    """Try the distribution halfway between the mean reply and the last one; keep it if best."""
    beta, phi = float(state.weights.point[0]), state.weights.point[1:]
    candidate = with_lengths(code, (lengths + phi / beta) / 2)
    value = opponent.judge(candidate, state.potential.point / beta)
    log.debug("step %d of the search for an upper bound: near %.6f", state.iteration + 1, value)
    state.last = candidate.repeat
    tried = [(value, candidate)]
    if opponent.blends:
        between = blend(replace(code, repeat=state.best), candidate, BLEND_SHARE, code.d)
        tried.append((opponent.judge(between, state.potential.point / beta), between))
    for each_value, each in tried:
        if each_value < state.best_value:
            state.best, state.best_value = each.repeat, np.array(each_value)
    return value


def fit_code(
    d: float,
    m: int,
    nominal_flip: float,
    window: int,
    iterations: int,
    threads: int,
    r: int = 0,
    checkpoint: Checkpoint = NO_CHECKPOINT,
) -> OutputCode:
    """The best output distribution met in at most this many iterations, judged on this window."""
    code = OutputCode(d, m, nominal_flip, np.full(1 << (m - 1), 0.5))
    if checkpoint.restore("code", repeat=code.repeat):
        return code
    kind = Watching if r else Blind
    state = FitState.first(code, (1 << r, 1 << (window - 1)), kind.precision)
    checkpoint.restore("fit", **state.arrays())
    opponent = kind(replace(code, repeat=state.last), window, r, threads)
    for iteration in range(int(state.iteration) + 1, iterations + 1):
        lengths = _best_reply(opponent, state)
        if iteration in opponent.judged(iterations):
            value = _judge(opponent, state, code, lengths)
            if value > state.best_value + DRIFT and 3 * iteration > iterations:
                break
        state.advance(lengths)
        checkpoint.offer("fit", **state.arrays())
    checkpoint.offer("code", repeat=state.best)
    checkpoint.offer("fit")  # with no arrays, which frees them
    return replace(code, repeat=state.best)
