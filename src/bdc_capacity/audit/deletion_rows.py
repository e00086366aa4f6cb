"""The rows on the binary deletion channel: on a cell, on a source's rate, on C(d), and on the gap.

A row is judged by its columns alone: they say what is bounded, and from which side.
"""

from collections.abc import Hashable
from fractions import Fraction

from bdc_capacity.audit.comparison import NO_CERTIFICATE, Row, compare, number, whole
from bdc_capacity.audit.consequences import Consequences
from bdc_capacity.audit.deletion_certificates import CERTIFICATES
from bdc_capacity.audit.family import KindFamily, RowKind
from bdc_capacity.audit.quotes import DIFFERENCES, QUOTES, check_quotes
from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import exact
from bdc_capacity.proof.cell.limits import MAX_N
from bdc_capacity.proof.envelope import best_upper
from bdc_capacity.proof.lemmas import Cell

LOWER = {"lower", "direct", "geometric", "prc"}
# These bound from the side that a column `side` names, or else from above by blocks of n bits.
EITHER = {"bound", "ours", "constant"}
QUOTED = QUOTES | DIFFERENCES


def cell_of(row: Row) -> Cell:
    n = whole(row, "n", 1, MAX_N)
    return n, whole(row, "k", 0, n)


def _side(row: Row, column: str) -> str:
    if column in LOWER:
        return "lower"
    if column == "upper" or ("n" in row and "side" not in row):
        return "upper"
    require(row.get("side") in ("lower", "upper"), f"{column} needs a side, `lower` or `upper`")
    return row["side"]


def _cell(row: Row, known: Consequences) -> None:
    cell = cell_of(row)
    derived = row.get("source", "computed") != "computed" and bool(known.claims.cells)
    for side in sorted(row.keys() & CELL.bounds):
        proved = getattr(known.cells[cell], side)
        compare(row, side, side, proved, derived or cell in known.claims.cells)


def _rate(row: Row, known: Consequences) -> None:
    parameter = number(row, "parameter")
    rates = [
        rate
        for (method, channel, given), rate in known.claims.rates.items()
        if (method, channel, exact(given)) == (row.get("method", method), row["channel"], parameter)
    ]
    require(rates, NO_CERTIFICATE)
    copies = parameter if row["channel"] == "poisson" else 1 - parameter
    for column in sorted(row.keys() & RATE.bounds):
        proved = exact(max(rates)) / (copies if column == "ratio" else 1)
        compare(row, column, "lower", proved, True)


def _width(row: Row, known: Consequences) -> None:
    least, most = number(row, "d_min"), number(row, "d_max")
    require(0 <= least < most <= 1, "d_min to d_max is not a range in [0, 1]")
    proved = known.envelope.largest_width(least, most)
    compare(row, "largest_width", "upper", proved, bool(known.claims.lower + known.claims.upper))


def _lower_at(d: Fraction, known: Consequences) -> tuple[Fraction, Fraction, bool]:
    """The best bound on C(d), that on C(d)/(1-d), and whether a certificate reaches d."""
    certified = any(each.d >= d for each in known.claims.lower)
    return known.envelope.lower(d).value, known.envelope.carried_lower(d).ratio, certified


def _upper_at(row: Row, d: Fraction, known: Consequences) -> tuple[Fraction, Fraction, bool]:
    """Likewise from above, and by blocks of just n bits if the row has an n."""
    if "n" in row:
        best = known.extended_blocks(whole(row, "n", 1, MAX_N), d)
        return best.bound_at(d), best.ratio, bool(known.claims.cells)
    lengths = range(1, known.n_max + 1) if d < 1 and known.claims.cells else ()
    blocks = [known.blocks(n, d) for n in lengths]
    best = best_upper([known.envelope.carried_upper(d), *blocks], d)
    certified = any(each.d <= d for each in known.claims.upper)
    return min(best.bound_at(d), known.envelope.upper(d).value), best.ratio, certified


def _at_d(row: Row, known: Consequences) -> None:
    d = number(row, "d")
    require(0 <= d <= 1, "d is not in [0, 1]")
    sides = {column: _side(row, column) for column in sorted(row.keys() & AT_D.bounds)}
    require("side" not in row or {*sides.values()} == {row["side"]}, "its side is not its bound's")
    require("n" not in row or "upper" in sides.values(), "its n goes with no upper bound")
    for column, side in sides.items():
        bound, ratio, certified = (
            _upper_at(row, d, known) if side == "upper" else _lower_at(d, known)
        )
        compare(row, column, side, ratio if column == "constant" else bound, certified)
    check_quotes(row, d, sides)


def _behind_a_rate(row: Row, shipped: Consequences) -> set[Hashable]:
    subject = row["channel"], number(row, "parameter")
    return {key for key in shipped.claims.rates if (key[1], exact(key[2])) == subject}


def _behind_a_width(row: Row, shipped: Consequences) -> set[Hashable]:
    claims = shipped.claims
    return {*(("lower", x) for x in claims.lower), *(("upper", x) for x in claims.upper)}


def _behind_a_d(row: Row, shipped: Consequences) -> set[Hashable]:
    d, envelope = number(row, "d"), shipped.envelope
    require(0 <= d <= 1, "d is not in [0, 1]")
    below, above = envelope.lower(d).anchor, envelope.upper(d).anchor
    if "constant" in row:
        below, above = envelope.carried_lower(d), envelope.carried_upper(d)
    needed: set[Hashable] = set()
    if row.get("side") == "lower" or row.keys() & LOWER:
        needed.add(("lower", below))
    if "n" not in row and (row.get("side") == "upper" or "upper" in row):
        needed.add(("upper", above))
    return needed


CELL = RowKind(
    about="a cell",
    marker="k",
    format=1,
    bounds={"lower", "upper"},
    subjects={"n", "k"},
    check=_cell,
    rests_on=lambda row, shipped: set(),  # a cell is solved anew
)
RATE = RowKind(
    about="a channel",
    marker="channel",
    format=1,
    bounds={"rate", "ratio", "lower"},
    subjects={"channel", "parameter"},
    check=_rate,
    rests_on=_behind_a_rate,
)
WIDTH = RowKind(
    about="a range of d",
    marker="largest_width",
    format=1,
    bounds={"largest_width"},
    subjects={"d_min", "d_max"},
    check=_width,
    rests_on=_behind_a_width,
)
AT_D = RowKind(
    about="C(d)",
    format=1,
    bounds=LOWER | EITHER | {"upper"},
    subjects={"d", "n", "side"},
    details=QUOTED,
    check=_at_d,
    rests_on=_behind_a_d,
)
FAMILY = KindFamily(
    certificates=CERTIFICATES,
    rows=[CELL, RATE, WIDTH, AT_D],
    shipped_certificates=[f"certificates/{x}/*.json" for x in ("laws", "stationary", "nearby")],
    shipped_tables=["frontier*.csv"],
)
