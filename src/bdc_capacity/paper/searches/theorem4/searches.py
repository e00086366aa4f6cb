"""Run-length distributions: the geometric baseline, the paper's heuristic, and gradient ascent."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import basinhopping, minimize, minimize_scalar

from bdc_capacity.jobs.momentum import Momentum
from bdc_capacity.numerics.arrays import Floats, entropy_terms
from bdc_capacity.numerics.jit import kernel
from bdc_capacity.paper.searches.theorem4.objective import RateModel

POLISH = 10
EVALUATIONS_PER_HOP = 30
# Every length gets this much mass at the start, so that one the heuristic dropped can return.
SEED_MASS = 1e-6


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


@kernel
def _newton(law: Floats, mean: float) -> float:
    """Multiply the distribution by 2^(-s (length - mean)) and normalise it. Returns s."""
    tilt = slope = 0.0
    for _ in range(50):
        factor, ratio = 2.0 ** (slope * (mean - 1)), 2.0**-slope
        total = excess = spread = 0.0
        for i in range(len(law)):
            law[i] *= factor
            offset, factor = i + 1 - mean, factor * ratio
            total, excess = total + law[i], excess + law[i] * offset
            spread += law[i] * offset**2
        tilt += slope
        if abs(excess) < 1e-10 * mean * total:
            break
        slope = min(max(excess / max(spread, 1e-12 * total) / math.log(2), -1 / mean), 1 / mean)
    for i in range(len(law)):
        law[i] /= total
    return tilt


def _tilt_to_mean(logs: Floats, mean: float) -> tuple[Floats, Floats]:
    """The distribution on 1, 2, .. with this mean, and its logarithm.

    It is proportional to 2^(logs - s length).
    """
    law = np.exp2(np.maximum(logs - logs.max(), -200.0))
    return law, logs - _newton(law, mean) * (np.arange(1, len(law) + 1) - mean)


def constrained_blahut_arimoto(
    model: RateModel, penalty: float, mean_length: float, iterations: int
) -> Floats:
    """Maximise R_memoryless - Delta D over the distributions of mean L0 (Section 4.4)."""
    lengths = model.lengths[1:].astype(np.float64)
    rho = model.rho[1 : len(lengths) + 1, : model.channel.longest_output(len(lengths)) + 1].copy()
    cost = entropy_terms(rho).sum(axis=1) + penalty * model.lost[1:]
    law, logs = _tilt_to_mean(-lengths / mean_length, mean_length)
    search, offset = Momentum(logs, logs), lengths - mean_length
    for _ in range(iterations):
        gain = -rho @ np.log2(np.maximum(law @ rho, 1e-300)) - cost
        # The multiplier of the constraint, to first order; the tilt below does the rest.
        price = law @ (gain * offset) / (law @ offset**2)
        search.advance(gain - law @ gain - price * offset, law @ gain)
        law, search.point = _tilt_to_mean(search.point, mean_length)
    return np.concatenate(([0.0], law))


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
