"""The best of all methods at each d."""

from dataclasses import astuple
from pathlib import Path

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import exact, round_down, round_up
from bdc_capacity.proof.every_d import Envelope
from bdc_capacity.results import Bounds
from bdc_capacity.store.tables import write_table

WIDTH_RANGES = ((0.0, 1.0), (0.0, 0.25))
# The bounds that are printed have been rounded outwards, some of them twice.
PRINTING = exact(1e-8)


def bounds_at(envelope: Envelope, d: float) -> Bounds:
    below, above = envelope.lower(d), envelope.upper(d)
    lower, upper = round_down(below.value), round_up(above.value)
    require(lower <= upper, f"the bounds cross at d = {d:g}; run `bdc verify` on the certificates")
    return Bounds(d, lower, upper, below.method, above.method)


def table(
    certificates: list[Path], grid: list[float], frontier: Path, constants: Path, width: Path
) -> None:
    """The bounds at each d of the grid, those on C(d)/(1-d) as d nears 1, and the largest gaps."""
    claims = read_claims(certificates)
    envelope = Envelope(claims.lower, claims.upper)
    write_table(frontier, [astuple(bounds_at(envelope, d)) for d in sorted(set(grid))])
    below, above = envelope.carried_lower(1), envelope.carried_upper(1)
    ratios = [
        ("lower", float(below.d), round_down(below.ratio), below.method),
        ("upper", float(above.d), round_up(above.ratio), above.method),
    ]
    write_table(constants, ratios)
    widths = [
        (*ends, round_up(envelope.largest_width(*ends) + PRINTING, 6)) for ends in WIDTH_RANGES
    ]
    write_table(width, widths)
