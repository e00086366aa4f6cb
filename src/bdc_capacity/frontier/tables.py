"""The best of all methods at each d."""

from dataclasses import astuple
from pathlib import Path

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.errors import require
from bdc_capacity.frontier.lookup import bounds_at
from bdc_capacity.jobs.results import CLOSED_FORM
from bdc_capacity.numerics.rounding import exact, round_down, round_up
from bdc_capacity.proof.envelope import Envelope
from bdc_capacity.store.tables import FORMATS, write_table

WIDTH_RANGES = ((0.0, 1.0), (0.0, 0.25))
# The bounds that are printed have been rounded outwards, some of them twice.
PRINTING = exact(1e-8)


def _name(certificate: Path | str) -> str:
    """Its path under certificates/, or the words that stand in its place."""
    return "/".join(Path(certificate).parts[-2:])


def table(
    certificates: list[Path], grid: list[float], frontier: Path, constants: Path, width: Path
) -> None:
    """The bounds at each d of the grid, those on C(d)/(1-d) as d nears 1, and the largest gaps."""
    claims = read_claims(certificates)
    envelope = Envelope(claims.lower, claims.upper)
    rows, format = [], FORMATS["frontier"]
    for d in sorted(set(grid)):
        found = bounds_at(envelope, d)
        require(found.lower <= found.upper, f"the bounds cross at d = {d:g}; run `bdc verify`")
        rows.append((*astuple(found), *map(_name, found.certificates.values()), format))
    write_table(frontier, rows)
    below, above = envelope.carried_lower(1), envelope.carried_upper(1)
    ends = ("lower", below, round_down), ("upper", above, round_up)
    ratios = [
        (side, float(x.d), rounded(x.ratio), x.method, _name(x.certificate or CLOSED_FORM), format)
        for side, x, rounded in ends
    ]
    write_table(constants, ratios)
    widths = ((*x, round_up(envelope.largest_width(*x) + PRINTING, 6)) for x in WIDTH_RANGES)
    write_table(width, widths)
