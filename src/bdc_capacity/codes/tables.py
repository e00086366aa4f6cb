"""From the certificates on error-correcting codes of a finite length to their rows."""

from decimal import ROUND_CEILING, ROUND_FLOOR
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
from bdc_capacity.proof.finite.known_codes import CORRECTS
from bdc_capacity.proof.finite.rows import Setup, bounds_on_bits, bounds_on_error
from bdc_capacity.proof.general.summary import channel_summary
from bdc_capacity.proof.reads.certificate import INFORMATION
from bdc_capacity.store.tables import COLUMNS, write_table

CROSSING = "two bounds cross; run `bdc verify` on the certificates"


def _code_figures(setup: Setup, goal: Goal, claims: Claims) -> dict[str, Any]:
    """With the construction that achieves them, which is blank for a trivial bound."""
    if goal.error is not None:
        codes, converse = bounds_on_bits(setup, goal.error, claims)
        best = max((x for x in codes if x.value > 0), key=lambda x: x.value, default=None)
        least, most = exact(best.value if best else 0), converse.value
        row: dict[str, Any] = {"quantity": CODE_RATE}
        for side, value, rounded in (("lower", least, round_down), ("upper", most, round_up)):
            row[f"{side}_bits"] = bits = rounded(value, BIT_DIGITS)
            row[side] = rounded(exact(bits) / setup.length, FINITE_DIGITS)
    else:
        codes, converse = bounds_on_error(setup, goal.bits or 0, claims)
        best = min((x for x in codes if x.value < 1), key=lambda x: x.value, default=None)
        least, most = converse.value, exact(best.value if best else 1)
        row = {"quantity": ERROR_PROBABILITY}
        row["error_upper"] = significant(float(most), ROUND_CEILING)
        row["error_lower"] = significant(float(least), ROUND_FLOOR)
    require(least <= most, CROSSING)
    return row | {"construction": best.subject.source if best else ""}


def finite_bounds(setup: Setup, goal: Goal, claims: Claims) -> FiniteBounds:
    """All that the claims imply for this goal, rounded outwards."""
    row: dict[str, Any] = {"quantity": INFORMATION, "error": goal.error, "bits": goal.bits}
    row |= _code_figures(setup, goal, claims) if goal.is_on_codes else {}
    is_sampled = row.get("construction", "") not in ("", *CORRECTS)
    sampled = ["error_upper" if goal.error is None else "lower"] * is_sampled
    if found := setup.claims(claims, INFORMATION, "lower"):
        row["information_lower"] = max(claim.value for claim in found)
        sampled += ["information_lower"] * (row["information_lower"] > 0)
    own = (x.subject for x in found if x.subject.is_guided and x.subject.reads == setup.reads)
    if estimates := [(x.standard_error, x.information) for x in own if x.information is not None]:
        row["standard_error"], row["information"] = min(estimates)
    row |= {"length": setup.length, "reads": setup.reads, "source": setup.source}
    channel = setup.channel.row() | channel_summary(setup.channel)
    return FiniteBounds(**channel, **row, sampled=" ".join(sampled), risk=RISK * bool(sampled))


def table(certificates: list[Path], finite: Path) -> None:
    """One row for each achievability bound, in the order of the certificates."""
    claims, rows = read_claims(certificates), []
    sources = {subject[:3]: subject.source for subject in claims.bounds(INFORMATION)}
    for channel, length, error, reads, source in claims.bounds(CODE_SIZE):
        if source:
            setup = Setup(channel, length, reads, sources[channel, length, reads], "")
            rows.append(finite_bounds(setup, Goal(length, error, reads=reads), claims).row())
    write_table(finite, ([row.get(name) for name in COLUMNS["finite"]] for row in rows))
