"""From the certificates on error-correcting codes of a finite length to their rows."""

from decimal import ROUND_FLOOR
from pathlib import Path
from typing import Any

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.codes.goal import Goal
from bdc_capacity.codes.results import (
    BIT_DIGITS,
    CODE_RATE,
    ERROR_PROBABILITY,
    FINITE_DIGITS,
    FiniteBounds,
)
from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import exact, round_down, round_up, significant
from bdc_capacity.proof.claims import Claims
from bdc_capacity.proof.finite.betting import RISK
from bdc_capacity.proof.finite.certificate import CODE_SIZE
from bdc_capacity.proof.finite.rows import Setup, best_bits, best_errors, sampled_bounds
from bdc_capacity.proof.general.summary import channel_summary
from bdc_capacity.proof.reads.certificate import INFORMATION
from bdc_capacity.store.tables import COLUMNS, write_table

CROSSING = "two bounds cross; run `bdc verify` on the certificates"


def finite_bounds(setup: Setup, goal: Goal, claims: Claims) -> FiniteBounds:
    """All that the claims imply for this goal, rounded outwards."""
    row: dict[str, Any] = {"quantity": INFORMATION, "error": goal.error, "bits": goal.bits}
    if goal.error is not None:
        least, most = (bound.value for bound in best_bits(setup, goal.error, claims))
        require(least <= most, CROSSING)
        row["quantity"] = CODE_RATE
        for side, value, rounded in (("lower", least, round_down), ("upper", most, round_up)):
            row[f"{side}_bits"] = bits = rounded(value, BIT_DIGITS)
            row[side] = rounded(exact(bits) / setup.length, FINITE_DIGITS)
    elif goal.bits is not None:
        least, most = (bound.value for bound in best_errors(setup, goal.bits, claims))
        require(least <= most, CROSSING)
        row |= {"quantity": ERROR_PROBABILITY, "error_upper": float(most)}
        row["error_lower"] = significant(float(least), ROUND_FLOOR)
    if found := setup.claims(claims, INFORMATION, "lower"):
        best = max(found, key=lambda claim: claim.value)
        if best.subject.is_guided:
            row |= {name: getattr(best.subject, name) for name in ("information", "standard_error")}
        row["information_lower"] = best.value
    sampled = " ".join(sampled_bounds(row))
    row |= {"length": setup.length, "reads": setup.reads, "source": setup.source}
    channel = setup.channel.row() | channel_summary(setup.channel)
    return FiniteBounds(**channel, **row, sampled=sampled, risk=RISK if sampled else 0.0)


def table(certificates: list[Path], finite: Path) -> None:
    """One row for each achievability bound, in the order of the certificates."""
    claims, rows = read_claims(certificates), []
    for channel, length, error, reads, source in claims.bounds(CODE_SIZE):
        if source:
            setup, goal = Setup(channel, length, reads, source), Goal(length, error, reads=reads)
            rows.append(finite_bounds(setup, goal, claims).row())
    write_table(finite, ([row.get(name) for name in COLUMNS["finite"]] for row in rows))
