"""The baseline of Drinea and Mitzenmacher: P_j = (1-p) p^(j-1)."""

import numpy as np
from scipy.optimize import minimize_scalar

from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.solvers.law.objective import RateModel


def geometric_law(p: float, longest: int) -> Floats:
    """The geometric distribution, cut off and scaled: Theorem 4 holds for any distribution."""
    law = np.concatenate(([0.0], p ** np.arange(longest)))
    return law / law.sum()


def best_geometric_law(model: RateModel) -> Floats:
    """The geometric distribution with the best rate."""
    longest = len(model.lengths) - 1
    mean = minimize_scalar(
        lambda mean: -model.rate(geometric_law(1 - 1 / mean, longest)),
        bounds=(1.5, max(3.0, longest / 4)),
        method="bounded",
    ).x
    return geometric_law(1 - 1 / mean, longest)
