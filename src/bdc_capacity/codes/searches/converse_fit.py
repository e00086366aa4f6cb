"""Fitting the converse's output distribution Q and its guess V, on the cheap form of the recursion.

At one power s, the cheap form gives the information that decides the errors of one probability.
The true adversary changes its strategy as errors come or fail to come, so Q and V must do well at
several powers. L-BFGS lowers their mean, in stages in which the adversary's minimum hardens.
"""

import logging
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from bdc_capacity.codes.goal import FIRST_POWER, LARGEST_POWER, Goal, next_power
from bdc_capacity.codes.searches.moment_game import Play, flows_of, play
from bdc_capacity.numerics.arrays import Floats, Ints
from bdc_capacity.numerics.machine import in_order
from bdc_capacity.proof.finite.receivers import Joined
from bdc_capacity.proof.finite.transitions import (
    GUESS_STEPS_PER_BIT,
    Shape,
    layout_of,
    with_factors,
)
from bdc_capacity.proof.general.words import orbits

log = logging.getLogger(__name__)
HORIZON = 10  # steps of the cheap recursion; its two ends stand in for the rest
TEMPERATURES = 0.1, 0.03, 0.01, 0.004  # how soft the adversary's minimum is, in nats a symbol
BLIND = 1e3  # a temperature at which the adversary chooses at random
WARM_UP = 8
POWER_FACTORS = 0.5, 1, 1.6  # of the power at which the goal's errors are typical
LOST_FLOW = 0.01  # the share of F that the dropped terms may cost over the whole length
PADDED_SYMBOLS = 1.5  # how many symbols of a block the padding affects, in effect
LARGEST_LOGIT, SCALE = 30, 10**7


class Fitted(NamedTuple):
    weights: Ints
    guess: Ints
    power: float


class _TermLayout:
    """The terms, with natural logarithms, as functions of a *point*.

    A point holds the logits of Q, one for each orbit, and then those of V.
    """

    def __init__(self, channel: Joined, shape: Shape):
        layout, self.size = layout_of(channel, shape), channel.strings.outputs
        self.step, self.guess_shape, self.in_guess, *_ = layout
        self.orbit = orbits(shape.symmetries[:, channel.strings.inputs :], shape.m + 1)
        self.orbits = self.orbit.max() + 1
        self.log_w = np.log(np.where(self.step.probability > 0, self.step.probability, 1))
        self.layout = layout._replace(step=self.step._replace(log_ratio=-self.log_w))
        self.in_output = layout.in_output % (len(self.orbit) + 1)  # last: no symbol

    def distributions(self, point: Floats) -> tuple[Floats, Floats]:
        """Q and V."""
        point = point.clip(-LARGEST_LOGIT, LARGEST_LOGIT)
        output, guess = point[self.orbit].reshape(self.size, -1), point[self.orbits :]
        return softmax(output, axis=0), softmax(guess.reshape(self.guess_shape), axis=3)

    def log_ratio(self, output: Floats, guess: Floats) -> Floats:
        return with_factors(self.layout, np.log(output), np.log(guess))

    def guess_counts(self, flows: Floats) -> Floats:
        counts = np.bincount(self.in_guess.ravel(), flows.ravel(), math.prod(self.guess_shape))
        return np.asarray(counts, float).reshape(self.guess_shape)

    def counts(self, flows: Floats, output: Floats, guess: Floats) -> tuple[Floats, Floats]:
        """How often the flows use each coordinate, and how often Q and V would have them do so."""
        _, words, terms = self.in_output.shape
        used = flows.reshape(self.guess_shape[0], words, -1, terms).sum(axis=(0, 2)).ravel()
        by_place = [np.bincount(each.ravel(), used, len(self.orbit) + 1) for each in self.in_output]
        of_output = np.sum(by_place, axis=0)[:-1].reshape(self.size, -1)
        of_guess = self.guess_counts(flows)
        expected = output * of_output.sum(axis=0), guess * of_guess.sum(axis=3, keepdims=True)
        return self._as_point(of_output, of_guess), self._as_point(*expected)

    def _as_point(self, of_output: Floats, of_guess: Floats) -> Floats:
        return np.append(np.bincount(self.orbit, of_output.ravel()), of_guess)


@dataclass
class _Tilt:
    """The cheap recursion at one power: how often each state comes first, and its last value."""

    terms: _TermLayout
    power: float
    visits: Floats
    last_values: Floats
    is_blind: bool = False  # then the adversary chooses at random, and ignores a limit on runs

    def evaluate(self, log_ratio: Floats, temperature: float) -> tuple[float, Floats, Play]:
        """The information in nats a symbol, which falls as the flows' terms of rho rise."""
        step = self.terms.step
        hardness = 1 / (self.power * (BLIND if self.is_blind else temperature))
        step = step._replace(too_long_a_run=step.too_long_a_run & (not self.is_blind))
        weights = step.probability * np.exp(self.power * log_ratio)
        game = play(weights, step, HORIZON, hardness, self.last_values)
        rate = -float(self.visits @ game.log_values) / HORIZON / self.power
        return rate, flows_of(game, weights, step.target, self.visits), game

    def settle(self, log_ratio: Floats, temperature: float) -> Floats:
        """Move both ends towards those of an endless game. Returns the flows."""
        _, flows, game = self.evaluate(log_ratio, temperature)
        arrivals = np.bincount(self.terms.step.target.ravel(), flows.ravel(), len(self.visits))
        self.visits, self.last_values = arrivals / flows.sum(), game.values[-1]
        if self.is_blind:  # V must also serve the states that occur only at a block's beginning
            step = self.terms.step
            best = self.last_values.reshape(-1, len(step.first_shares)).max(axis=1)
            at_beginning = best.repeat(len(step.first_shares)) * step.last_shares
            self.last_values = self.last_values + at_beginning
        return flows


