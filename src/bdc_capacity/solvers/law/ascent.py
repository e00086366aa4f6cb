"""Gradient ascent on Theorem 4 itself."""

import numpy as np
from scipy.optimize import minimize

from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.solvers.law.objective import RateModel

# Every length gets this much mass at the start, so that one the heuristic dropped can return.
SEED_MASS = 1e-6


def ascend(model: RateModel, start: Floats, iterations: int) -> Floats:
    """L-BFGS on the square roots of the probabilities. Never worse than the start."""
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
