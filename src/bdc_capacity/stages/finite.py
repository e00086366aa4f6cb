"""The jobs of the two bounds on error-correcting codes of a finite length."""

import logging
from decimal import ROUND_CEILING, ROUND_FLOOR
from pathlib import Path
from typing import Any

import numpy as np

from bdc_capacity.audit.any_channel import channel_fields
from bdc_capacity.audit.finite_certificates import (
    CodeSubject,
    converse_fields,
    is_confirmed,
    sampled_fields,
)
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.numerics.rounding import round_down, round_up, significant
from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.proof.finite.achievability import Sampling
from bdc_capacity.proof.finite.betting import TRIES
from bdc_capacity.proof.finite.converse import Curve, most_bits, proved_curve
from bdc_capacity.proof.finite.draws import CodeSource
from bdc_capacity.results import BIT_DIGITS, FINITE_FORMAT
from bdc_capacity.solvers.any_channel.cost import Budget
from bdc_capacity.solvers.finite.converse_search import converse_witnesses
from bdc_capacity.solvers.finite.goal import Goal
from bdc_capacity.solvers.finite.sampling_plan import planned_claim
from bdc_capacity.store.archive import write_record
from bdc_capacity.store.files import require_writable

log = logging.getLogger(__name__)
HEADROOM = 1e-5  # in bits, for a CPU that rounds in another way
# After a test that fails, the claim gives away this many bits, or its error grows by this factor.
RETREAT_BITS, RETREAT_FACTOR = 1.0, 1.3


def _write(path: Path, kind: str, subject: CodeSubject, **fields: Any) -> None:
    stated = channel_fields(subject.channel) | {"length": subject.length, "error": subject.error}
    write_record(
        path, kind, format=FINITE_FORMAT, code=code_hash("stages.finite"), **stated, **fields
    )


def _converse_claim(curve: Curve, goal: Goal) -> tuple[float, float]:
    """The bits and the error probability. For a number of bits, the claim is just below it."""
    error = goal.error
    if error is None:
        excess = curve.log_mass - ((goal.bits or 0) - 2 * 10.0**-BIT_DIGITS)
        best = float((curve.at_least - np.exp2(excess.clip(max=1))).max())
        error = significant(best * (1 - 1e-6), ROUND_FLOOR) if best > 1e-100 else 0.0
    return round_up(most_bits(curve, error) + HEADROOM, BIT_DIGITS), error


def prove_converse(
    channel: Channel, goal: Goal, budget: Budget, threads: int, certificate: Path
) -> None:
    require_writable(certificate)
    found = [
        (*_converse_claim(proved_curve(channel, witness, goal.length, threads), goal), witness)
        for witness in converse_witnesses(channel, goal, budget, threads)
    ]
    bits, error, witness = min(found, key=lambda each: (-each[1], each[0]))
    subject = CodeSubject(channel, goal.length, error)
    _write(certificate, "finite_converse", subject, upper_bits=bits, **converse_fields(witness))


def sample_achievability(
    channel: Channel,
    source: CodeSource,
    goal: Goal,
    seconds: float,
    threads: int,
    certificate: Path,
) -> None:
    """If no claim passes its test, the certificate has the trivial one."""
    require_writable(certificate)
    bits, error, how = (
        goal.bits or 0.0,
        goal.error or 1.0,
        Sampling(0, np.ones(1, int), 1.0, 0.0, 0.5, 1),
    )
    claim = planned_claim(channel, source, goal, seconds, threads)
    for failures in range(TRIES) if claim else ():
        assert claim
        if goal.error is None:
            tried = (
                bits,
                min(1.0, significant(claim.error * RETREAT_FACTOR**failures, ROUND_CEILING)),
            )
        else:
            tried = max(0.0, round_down(claim.bits - RETREAT_BITS * failures, BIT_DIGITS)), error
        if is_confirmed(
            CodeSubject(channel, goal.length, tried[1]), tried[0], source, claim.how, threads
        ):
            (bits, error), how = tried, claim.how
            break
        log.debug("the samples do not confirm that claim, so a weaker one is tried")
    fields = {"lower_bits": bits, **sampled_fields(source), **how._asdict()}
    _write(certificate, "finite_achievability", CodeSubject(channel, goal.length, error), **fields)
