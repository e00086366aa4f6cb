"""The paper's search for run-length distributions (Sections 4.2 to 4.4)."""

from dataclasses import asdict
from typing import NamedTuple

import numpy as np
from scipy.optimize import basinhopping, minimize

from bdc_capacity.numerics.arrays import Floats, entropy_terms
from bdc_capacity.proof.law.channel import RepeatChannel
from bdc_capacity.proof.law.law import law_array, law_mapping
from bdc_capacity.proof.law.theorem4 import rate_bound
from bdc_capacity.results import SearchResult
from bdc_capacity.solvers.law.objective import RateModel, longest_run
from bdc_capacity.solvers.law.tilt import tilt_to_mean
from bdc_capacity.solvers.momentum import Momentum

POLISH = 10
EVALUATIONS_PER_HOP = 30


class FoundLaw(NamedTuple):
    """A distribution, with the penalty Delta and the mean length L0 that gave it."""

    law: Floats
    penalty: float
    mean_length: float


def constrained_blahut_arimoto(
    model: RateModel, penalty: float, mean_length: float, iterations: int
) -> Floats:
    """Maximise R_memoryless - Delta D over the distributions of mean L0 (Section 4.4)."""
    lengths = model.lengths[1:].astype(np.float64)
    rho = model.rho[1 : len(lengths) + 1, : model.channel.longest_output(len(lengths)) + 1].copy()
    cost = entropy_terms(rho).sum(axis=1) + penalty * model.lost[1:]
    law, logs = tilt_to_mean(-lengths / mean_length, mean_length)
    search, offset = Momentum(logs, logs), lengths - mean_length
    for _ in range(iterations):
        gain = -rho @ np.log2(np.maximum(law @ rho, 1e-300)) - cost
        # The multiplier of the constraint, to first order; the tilt below does the rest.
        price = law @ (gain * offset) / (law @ offset**2)
        search.advance(gain - law @ gain - price * offset, law @ gain)
        law, search.point = tilt_to_mean(search.point, mean_length)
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


def search_and_evaluate(
    channel: RepeatChannel, seed: int, span: float, hops: int, iterations: int
) -> SearchResult:
    """Find a distribution, and bound its rate by Theorem 4."""
    model = RateModel(channel, longest_run(channel, span))
    found = search_law(model, seed, hops, iterations)
    law = law_mapping(found.law)
    return SearchResult(
        **asdict(rate_bound(law_array(law), channel)),
        penalty=found.penalty,
        information_loss=information_loss(model, found.law),
        mean_length=found.mean_length,
        law=law,
    )
