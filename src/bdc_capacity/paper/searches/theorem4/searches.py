"""Run-length distributions: the geometric baseline, the paper's heuristic, and gradient ascent."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import basinhopping, minimize, minimize_scalar

from bdc_capacity.jobs.momentum import STEP
from bdc_capacity.numerics import simd
from bdc_capacity.numerics.arrays import Floats, entropy_terms
from bdc_capacity.numerics.jit import inline, kernel
from bdc_capacity.numerics.simd import LANES, fma, load, splat, store
from bdc_capacity.paper.searches.theorem4.objective import RateModel
from bdc_capacity.proof.theorem4.types_entropy import Banded, banded

POLISH = 10
EVALUATIONS_PER_HOP = 30
# Every length gets this much mass at the start, so that one the heuristic dropped can return.
SEED_MASS = 1e-6
RAREST_OUTPUT = 1e-10  # of one run; the heuristic takes no notice of a rarer one


class FoundLaw(NamedTuple):
    """A distribution, with the penalty Delta and the mean length L0 that gave it."""

    law: Floats
    penalty: float
    mean_length: float


def geometric_law(p: float, longest: int) -> Floats:
    """The geometric distribution, cut off and scaled: Theorem 4 holds for any distribution."""
    law = np.concatenate(([0.0], p ** np.arange(longest)))
    return law / law.sum()


def best_geometric_law(model: RateModel) -> Floats:
    """The baseline of Drinea and Mitzenmacher: the P_j = (1-p) p^(j-1) with the best rate."""
    longest = len(model.lengths) - 1
    mean = minimize_scalar(
        lambda mean: -model.rate(geometric_law(1 - 1 / mean, longest)),
        bounds=(1.5, max(3.0, longest / 4)),
        method="bounded",
    ).x
    return geometric_law(1 - 1 / mean, longest)


class Climb(NamedTuple):
    """The arrays of `constrained_blahut_arimoto`, for the lengths from 1 on, in whole vectors."""

    rho: Banded
    cost: Floats
    law: Floats
    logs: Floats  # of the law, up to a constant
    previous: Floats  # as in `Momentum`
    gain: Floats
    outputs: Floats


@inline
def _tilt_to_mean(climb: Climb, mean: float) -> None:
    """Make the law proportional to 2^(logs - s length), with the s that gives it this mean."""
    law, logs, count, top = climb.law, climb.logs, len(climb.cost), -np.inf
    for i in range(count):
        top = max(top, logs[i])
    for i in range(len(law) // LANES):
        store(law, i, simd.exp2(simd.maximum(load(logs, i) - splat(top), splat(-200.0))))
    tilt = slope = 0.0
    for _ in range(50):
        factor, ratio = 2.0 ** (slope * (mean - 1)), 2.0**-slope
        total = excess = spread = 0.0
        for i in range(count):
            law[i] *= factor
            offset, factor = i + 1 - mean, factor * ratio
            total, excess = total + law[i], excess + law[i] * offset
            spread += law[i] * offset**2
        tilt += slope
        if abs(excess) < 1e-10 * mean * total:
            break
        slope = min(max(excess / max(spread, 1e-12 * total) / math.log(2), -1 / mean), 1 / mean)
    for i in range(count):
        law[i], logs[i] = law[i] / total, logs[i] - tilt * (i + 1 - mean)


@inline
def _find_gains(climb: Climb) -> None:
    """gain = the divergence of each length from the law's output, less its penalty."""
    (rho, width, first, stop), outputs = climb.rho, climb.outputs
    outputs[:] = 1e-300
    for i in range(len(climb.cost)):
        for k in range(first[i], stop[i]):
            store(outputs, k, fma(splat(climb.law[i]), load(rho, i * width + k), load(outputs, k)))
    for k in range(width):
        store(outputs, k, simd.log2(load(outputs, k)))
    for i, cost in enumerate(climb.cost):
        total = splat(0.0)
        for k in range(first[i], stop[i]):
            total = fma(load(rho, i * width + k), load(outputs, k), total)
        climb.gain[i] = -simd.total(total) - cost


