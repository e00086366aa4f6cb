"""The published bounds on C(d), as their tables state them. It imports no kernel, to be quick."""

import logging
from collections.abc import Sequence
from functools import cache
from itertools import product

from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import (
    Number,
    exact,
    round_down,
    round_up,
    show_lower,
    show_upper,
)
from bdc_capacity.proof.blocks.mixture import mixture_upper
from bdc_capacity.proof.envelope import Anchor, Bound, Envelope, anchor, best_length
from bdc_capacity.store.bundle import PUBLISHED
from bdc_capacity.store.tables import Row, read_table

log = logging.getLogger(__name__)
CLOSED_FORM, NOT_SHIPPED = "closed form", "not shipped"  # in place of a certificate


def _path(name: str) -> str:
    return "" if name in ("", CLOSED_FORM) else str(PUBLISHED / "certificates" / name)


def table_anchors(frontier: list[Row], constants: list[Row]) -> tuple[list[Anchor], list[Anchor]]:
    """The lower and the upper anchors that the frontier's two tables state."""
    anchors: dict[str, list[Anchor]] = {"lower": [], "upper": []}
    for side, row in product(anchors, frontier):
        found = anchor(row["d"], row[side], row[f"{side}_method"])
        anchors[side].append(found._replace(certificate=_path(row[f"{side}_certificate"])))
    for row in constants:
        stated = exact(row["d"]), exact(row["constant"]), row["method"], _path(row["certificate"])
        anchors[row["side"]].append(Anchor(*stated))
    return anchors["lower"], anchors["upper"]


@cache
def published_table(name: str) -> list[Row]:
    return read_table(PUBLISHED / f"{name}.csv")


class Published(Envelope):
    """The published bounds, the block bounds among them, and any further anchors."""

    def __init__(self, lower: Sequence[Anchor] = (), upper: Sequence[Anchor] = ()):
        ours = table_anchors(published_table("frontier"), published_table("frontier_constants"))
        super().__init__([*ours[0], *lower], [*ours[1], *upper])
        self.cells = {(x["n"], x["k"]): x["upper"] for x in published_table("capacity_table")}

    def upper(self, d: Number) -> Bound:
        best, n = super().upper(d), best_length(self.cells, d)
        if d < 1 and (value := mixture_upper(self.cells, n, d)) < best.value:
            blocks = anchor(d, value, f"blocks of {n} bits")._replace(certificate=NOT_SHIPPED)
            return Bound(value, blocks.method, blocks)
        return best


published = cache(Published)


def published_ends(d: float) -> tuple[float, float]:
    """The lower and the upper bound that `bdc bounds` prints."""
    require(0 <= d <= 1, f"d must be in [0, 1], not {d:g}")
    return round_down(published().lower(d).value), round_up(published().upper(d).value)


def name_better_published(d: float, lower: float, upper: float) -> None:
    ours, message = published_ends(d), "the published %s bound %s is better: see `bdc bounds %s`"
    if ours[0] > lower:
        log.warning(message, "lower", show_lower(ours[0]), d)
    if ours[1] < upper:
        log.warning(message, "upper", show_upper(ours[1]), d)
