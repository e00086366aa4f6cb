"""The strongest claims that samples confirm, as fields of certificates."""

import math
from collections.abc import Callable
from decimal import ROUND_CEILING
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np

from bdc_capacity.codes.goal import Goal
from bdc_capacity.codes.results import BIT_DIGITS, FINITE_DIGITS
from bdc_capacity.codes.searches.reads_pilot import ENOUGH_STRANDS, Pilot, sample_seconds
from bdc_capacity.numerics.rounding import round_down, significant
from bdc_capacity.proof.finite.betting import EVIDENCE
from bdc_capacity.proof.reads import densities
from bdc_capacity.proof.reads.certificate import ReadsTest, seeded_errors, seeded_samples
from bdc_capacity.proof.reads.densities import BATCH, Experiment
from bdc_capacity.proof.reads.rivals import STEPS_PER_BIT, Reach
from bdc_capacity.proof.reads.shares import LOG_PRIOR_SHARE

SPARE_EVIDENCE = 1.0  # for a CPU that rounds in another way
CAP_DEVIATIONS = 3  # above the pilot's largest information density
MOST_STAKE = 0.9
# The errors that the samples may have. Fewer show nothing, and more gain under 0.05 bits.
LEAST_ERRORS, ENOUGH_ERRORS = 3 * EVIDENCE, 1e5
HORIZON_STEP, HORIZON_SHARE = 2.0, 0.025  # in bits; and of the time, for the pilot of each step
HORIZON_MARGIN = 0.2  # in bits, past the size at which a pilot has enough errors
CANDIDATE_COST, LIKELY_CANDIDATES = 0.2, 32  # in samples; and until one beats the sent word
LIKELY_GAIN = 8.0  # in bits, by rivals
DEPTH = 7.0  # in bits, past the logarithm of the standard deviation of i
LEAST_SPREAD = 2.0  # the bits that a factor e in the error probability is worth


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
        evidence = partial(densities.information_evidence, samples, cap=cap, stake=how.stake)
        bits = _strongest(evidence, 0.0, cap)
    lower = round_down(bits / experiment.length, FINITE_DIGITS)
    return {"information_lower": lower, "cap": cap, **how.fields()}


def _with_rivals(
    experiment: Experiment, goal: Goal, pilot: Pilot, seconds: float, threads: int
) -> tuple[Reach, float, float]:
    """How far rivals pay; the seconds of a sample; and its likely error probability.

    A further horizon gains its bits, but leaves time for fewer samples, which allow fewer errors.
    """
    density, search = pilot.samples.density, pilot.search
    error = goal.error or float(np.exp2(((goal.bits or 0) - density).clip(-30, -1e-3)).mean())
    spread = max(LEAST_SPREAD, density.std() / max(1, -NormalDist().inv_cdf(error)))
    start = np.quantile(density, error) - 3 if goal.bits is None else goal.bits - LIKELY_GAIN

    def allowed(each: float) -> float:
        return max(1 - math.sqrt(2 * EVIDENCE * (1 - error) * each / (error * seconds)), 1e-3)

    def worth(option: tuple[float, float, float]) -> float:
        return max(option[0], start) + spread * math.log(allowed(option[1]))

    last = experiment.length * math.log2(experiment.channel.alphabet) + 2 * HORIZON_STEP
    steps = np.arange(start + LIKELY_GAIN / 2, last, HORIZON_STEP).clip(0).tolist()
    depth = round(DEPTH + math.log2(max(LEAST_SPREAD, min(density.std(), 1e3))), 1)
    options = [(0.0, pilot.seconds, error)]
    for horizon in steps if goal.bits is None else [goal.bits + 1]:
        candidates = np.exp2((horizon - density).clip(max=depth))
        least, most = (
            pilot.seconds * (1 + CANDIDATE_COST * candidates.clip(max=x).mean())
            for x in (LIKELY_CANDIDATES, 16 * LIKELY_CANDIDATES)
        )
        if (count := int(min(HORIZON_SHARE * seconds / most, 1e3 / error))) < BATCH / 4:
            break
        reach = Reach(horizon, depth)
        found = densities.count_errors(experiment, search, b"rivals", count, threads, reach)
        each = max(least, sample_seconds(experiment, search, found.work / count))
        seen = max(found.errors(goal.bits or 0).min(), min(1, count * error / 2)) / count
        wanted = count * error * allowed(each)
        size = np.searchsorted(found.counts[1], wanted + math.sqrt(wanted), "right") / STEPS_PER_BIT
        if is_enough := goal.bits is None and size < horizon - HORIZON_MARGIN:
            cut = min(horizon - HORIZON_MARGIN - size, HORIZON_STEP)
            horizon, each = horizon - cut, each * (options[-1][1] / each) ** (cut / HORIZON_STEP)
        options.append((round(float(horizon), 1), each, goal.error or seen))
        is_blind = wanted < 2 and horizon > start + LIKELY_GAIN - HORIZON_MARGIN
        if is_enough or is_blind or worth(options[-1]) < worth(options[-2]) - HORIZON_STEP:
            break
    horizon, each, likely = max(options, key=worth)
    return Reach(horizon, depth), each, likely


def code_claim(
    experiment: Experiment, goal: Goal, pilot: Pilot, seconds: float, threads: int
) -> dict[str, Any]:
    """The bits at the goal's error probability, or the reverse."""
    bits, error = goal.bits or 0.0, goal.error or 1.0
    reach, each, likely = _with_rivals(experiment, goal, pilot, seconds, threads)
    enough = min(ENOUGH_ERRORS / likely, densities.MAX_BATCHES * BATCH)
    batches = pilot._replace(seconds=each).batches(0.9 * seconds, enough)
    how = _test(pilot, batches, likely * (1 - likely))
    how = how._replace(stake=round(how.stake / (1 + how.stake / 2), 4))  # as Z is only ever 0 or 1
    fixed = {"error": error} if goal.error else {"lower_bits": bits}
    if how.batches:
        found = seeded_errors(experiment, how, fixed, reach, threads)
        if goal.error:
            too_many = 4 * goal.length + 20
            most = _strongest(lambda x: found.evidence(x, error, how.stake), 0, too_many)
            bits = round_down(most, BIT_DIGITS)
        else:
            least = _strongest(lambda x: found.evidence(bits, x, how.stake), 1.0, 0.0)
            error = significant(least, ROUND_CEILING)
    claim = {"fixed": next(iter(fixed)), "error": error, "lower_bits": bits}
    return claim | reach._asdict() | how.fields()
