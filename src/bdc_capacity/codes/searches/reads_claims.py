"""The strongest claims that samples of several reads confirm, as fields of certificates."""

import math
from collections.abc import Callable
from decimal import ROUND_CEILING
from typing import Any

import numpy as np

from bdc_capacity.codes.goal import Goal
from bdc_capacity.codes.results import BIT_DIGITS, FINITE_DIGITS
from bdc_capacity.codes.searches.reads_pilot import ENOUGH_STRANDS, Pilot
from bdc_capacity.codes.searches.sampling_plan import ENOUGH_SAMPLES
from bdc_capacity.numerics.rounding import round_down, significant
from bdc_capacity.proof.finite.betting import EVIDENCE
from bdc_capacity.proof.reads.certificate import ReadsTest, seeded_samples
from bdc_capacity.proof.reads.densities import (
    BATCH,
    Experiment,
    code_evidence,
    information_evidence,
)
from bdc_capacity.proof.reads.guess import LOG_PRIOR_SHARE

SPARE_EVIDENCE = 1.0  # for a CPU that rounds in another way
CAP_DEVIATIONS = 3  # above the pilot's largest information density
MOST_STAKE = 0.9


def _test(pilot: Pilot, batches: int, mean_square: float) -> ReadsTest:
    """With the best stake for the samples' mean square deviation, in units of their range."""
    stake = min(MOST_STAKE, math.sqrt(2 * EVIDENCE / (batches * BATCH * mean_square + 1e-9)))
    return ReadsTest(pilot.search, float(f"{stake:.3g}"), batches)


def _strongest(evidence: Callable[[float], float], trivial: float, false: float) -> float:
    """The last claim with enough evidence, on the way from a trivial one to a false one."""
    for _ in range(45):
        middle = (trivial + false) / 2
        if evidence(middle) > EVIDENCE + SPARE_EVIDENCE:
            trivial = middle
        else:
            false = middle
    return trivial


def information_claim(
    experiment: Experiment, pilot: Pilot, seconds: float, threads: int
) -> dict[str, Any]:
    """A lower bound on the mutual information of a strand and its reads."""
    density, bits = pilot.samples.density, 0.0
    likely = math.ceil(density.max() + CAP_DEVIATIONS * density.std() + 1)
    cap = float(np.clip(likely, 0, experiment.length * math.log2(experiment.channel.alphabet)))
    mean_square = density.var() / (cap - LOG_PRIOR_SHARE) ** 2
    how = _test(pilot, pilot.batches(seconds, ENOUGH_STRANDS), mean_square)
    if how.batches:
        samples = seeded_samples(experiment, how, {"cap": cap}, threads)
        bits = _strongest(lambda x: information_evidence(samples, x, cap, how.stake), 0.0, cap)
    lower = round_down(bits / experiment.length, FINITE_DIGITS)
    return {"information_lower": lower, "cap": cap, **how.fields()}


def code_claim(
    experiment: Experiment, goal: Goal, pilot: Pilot, seconds: float, threads: int
) -> dict[str, Any]:
    """The dependence-testing bound: the bits at the goal's error probability, or the reverse."""
    bits, error = goal.bits or 0.0, goal.error or 1.0
    expected = goal.error or np.exp2((bits - 1 - pilot.samples.density).clip(max=0)).mean()
    # A sample's error probability is often near 0 or 1, so its mean square is near half its mean.
    how = _test(pilot, pilot.batches(seconds, ENOUGH_SAMPLES / (expected + 1e-9)), expected / 2)
    if how.batches and goal.error:
        samples = seeded_samples(experiment, how, {"error": error}, threads)
        false = max(samples.density.max() + 2, 0)
        most = _strongest(lambda x: code_evidence(samples, x, error, how.stake), 0.0, false)
        bits = round_down(most, BIT_DIGITS)
    elif how.batches:
        samples = seeded_samples(experiment, how, {"lower_bits": bits}, threads)
        least = _strongest(lambda x: code_evidence(samples, bits, x, how.stake), 1.0, 0.0)
        error = significant(least, ROUND_CEILING)
    fixed = "error" if goal.error else "lower_bits"
    return {"reads": goal.reads, "fixed": fixed, "error": error, "lower_bits": bits} | how.fields()