@kernel
def _climb(climb: Climb, mean: float, iterations: int) -> None:
    """With the steps of `Momentum`."""
    _, cost, law, logs, previous, gain, _ = climb
    streak, last_score = 0, -np.inf
    for iteration in range(iterations + 1):
        _tilt_to_mean(climb, mean)
        if iteration == iterations:
            return
        _find_gains(climb)
        score = price = spread = 0.0
        for i in range(len(cost)):
            score, offset = score + law[i] * gain[i], i + 1 - mean
            price, spread = price + law[i] * gain[i] * offset, spread + law[i] * offset**2
        streak = 0 if score < last_score - 1e-12 else streak
        # The multiplier of the constraint, to first order; the tilt does the rest.
        multiplier, inertia = price / spread, streak / (streak + 2)
        for i in range(len(cost)):
            landed = logs[i] + STEP * (gain[i] - score - multiplier * (i + 1 - mean))
            logs[i], previous[i] = landed + inertia * (landed - previous[i]), landed
        streak, last_score = streak + 1, score


@lru_cache(maxsize=1)
def _rows(model: RateModel) -> tuple[Banded, Floats]:
    """rho for each length from 1 on, and its entropy."""
    longest = len(model.lengths) - 1
    rho = model.rho[1 : longest + 1, : model.channel.longest_output(longest) + 1]
    return banded(rho, RAREST_OUTPUT), entropy_terms(rho).sum(axis=1)


def constrained_blahut_arimoto(
    model: RateModel, penalty: float, mean_length: float, iterations: int
) -> Floats:
    """Maximise R_memoryless - Delta D over the distributions of mean L0 (Section 4.4)."""
    rho, entropies = _rows(model)
    count, cost = len(entropies), entropies + penalty * model.lost[1:]
    law, logs, previous, gain = (simd.zeros(count // LANES + 1) for _ in range(4))
    climb = Climb(rho, cost, law, logs, previous, gain, simd.zeros(rho.width))
    logs[:count] = -model.lengths[1:] / mean_length
    _climb(climb, mean_length, iterations)
    return np.concatenate(([0.0], law[:count]))


def search_law(model: RateModel, seed: int, hops: int, iterations: int) -> FoundLaw:
    """Basin hopping over (Delta, L0), scored by Theorem 4 (Section 4.2)."""
    copies = model.channel.copies

    def settings(point: Floats) -> tuple[float, float]:
        mean_length = min(1 + np.exp(point[1]) / copies, len(model.lengths) / 3)
        return float(np.exp(point[0])), float(mean_length)

    def loss(point: Floats) -> float:
        return -model.rate(constrained_blahut_arimoto(model, *settings(point), iterations)) / copies

    def nelder_mead(function: object, start: Floats, **_: object) -> object:
        simplex = start + np.array([[0, 0], [0.3, 0], [0, 0.15]])
        options = {"initial_simplex": simplex, "maxfev": EVALUATIONS_PER_HOP}
        result = minimize(function, start, method="Nelder-Mead", options=options)
        result.success = True  # the budget is the stopping rule
        return result

    # Good distributions have runs that leave 2 copies on average at d = 0, and 8 as d nears 1.
    start = np.log([3.0, 1 + 7 * np.exp(model.channel.log_loss)])
    best = basinhopping(
        loss, start, hops, T=1e-4, stepsize=0.3, minimizer_kwargs={"method": nelder_mead}, rng=seed
    ).x
    laws = [constrained_blahut_arimoto(model, *settings(best), n * iterations) for n in (1, POLISH)]
    return FoundLaw(max(laws, key=model.rate), *settings(best))


def information_loss(model: RateModel, law: Floats) -> float:
    """Delta_I of Section 4.3: what two runs tell apart, minus what they tell when merged."""

    def information(lengths: Floats) -> float:
        rho = model.rho[: len(lengths)]
        return entropy_terms(lengths @ rho).sum() - lengths @ entropy_terms(rho).sum(axis=1)

    return float(2 * information(law) - information(np.convolve(law, law)))


def ascend(model: RateModel, start: Floats, iterations: int) -> Floats:
    """L-BFGS on Theorem 4, in the square roots of the probabilities. Never worse than the start."""
    start = np.pad(start, (0, len(model.lengths) - len(start)))
    scale = 1 / model.channel.copies

    def law_of(roots: Floats) -> Floats:
        return np.concatenate(([0.0], roots**2 / (roots @ roots)))

    def loss(roots: Floats) -> tuple[float, Floats]:
        law = law_of(roots)
        rate, gradient = model.rate_and_gradient(law)
        return -scale * rate, -2 * scale * roots * (gradient[1:] - law @ gradient) / (roots @ roots)

    options = {"maxiter": iterations, "ftol": 1e-15, "gtol": 1e-10, "maxcor": 30}
    roots = np.sqrt(start[1:] + SEED_MASS / len(start))
    found = minimize(loss, roots, jac=True, method="L-BFGS-B", options=options).x
    return max(start, law_of(found), key=model.rate)
