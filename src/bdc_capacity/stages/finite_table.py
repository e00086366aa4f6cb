"""From the certificates on codes of a finite length to their rows."""

from pathlib import Path
from typing import Any

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.audit.finite import LEDGER
from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import exact, round_down, round_up
from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.proof.finite.achievability import RISK
from bdc_capacity.results import CODE_RATE, ERROR_PROBABILITY, FINITE_DIGITS, FiniteBounds
from bdc_capacity.solvers.finite.goal import Goal
from bdc_capacity.store.finite_table import write_finite

CROSSING = "two bounds cross; run `bdc verify` on the certificates"


def finite_bounds(channel: Channel, goal: Goal, certificates: list[Path]) -> FiniteBounds:
    """One of the certificates is a converse."""
    claims = [
        (subject.error, side, bits)
        for subject, sides in read_claims(certificates).bounds(LEDGER).items()
        for side, bits in sides.items()
        if (subject.channel, subject.length) == (channel, goal.length)
    ]
    upper, lower = (
        [(at, x) for at, own, x in claims if own == side] for side in ("upper", "lower")
    )
    shared: dict[str, Any] = {
        **channel.row(),
        "length": goal.length,
        "error": goal.error,
        "bits": goal.bits,
    }
    if goal.error is None:
        least = max([0.0, *(error for error, most in upper if most < (goal.bits or 0))])
        most = min([1.0, *(error for error, bits in lower if bits >= (goal.bits or 0))])
        require(least <= most, CROSSING)
        shared |= {"sampled": "error_upper", "risk": RISK} if most < 1 else {}
        return FiniteBounds(ERROR_PROBABILITY, **shared, error_lower=least, error_upper=most)
    converses = [bits for error, bits in upper if error >= goal.error]
    require(converses, f"{certificates[0]} is of another channel, length or error probability")
    least, most = (
        max([0.0, *(bits for error, bits in lower if error <= goal.error)]),
        min(converses),
    )
    require(least <= most, CROSSING)
    shared |= {"sampled": "lower", "risk": RISK} if least else {}
    return FiniteBounds(
        CODE_RATE,
        **shared,
        lower=round_down(exact(least) / goal.length, FINITE_DIGITS),
        upper=round_up(exact(most) / goal.length, FINITE_DIGITS),
        lower_bits=least,
        upper_bits=most,
    )


def table(certificates: list[Path], finite: Path) -> None:
    """One row for each channel, length and error probability, in the order of the certificates."""
    subjects = read_claims(certificates).bounds(LEDGER)
    goals = ((subject.channel, Goal(subject.length, subject.error)) for subject in subjects)
    write_finite(finite, [finite_bounds(*goal, certificates) for goal in goals])
