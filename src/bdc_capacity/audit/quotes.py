"""The columns of Tables 1 and 2 that quote other work, and our differences from them."""

from collections.abc import Mapping
from fractions import Fraction

from bdc_capacity.audit.comparison import Row
from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import exact, exact_number
from bdc_capacity.store import literature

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


def check_quotes(row: Row, d: Fraction, sides: dict[str, str]) -> None:
    """`sides` has the side of each of our own bounds in the row. A blank states nothing."""
    side = " and ".join(set(sides.values()))
    for column in sorted(name for name in row.keys() & QUOTES if row[name]):
        printed = {exact(at): exact(x) for at, x in PRINTED.get((side, column), {}).items()}
        same = d in printed and exact_number(row[column]) == printed[d]
        require(same, f"{column} is not the published figure")
    for column in sorted(name for name in row.keys() & DIFFERENCES if row[name]):
        own = column.removesuffix("_difference")
        ours, theirs = ([*sides], "paper") if own == column else ([own], f"paper_{own}")
        texts = [row.get(name, "") for name in (column, *ours, theirs)]
        values = [value for value in map(exact_number, texts) if value is not None]
        same = len(texts) == len(values) == 3 and values[0] == values[1] - values[2]
        require(same, f"{column} is not our bound minus the paper's")