def _warm_up(terms: _TermLayout, goal: Goal) -> tuple[Floats, _Tilt, Floats]:
    """Fit V and the power to random inputs, so that the goal's errors are typical of the tilt.

    Returns the point, the tilt and its flows.
    """
    point, states = np.zeros(terms.orbits + math.prod(terms.guess_shape)), len(terms.log_w)
    tilt = _Tilt(terms, FIRST_POWER, np.full(states, 1 / states), np.ones(states), is_blind=True)
    for _ in range(WARM_UP):
        log_ratio = terms.log_ratio(*terms.distributions(point))
        counts = terms.guess_counts(flows := tilt.settle(log_ratio, BLIND))
        shares = counts / (counts.sum(axis=3, keepdims=True) + 1e-300)
        point[terms.orbits :] = np.log(shares + 1e-9).ravel()
        tilt.power = next_power(goal, tilt.power, flows, terms.log_w, log_ratio)
    return point, tilt, flows


def _coded(guess: Floats) -> Ints:
    """As a certificate holds it."""
    bits = np.log2(guess / guess.max(axis=-1, keepdims=True))
    return np.rint(255 + GUESS_STEPS_PER_BIT * bits).clip(1).astype(np.uint8)


def _kept(counts: Floats, length: int) -> np.ndarray:
    """After each window, the terms with the least counts are dropped."""
    shares = counts.reshape(-1, counts[0, 0].size)
    shares = shares / (shares.sum(axis=1, keepdims=True) + 1e-300)
    ordered = np.sort(shares, axis=1)
    cut = (ordered.cumsum(axis=1) <= LOST_FLOW / length).sum(axis=1).clip(max=shares.shape[1] - 1)
    return (shares >= ordered[np.arange(len(cut)), cut, None]).reshape(counts.shape) & (counts > 0)


def fit_converse(
    channel: Joined, shape: Shape, goal: Goal, iterations: int, threads: int
) -> Fitted:
    terms = _TermLayout(channel, shape)
    point, first, blind_flows = _warm_up(terms, goal)
    powers = [min(factor * first.power, LARGEST_POWER) for factor in POWER_FACTORS]
    tilts = [_Tilt(terms, power, first.visits, first.last_values) for power in powers]
    shares = [1.0] * len(tilts)
    if channel.strings.max_run:  # a run can be longer where it reaches into the padding
        tilts, shares = [*tilts, first], [*shares, len(tilts) * PADDED_SYMBOLS / goal.length]

    def loss(
        move: Floats, start: Floats, scale: Floats, temperature: float
    ) -> tuple[float, Floats]:
        output, guess = terms.distributions(start + scale * move)
        log_ratio = terms.log_ratio(output, guess)
        found = [*in_order(lambda tilt: tilt.evaluate(log_ratio, temperature), tilts, threads)]
        rate, flows = (np.average([each[i] for each in found], 0, shares) for i in (0, 1))
        seen, expected = terms.counts(flows, output, guess)
        return float(rate), scale * (expected - seen)

    for stage, temperature in enumerate(TEMPERATURES, 1):
        log.debug("stage %d of %d of the search for a converse", stage, len(TEMPERATURES))
        output, guess = terms.distributions(point)
        flows = [tilt.settle(terms.log_ratio(output, guess), temperature) for tilt in tilts]
        # The value depends on a coordinate about as sharply as the coordinate is used.
        uses = terms.counts(np.mean([blind_flows, *flows], axis=0), output, guess)[0]
        scale = 1 / np.sqrt(uses + 1e-6)
        most = max(1, iterations // len(TEMPERATURES))
        options = {"maxfun": most, "maxiter": most, "gtol": 1e-9, "ftol": 1e-12}
        given = point, scale, temperature
        best = minimize(loss, 0 * point, given, "L-BFGS-B", jac=True, options=options)
        point = point + scale * best.x
    output, guess = terms.distributions(point)
    whole = np.rint(SCALE * output.ravel()[np.unique(terms.orbit, return_index=True)[1]]).clip(1)
    counts = terms.guess_counts(np.mean([blind_flows, *flows], axis=0))
    guess = _coded(guess) * _kept(counts, goal.length)
    return Fitted(whole.astype(np.int64), guess, first.power)
