"""Fitting the output distribution, by Blahut-Arimoto with momentum on the distribution of an edge.

An output distribution Q is held as its lengths, -log Q. The reward is taken to be linear in them,
plus a `guess` that makes it exact at the Q of the rung before. An opponent scores each edge by
beta guess + linear(phi). A step adds 1 to beta, and to phi the lengths of the best Q for that
opponent's output. So phi / beta gives the lengths of a Q whose U comes within about 1 / beta of the
least. The opponent is a distribution on edges, and not a rule for the next symbol as in
`frontier.searches.stationary`: that keeps the iteration stable however large beta grows.
"""

import logging
from typing import NamedTuple

import numpy as np

from bdc_capacity.channels.searches.linear import Linear
from bdc_capacity.channels.searches.opponent import respond
from bdc_capacity.jobs.momentum import Momentum
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.proof.general.channel import Strings
from bdc_capacity.proof.general.graph import brackets, by_window, improve, steps_of
from bdc_capacity.proof.general.rewards import window_rewards
from bdc_capacity.proof.general.search.windows import list_windows
from bdc_capacity.proof.general.upper import Code, mean_lengths, nominal_tails
from bdc_capacity.proof.general.words import orbits, shortened, word_weights

log = logging.getLogger(__name__)
# Shares of the iterations. The mean of the later steps alone often gives the better bound.
LATER = 0, 0.5, 0.7, 0.9
JUDGE_PASSES = 30
SCALE = 10**7


class CodeRung(NamedTuple):
    """The sizes of one search for an upper bound."""

    code: Code  # without its weights
    fit_window: int
    iterations: int  # if 0, the output distribution of the rung before is proved on a longer window
    widths: list[int]  # for `Linear`


def _normalised(lengths: Floats, size: int) -> Floats:
    by_symbol = lengths.reshape(size, -1)
    by_symbol = by_symbol - by_symbol.min(axis=0)
    return (by_symbol + np.log2(np.exp2(-by_symbol).sum(axis=0))).ravel()


def best_lengths(masses: Floats, orbit: Ints, size: int) -> Floats:
    """Of the best symmetric output distribution for these masses of the words y z."""
    mean = (np.bincount(orbit, masses) / np.bincount(orbit))[orbit].reshape(size, -1)
    return _normalised(-np.log2(mean + 1e-6 * mean.sum(axis=0) + 1e-25), size)


def whole_weights(chances: Floats, orbit: Ints) -> Ints:
    return np.rint(SCALE * chances[np.unique(orbit, return_index=True)[1]]).astype(np.int64)


def _tails_by_q(strings: Strings, code: Code) -> Floats:
    """At [w_L, q, z], the nominal tail given that it begins with q."""
    known = strings.outputs**code.r
    tails = nominal_tails(strings, code.order, code.stay).reshape(strings.inputs, known, -1)
    tails /= tails.sum(axis=2, keepdims=True)
    return (np.eye(known)[:, :, None] * tails[:, None]).reshape(strings.inputs, known, -1)


def code_lengths(strings: Strings, code: Code) -> Floats:
    """l(y|z), on the words y z."""
    weights = word_weights(code.weights, code.symmetries[:, strings.inputs :], code.order + 1)
    return _normalised(-np.log2(weights), strings.outputs)


def with_lengths(strings: Strings, code: Code, lengths: Floats) -> Code:
    """The inverse of `code_lengths`, up to rounding."""
    orbit = orbits(code.symmetries[:, strings.inputs :], code.order + 1)
    chances = np.exp2(-_normalised(lengths, strings.outputs))
    return code._replace(weights=whole_weights(chances, orbit).clip(1))


def fit_code(strings: Strings, rung: CodeRung, earlier: Code | None, threads: int) -> Code:
    """The rung's output distribution with fitted weights, starting from one of no higher order."""
    code, size, iterations = rung.code, strings.outputs, rung.iterations
    windows = list_windows(strings, code.symmetries, rung.fit_window)
    seen = shortened(strings, code.m)
    steps = steps_of(seen, windows, code.r)
    orbit = orbits(code.symmetries[:, strings.inputs :], code.order + 1)
    linear = Linear(strings, windows.symbols, _tails_by_q(strings, code), rung.widths, threads)

    lengths = code_lengths(strings, earlier) if earlier else np.full(size, np.log2(size))
    lengths = lengths.repeat(len(orbit) // len(lengths))
    means = mean_lengths(strings, lengths).repeat(size ** (code.m - code.order), axis=1)
    tails = nominal_tails(strings, code.m, code.stay)
    guess = by_window(windows, window_rewards(seen, means, tails, windows.symbols, code.r, threads))
    guess -= linear.on_edges(lengths)

    symbols = sum(k * each.sum(axis=1) for k, each in enumerate(strings.by_length))
    excess = symbols - np.mean(symbols)  # of the mean length of each input's string
    start, f = np.append(1.0, lengths), np.zeros(guess.shape[1:])
    weights, values = Momentum(start, start), Momentum(f, f.copy())
    scores, marks, top = np.empty_like(guess), [], 0.0
    for iteration in range(iterations):
        beta, phi = weights.point[0], weights.point[1:]
        if iteration in (int(share * iterations) for share in LATER):
            marks.append((weights.previous, values.previous))
        np.multiply(beta, guess, out=scores)
        scores += linear.on_edges(phi - phi.mean())  # centred, since it is in single precision
        scores += phi.mean() * excess[:, None, None]
        edges, top = respond(steps, scores, values.point, top * beta, threads)
        top /= beta
        log.debug("step %d of %d for an upper bound: about %.5f", iteration + 1, iterations, top)
        reply = best_lengths(linear.words(edges), orbit, size)
        weights.advance(np.append(1.0, reply), score=0.0)
        values.advance(values.point / beta, score=0.0)

    def judged(since: tuple[Floats, Floats]) -> tuple[float, Floats]:
        steps_since = weights.previous - since[0]
        lengths = _normalised(steps_since[1:] / steps_since[0], size)
        rewards, f = guess + linear.on_edges(lengths), (values.previous - since[1]) / steps_since[0]
        improve(steps, rewards, f, JUDGE_PASSES, threads)
        return float(brackets(steps, rewards, f, threads).max()), lengths

    return with_lengths(strings, code, min(map(judged, marks), key=lambda each: each[0])[1])
