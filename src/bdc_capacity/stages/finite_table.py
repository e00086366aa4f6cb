"""From the certificates on error-correcting codes of a finite length to their rows."""

from decimal import ROUND_FLOOR
from pathlib import Path
from typing import Any

from bdc_capacity.audit.channel_summary import channel_summary
from bdc_capacity.audit.claims import read_claims
from bdc_capacity.audit.finite import Setup
from bdc_capacity.audit.finite_certificates import LEDGER
from bdc_capacity.audit.ledger import Ledger
from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import exact, round_down, round_up, significant
from bdc_capacity.proof.finite.betting import RISK
from bdc_capacity.proof.finite.counting import counted_bits, counted_error
from bdc_capacity.results import (
    BIT_DIGITS,
    CODE_RATE,
    ERROR_PROBABILITY,
    FINITE_DIGITS,
    INFORMATION,
    FiniteBounds,
)
from bdc_capacity.solvers.finite.goal import Goal
from bdc_capacity.store.finite_table import write_finite

CROSSING = "two bounds cross; run `bdc verify` on the certificates"
Fields = dict[str, Any]


def _rate(setup: Setup, error: float, claims: Ledger) -> Fields:
    upper, lower = (setup.claims(claims, LEDGER, side).items() for side in ("upper", "lower"))
    counted = round_up(counted_bits(setup.channel, setup.length, error), BIT_DIGITS)
    least = max([0.0, *(bits for at, bits in lower if at.error <= error)])
    most = min([counted, *(bits for at, bits in upper if at.error >= error)])
    require(least <= most, CROSSING)
    return {
        "quantity": CODE_RATE,
        "error": error,
        "lower": round_down(exact(least) / setup.length, FINITE_DIGITS),
        "upper": round_up(exact(most) / setup.length, FINITE_DIGITS),
        "lower_bits": least,
        "upper_bits": most,
        "sampled": "lower" if least else "",
    }


def _error(setup: Setup, bits: float, claims: Ledger) -> Fields:
    upper, lower = (setup.claims(claims, LEDGER, side).items() for side in ("upper", "lower"))
    counted = significant(counted_error(setup.channel, setup.length, bits), ROUND_FLOOR)
    least = max([counted, *(at.error for at, most in upper if most < bits)])
    most = min([1.0, *(at.error for at, least in lower if least >= bits)])
    require(least <= most, CROSSING)
    return {
        "quantity": ERROR_PROBABILITY,
        "bits": bits,
        "error_lower": least,
        "error_upper": most,
        "sampled": "error_upper" if most < 1 else "",
    }


def finite_bounds(setup: Setup, goal: Goal, claims: Ledger) -> FiniteBounds:
    """All that the claims say of this goal."""
    fields: Fields = {"quantity": INFORMATION, "sampled": ""}
    if goal.error is not None:
        fields = _rate(setup, goal.error, claims)
    elif goal.bits is not None:
        fields = _error(setup, goal.bits, claims)
    if bounds := setup.claims(claims, INFORMATION, "lower"):
        best = max(bounds, key=lambda subject: bounds[subject])
        fields |= {"information": best.information, "standard_error": best.standard_error}
        fields["information_lower"] = bounds[best]
        fields["sampled"] = (
            f"{fields['sampled']} {'information_lower' * (bounds[best] > 0)}".strip()
        )
    stated: Fields = {"length": setup.length, "reads": setup.reads, "source": setup.source}
    channel = setup.channel.row() | channel_summary(setup.channel)
    return FiniteBounds(**channel, **stated, **fields, risk=RISK if fields["sampled"] else 0.0)


def table(certificates: list[Path], finite: Path) -> None:
    """One row for each achievability bound, in the order of the certificates."""
    claims, rows = read_claims(certificates), []
    for channel, length, error, reads, source in claims.bounds(LEDGER):
        if source:
            setup, goal = Setup(channel, length, reads, source), Goal(length, error, reads=reads)
            rows.append(finite_bounds(setup, goal, claims))
    write_finite(finite, rows)
