"""Fitting the code, by Blahut-Arimoto with momentum on the law of an edge.

The reward is taken to be linear in the code, plus a `guess` that is refreshed from the true rewards
now and then. An opponent scores each edge by beta guess + linear(phi). A step adds 1 to beta, and
to phi the lengths of the best code for that opponent's output. So phi / beta is a code, whose U
comes within about 1 / beta of the least. The opponent is a law on edges, and not a rule for the
next symbol as in `solvers.output_code`: that keeps the iteration stable however large beta grows.
"""

import logging

import numpy as np

from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.proof.any_channel.channel import Strings
from bdc_capacity.proof.any_channel.graph import brackets, steps_of
from bdc_capacity.proof.any_channel.rewards import window_rewards
from bdc_capacity.proof.any_channel.search.potential import potential
from bdc_capacity.proof.any_channel.search.windows import list_windows
from bdc_capacity.proof.any_channel.upper import Code, mean_lengths, nominal_tails
from bdc_capacity.proof.any_channel.words import orbits
from bdc_capacity.solvers.any_channel.linear import Linear
from bdc_capacity.solvers.any_channel.opponent import respond
from bdc_capacity.solvers.momentum import Momentum

log = logging.getLogger(__name__)
# Shares of the iterations. The mean of the later steps alone is often the better code.
REFRESHES, LATER = (0.1, 0.3), (0, 0.5, 0.7, 0.9)
JUDGE_PASSES = 30
SCALE = 10**7


def normalised(lengths: Floats, size: int) -> Floats:
    by_symbol = lengths.reshape(size, -1)
    by_symbol = by_symbol - by_symbol.min(axis=0)
    return (by_symbol + np.log2(np.exp2(-by_symbol).sum(axis=0))).ravel()


def best_lengths(masses: Floats, orbit: Ints, size: int) -> Floats:
    """Of the best symmetric code for these masses of the words y z."""
    mean = (np.bincount(orbit, masses) / np.bincount(orbit))[orbit].reshape(size, -1)
    return normalised(-np.log2(mean + 1e-6 * mean.sum(axis=0) + 1e-25), size)


def whole_weights(chances: Floats, orbit: Ints) -> Ints:
    return np.rint(SCALE * chances[np.unique(orbit, return_index=True)[1]]).astype(np.int64)


def _tails_by_q(strings: Strings, code: Code) -> Floats:
    """At [w_L, q, z], the nominal tail given that it begins with q."""
    known = strings.outputs**code.r
    tails = nominal_tails(strings, code.order, code.stay).reshape(strings.inputs, known, -1)
    tails /= tails.sum(axis=2, keepdims=True)
    return (np.eye(known)[:, :, None] * tails[:, None]).reshape(strings.inputs, known, -1)


def fit_code(strings: Strings, code: Code, window: int, iterations: int, threads: int) -> Code:
    """The code with its weights fitted on this window."""
    size, windows = strings.outputs, list_windows(strings, code.symmetries, window)
    steps, orbit = (
        steps_of(strings, windows, code.r),
        orbits(code.symmetries[:, strings.inputs :], code.order + 1),
    )
    linear = Linear(strings, windows.symbols, _tails_by_q(strings, code), threads)
    tails = nominal_tails(strings, code.m, code.stay)

    def guess_at(lengths: Floats) -> Floats:
        means = mean_lengths(strings, lengths).repeat(size ** (code.m - code.order), axis=1)
        rewards = window_rewards(strings, means, tails, windows.symbols, code.r, threads)
        return rewards - linear.on_edges(lengths)

    lengths = np.full(len(orbit), np.log2(size))
    guess, top = guess_at(lengths), 0.0
    start, f = np.append(1.0, lengths), np.zeros((len(guess), guess.shape[2]))
    weights, values = Momentum(start, start), Momentum(f, f.copy())
    earlier = []
    for iteration in range(iterations):
        beta, phi = weights.point[0], weights.point[1:]
        if iteration in (int(share * iterations) for share in REFRESHES):
            guess = guess_at(normalised(phi / beta, size))
        if iteration in (int(share * iterations) for share in LATER):
            earlier.append((weights.previous, values.previous))
        scores = linear.on_edges(phi - phi.mean())
        scores += beta * guess
        edges, top = respond(steps, scores, values.point, top * beta, threads)
        top /= beta
        log.debug("step %d of %d of the search for an upper bound", iteration + 1, iterations)
        reply = best_lengths(linear.words(edges), orbit, size)
        weights.advance(np.append(1.0, reply), score=0.0, step=1.0)
        values.advance(values.point / beta, score=0.0, step=1.0)

    def judged(since: tuple[Floats, Floats]) -> tuple[float, Floats]:
        steps_since = weights.previous - since[0]
        lengths = normalised(steps_since[1:] / steps_since[0], size)
        rewards, hint = (
            guess + linear.on_edges(lengths),
            (values.previous - since[1]) / steps_since[0],
        )
        f = potential(steps, rewards, JUDGE_PASSES, threads, hint)
        return float(brackets(steps, rewards, f, threads).max()), lengths

    lengths = min(map(judged, earlier), key=lambda each: each[0])[1]
    return code._replace(weights=whole_weights(np.exp2(-lengths), orbit).clip(1))
