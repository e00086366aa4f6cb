"""The jobs of the sampled bounds for any number of reads and any channel."""

import math
from collections.abc import Callable
from decimal import ROUND_CEILING
from pathlib import Path
from typing import Any

import numpy as np

from bdc_capacity.audit.reads_certificates import ReadsTest, experiment_fields, seeded_samples
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.numerics.rounding import round_down, significant
from bdc_capacity.proof.finite.betting import EVIDENCE
from bdc_capacity.proof.reads.densities import (
    BATCH,
    Experiment,
    code_evidence,
    information_evidence,
    mean_and_error,
)
from bdc_capacity.proof.reads.guess import LOG_PRIOR_SHARE
from bdc_capacity.results import BIT_DIGITS, FINITE_DIGITS, FINITE_FORMAT
from bdc_capacity.solvers.finite.goal import Goal
from bdc_capacity.solvers.finite.sampling_plan import ENOUGH_SAMPLES
from bdc_capacity.solvers.reads.pilot import Pilot, stake_for
from bdc_capacity.store.archive import write_record
from bdc_capacity.store.files import require_writable

SPARE_EVIDENCE = 1.0  # for a CPU that rounds in another way
ENOUGH_STRANDS = 300_000  # for the information; its standard error is then near the fifth decimal
CAP_DEVIATIONS = 3  # above the pilot's largest information density


def _write(path: Path, kind: str, experiment: Experiment, how: ReadsTest, **claim: Any) -> None:
    fields = claim | experiment_fields(experiment, how)
    write_record(path, kind, format=FINITE_FORMAT, code=code_hash("stages.reads"), **fields)


def _strongest(evidence: Callable[[float], float], trivial: float, false: float) -> float:
    """The last claim with enough evidence, on the way from a trivial one to a false one."""
    for _ in range(45):
        middle = (trivial + false) / 2
        if evidence(middle) > EVIDENCE + SPARE_EVIDENCE:
            trivial = middle
        else:
            false = middle
    return trivial


def sample_information(
    experiment: Experiment, pilot: Pilot, seconds: float, threads: int, certificate: Path
) -> None:
    """Estimate the mutual information of a strand and its reads, and bound it from below."""
    require_writable(certificate)
    deviation, length = float(pilot.density.std()), experiment.length
    cap = float(max(0, math.ceil(pilot.density.max() + CAP_DEVIATIONS * deviation + 1)))
    batches = pilot.batches(seconds, ENOUGH_STRANDS)
    stake = stake_for((deviation / (cap - LOG_PRIOR_SHARE)) ** 2, batches * BATCH)
    how = ReadsTest(pilot.search, stake, batches)
    samples = seeded_samples(experiment, how, {"cap": cap}, threads)
    bits = _strongest(lambda x: information_evidence(samples, x, cap, stake), 0.0, cap)
    mean, error = (round(x, FINITE_DIGITS) for x in mean_and_error(samples.density / length))
    claim = {"information_lower": round_down(bits / length, FINITE_DIGITS), "cap": cap}
    estimate = {"information": mean, "standard_error": error}
    _write(certificate, "reads_information", experiment, how, **claim, **estimate)


def sample_code(
    experiment: Experiment,
    goal: Goal,
    pilot: Pilot,
    seconds: float,
    threads: int,
    certificate: Path,
) -> None:
    """The dependence-testing bound: the bits at the goal's error probability, or the reverse."""
    require_writable(certificate)
    expected = goal.error or np.exp2(((goal.bits or 0) - 1 - pilot.density).clip(max=0)).mean()
    batches = pilot.batches(seconds, ENOUGH_SAMPLES / (expected + 1e-9))
    # A sample's error probability is often near 0 or 1, so its mean square is near half its mean.
    how = ReadsTest(pilot.search, stake_for(expected / 2, batches * BATCH), batches)
    if (error := goal.error) is not None:
        samples = seeded_samples(experiment, how, {"error": error}, threads)
        most = samples.density.max() + 2
        bits = _strongest(lambda x: code_evidence(samples, x, error, how.stake), 0.0, max(most, 0))
        claim = {"fixed": "error", "error": error, "lower_bits": round_down(bits, BIT_DIGITS)}
    else:
        bits = goal.bits or 0.0
        samples = seeded_samples(experiment, how, {"lower_bits": bits}, threads)
        least = _strongest(lambda x: code_evidence(samples, bits, x, how.stake), 1.0, 0.0)
        claim = {
            "fixed": "lower_bits",
            "error": significant(least, ROUND_CEILING),
            "lower_bits": bits,
        }
    _write(certificate, "reads_achievability", experiment, how, **claim)
