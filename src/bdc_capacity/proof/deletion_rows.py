"""The rows on the binary deletion channel: on a cell, on a source's rate, on C(d), and on the gap.

A row is judged by its columns alone: they say what is bounded, and from which side.
"""

from fractions import Fraction

from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import exact
from bdc_capacity.proof.blocks.certificate import SOLVERS
from bdc_capacity.proof.blocks.lemmas import Cell
from bdc_capacity.proof.blocks.limits import MAX_N
from bdc_capacity.proof.claims import NUMBER, RATE, SIDES
from bdc_capacity.proof.consequences import Consequences
from bdc_capacity.proof.envelope import Anchor, Bound, best_length, best_upper
from bdc_capacity.proof.rows import NO_CERTIFICATE, Implied, Row, RowKind, number, whole

LOWER = {"lower", "direct", "geometric", "prc"}
# These bound from the side that a column `side` names, or else from above by blocks of n bits.
EITHER = {"bound", "ours", "constant"}
_FILE = r"[\w.-]+/[\w.+-]+\.json|closed form"


def cell_of(row: Row) -> Cell:
    n = whole(row, "n", 1, MAX_N)
    return n, whole(row, "k", 0, n)


def _cell(row: Row, known: Consequences) -> dict[str, Implied]:
    cell = cell_of(row)
    is_given = row.get("source", "computed") != "computed" or cell in known.computed
    proofs = (known.cell_proofs,) if is_given else ()
    return {side: Implied(side, exact(getattr(known.cells[cell], side)), proofs) for side in SIDES}


def _rate(row: Row, known: Consequences) -> dict[str, Implied]:
    parameter, claims = number(row, "parameter"), []
    for claim in known.claims.on(RATE, "lower"):
        method, channel, given = claim.subject
        stated = row.get("method", method), row["channel"], parameter
        if (method, channel, exact(given)) == stated:
            claims.append(claim)
    require(claims, NO_CERTIFICATE)
    best = max(claims, key=lambda claim: claim.value)
    rate = Implied("lower", exact(best.value), (best.certificate,))
    copies = parameter if row["channel"] == "poisson" else 1 - parameter
    return {"rate": rate, "lower": rate, "ratio": rate._replace(value=rate.value / copies)}


def _width(row: Row, known: Consequences) -> dict[str, Implied]:
    least, most = number(row, "d_min"), number(row, "d_max")
    require(0 <= least < most <= 1, "d_min to d_max is not a range in [0, 1]")
    proofs = tuple(each.certificate for each in known.claims.lower + known.claims.upper)
    return {"largest_width": Implied("upper", known.envelope.largest_width(least, most), proofs)}


def _side(row: Row, column: str) -> str:
    if column in LOWER:
        return "lower"
    if column == "upper" or ("n" in row and "side" not in row):
        return "upper"
    require(row.get("side") in SIDES, f"{column} needs a side, `lower` or `upper`")
    return row["side"]


def _best_at(row: Row, d: Fraction, side: str, known: Consequences) -> tuple[Bound, Anchor]:
    """On C(d) and on C(d)/(1-d). From above it is by blocks of just n bits if the row has an n."""
    if side == "lower":
        return known.envelope.lower(d), known.envelope.carried_lower(d)
    if "n" in row:
        best, others = known.extended_blocks(whole(row, "n", 1, MAX_N), d), []
    else:
        blocks = [known.blocks(best_length(known.uppers, d), d)] if d < 1 and known.computed else []
        best = best_upper([known.envelope.carried_upper(d), *blocks], d)
        others = [known.envelope.upper(d)]
    return min([*others, Bound(best.bound_at(d), best.method, best)]), best


def _at_d(row: Row, known: Consequences) -> dict[str, Implied]:
    d = number(row, "d")
    require(0 <= d <= 1, "d is not in [0, 1]")
    sides = {column: _side(row, column) for column in sorted(row.keys() & AT_D.bounds)}
    require("side" not in row or {*sides.values()} == {row["side"]}, "its side is not its bound's")
    require("n" not in row or "upper" in sides.values(), "its n goes with no upper bound")
    found = {}
    for column, side in sides.items():
        bound, carried = _best_at(row, d, side, known)
        if column == "constant":
            found[column] = Implied(side, carried.ratio, (carried.certificate,))
        else:
            found[column] = Implied(side, bound.value, (bound.anchor.certificate,))
    return found


AT_D = RowKind(
    "C(d)",
    _at_d,
    bounds=LOWER | EITHER | {"upper"},
    subjects={"d", "n", "side"},
    labels=dict.fromkeys(("lower_certificate", "upper_certificate", "certificate"), _FILE)
    | {"extended_from": NUMBER},
    format=5,
    published=("frontier.csv", "frontier_constants.csv"),
)
ROWS = [
    RowKind(
        "a cell",
        _cell,
        bounds={*SIDES},
        subjects={"n", "k"},
        labels={"source": "computed|closed form|lemma[123]", "solver": SOLVERS}
        | {"iterations": r"\d+", "tolerance": NUMBER, "seconds": NUMBER}
        | {"parents": r"(n\d+_k\d+(\.\.\d+)? ?){1,2}", "split": r"\d+"},
        marker="k",
    ),
    RowKind(
        "a channel",
        _rate,
        bounds={"rate", "ratio", "lower"},
        subjects={"channel", "parameter"},
        labels=dict.fromkeys(("penalty", "information_loss", "mean_length"), NUMBER),
        marker="channel",
    ),
    RowKind(
        "a range of d",
        _width,
        bounds={"largest_width"},
        subjects={"d_min", "d_max"},
        marker="largest_width",
        published=("frontier_width.csv",),
    ),
    AT_D,
]
