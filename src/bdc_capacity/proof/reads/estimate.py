"""The estimate of the mutual information, from guided searches. It is no bound."""

import math

import numpy as np

from bdc_capacity.numerics.arrays import Floats, entropy_terms
from bdc_capacity.proof.finite.draws import CodeSource
from bdc_capacity.proof.reads.densities import Experiment, Samples


def mean_and_error(values: Floats) -> tuple[float, float]:
    """The estimate of their mean, and its standard error. Neither is a bound."""
    return float(values.mean()), float(values.std(ddof=1) / math.sqrt(len(values)))


def strand_entropy(source: CodeSource, length: int) -> float:
    rows, visits, total = source.probabilities(), np.eye(1, len(source.weights))[0], 0.0
    entropies = entropy_terms(rows).sum(axis=1)
    for _ in range(length):
        total += visits @ entropies
        visits = np.bincount(source.successor.ravel(), (visits[:, None] * rows).ravel(), len(rows))
    return float(total)


def estimate_of(experiment: Experiment, samples: Samples) -> tuple[float, float] | None:
    """In bits per input symbol, with its standard error. None if a search lost its strand.

    The mean of log P is known, so it is a control variate: a noiseless channel has no error.
    """
    if not np.isfinite(samples.log_guess).all():
        return None
    entropy = strand_entropy(experiment.source, experiment.length)
    density = samples.log_guess - samples.log_prior
    spread = np.cov(samples.log_prior, density)
    slope = np.clip(spread[0, 1] / (spread[0, 0] + 1e-18), -1, 0)
    mean, error = mean_and_error(density - slope * (samples.log_prior + entropy))
    return min(max(0.0, mean), entropy) / experiment.length, error / experiment.length
