"""Fitting the output distribution. Nothing here needs to be exact: any one gives a true bound.

R is nearly linear in l, and then minimising U is a capacity problem. This is Blahut-Arimoto for
it. An opponent's input favours each edge by its score, beta guess + linear(phi), where `guess` is
the part of R that does not involve l. A step adds 1 to beta, and to phi the lengths of the best
output distribution for that input's output. So phi / beta gives the lengths -log Q of one, and the
opponent grows greedier.
"""

import logging
from math import sqrt

import numpy as np
from scipy.special import expit, logit

from bdc_capacity.frontier.searches.stationary.blind import Blind
from bdc_capacity.frontier.searches.stationary.lengths import LEAST_CHANCE, with_lengths
from bdc_capacity.frontier.searches.stationary.watching import Watching
from bdc_capacity.jobs.momentum import Momentum
from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT, Checkpoint
from bdc_capacity.proof.stationary.witness import OutputCode

log = logging.getLogger(__name__)

# Past beta of a few hundred the opponent's distribution lags behind its scores and the fit drifts
# away. Short momentum delays that, and the fit stops when it happens.
LONGEST_STREAK = 10
DRIFT = 1e-3
# Late output distributions circle the optimum, so a part of the way from the best to the last is
# often better.
BLEND_SHARE = 0.3
# Enough for any output distribution, and it keeps the many nearby certificates small.
NEARBY_DIGITS = 5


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
    code, least = blend(first, second, min(max(share, 0.0), 1.0), d), 10.0**-NEARBY_DIGITS
    return code._replace(repeat=code.repeat.clip(least, 1 - least).round(NEARBY_DIGITS))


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
    best = OutputCode(d, m, nominal_flip, np.full(1 << (m - 1), 0.5))
    if checkpoint.restore("code", repeat=best.repeat):
        return best
    for name in ("rewards_*", "potential.*"):  # of a distribution from which a new fit may differ
        checkpoint.discard(name)
    law = np.full((1 << r, 1 << (window - 1)), 0.5 ** (r + window - 1), np.float32)  # of a state
    # The weights are beta and then phi. Momentum keeps the opponent's potential in step with them.
    weights = Momentum(*np.tile(np.append(1.0, np.zeros(1 << m)), (2, 1)))
    f = Momentum(*np.zeros((2, *law.shape), np.float32 if r else np.float64))
    last, done, least = best.repeat.copy(), np.array(0), np.array(np.finfo(float).max)

    def state() -> dict[str, np.ndarray]:
        arrays = {"iteration": done, "law": law, "last": last, "best": best.repeat}
        arrays |= {"best_value": least, "weights": weights.point, "potential": f.point}
        return arrays | {"previous_weights": weights.previous, "previous_potential": f.previous}

    checkpoint.restore("fit", **state())
    opponent = (Watching if r else Blind)(best._replace(repeat=last), window, r, threads)
    for step in range(int(done) + 1, iterations + 1):
        beta, phi = float(weights.point[0]), weights.point[1:]
        scores = opponent.linear.on_edges(phi)
        scores += beta * opponent.guess
        reply = opponent.linear.best_lengths(opponent.respond(scores, f.point, law))
        del scores  # as large as the rewards, which judging computes
        if step in opponent.judged(iterations):
            tried = [with_lengths(best, (reply + phi / beta) / 2)]  # between the last and the mean
            tried += [] if r else [blend(best, tried[0], BLEND_SHARE, d)]  # `Blind` judges cheaply
            values, last = [opponent.judge(x, f.point / beta) for x in tried], tried[0].repeat
            log.debug("step %d of the search for an upper bound: near %.6f", step, values[0])
            if min(values) < least:
                best.repeat[:], least[...] = tried[np.argmin(values)].repeat, min(values)
            if values[0] > least + DRIFT and 3 * step > iterations:
                break
        weights.streak = f.streak = min(step - 1, LONGEST_STREAK)
        weights.advance(np.append(1.0, reply), score=0.0, step=1.0)
        f.advance(np.zeros(1, f.point.dtype), score=0.0, step=1.0)
        done[...] = step
        checkpoint.offer("fit", **state())
    checkpoint.offer("code", repeat=best.repeat)
    checkpoint.offer("fit")  # with no arrays, which frees them
    return best
