"""Holds a row against what some claims imply. Whether those hold is for the caller to prove."""

from collections.abc import Mapping
from fractions import Fraction

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.rounding import exact, exact_number, show_lower, show_upper
from bdc_capacity.proof import kinds
from bdc_capacity.proof.consequences import Consequences
from bdc_capacity.proof.deletion_rows import AT_D
from bdc_capacity.proof.rows import NO_CERTIFICATE, Implied, Row, number
from bdc_capacity.store import literature

# The columns of Tables 1 and 2 that quote other work, and our differences from them.
QUOTES = {"previous", "paper", "paper_n", "paper_direct", "paper_prc"}
DIFFERENCES = {"difference", "direct_difference", "prc_difference"}
PRINTED: dict[tuple[str, str], Mapping[float, float]] = {
    ("upper", "previous"): literature.EARLIER_UPPER,
    ("upper", "paper"): literature.PAPER_UPPER,
    ("upper", "paper_n"): literature.PAPER_UPPER_N,
    ("lower", "previous"): literature.EARLIER_LOWER,
    ("lower", "paper_direct"): literature.PAPER_DIRECT,
    ("lower", "paper_prc"): literature.PAPER_PRC,
}


def claim_columns() -> set[str]:
    """Those that are never passed over: a row's own check reads them, or else the row fails."""
    return kinds.BOUNDS | kinds.SUBJECTS | QUOTES | DIFFERENCES


def require_format(stated: object, newest: int) -> None:
    require(str(stated) in map(str, range(1, newest + 1)), "it is from a later release")


def _check_quotes(row: Row, d: Fraction, sides: dict[str, str]) -> None:
    """`sides` has the side of each of our own bounds in the row. A blank states nothing."""
    side = " and ".join(set(sides.values()))
    for column in sorted(name for name in row.keys() & QUOTES if row[name]):
        printed, at = PRINTED.get((side, column), {}), float(d)
        same = at in printed and exact(at) == d and exact_number(row[column]) == exact(printed[at])
        require(same, f"{column} is not the published figure")
    for column in sorted(name for name in row.keys() & DIFFERENCES if row[name]):
        own = column.removesuffix("_difference")
        ours, theirs = ([*sides], "paper") if own == column else ([own], f"paper_{own}")
        texts = [row.get(name, "") for name in (column, *ours, theirs)]
        values = [value for value in map(exact_number, texts) if value is not None]
        same = len(texts) == len(values) == 3 and values[0] == values[1] - values[2]
        require(same, f"{column} is not our bound minus the paper's")


def implied_for(row: Row, known: Consequences) -> dict[str, Implied]:
    """For each figure of the row."""
    kind = kinds.row_kind(row)
    require_format(row.get("format", kind.format), kind.format)
    checked = {"quantity", *kind.bounds, *kind.subjects, *kind.details}
    checked |= QUOTES | DIFFERENCES if kind is AT_D else set()
    if others := sorted(row.keys() & claim_columns() - checked):
        raise BdcError(f"{others[0]!r} cannot be checked in a row on {kind.about}")
    implied = kind.implied(row, known)
    return {x: implied[x] for x in sorted(row) if x in kind.bounds or x in implied}


def fault(row: Row, known: Consequences) -> str:
    """Why the row does not follow, or nothing. Its figures are read as exact decimals."""
    try:
        implied = implied_for(row, known)
        for column, (side, value, certificates) in implied.items():
            its = "" if any(certificates) else f"{NO_CERTIFICATE}, and without one its "
            if side == "lower" and number(row, column) > value:
                return f"{its}{column} is above the proved {show_lower(value)}"
            if side == "upper" and number(row, column) < value:
                return f"{its}{column} is below the proved {show_upper(value)}"
        if kinds.row_kind(row) is AT_D:
            _check_quotes(row, number(row, "d"), {name: x.side for name, x in implied.items()})
    except BdcError as error:
        return str(error) or repr(error)
    return ""
