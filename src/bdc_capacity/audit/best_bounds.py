"""`bdc bounds`: the best bounds at any d, from the published tables and a user's certificates."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cache
from math import comb

from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import exact, round_down, round_up
from bdc_capacity.proof.envelope import Anchor, anchor
from bdc_capacity.proof.every_d import Bound, Envelope
from bdc_capacity.proof.lemmas import Cell
from bdc_capacity.proof.limits import MIN_D
from bdc_capacity.proof.mixture import mixture_upper
from bdc_capacity.results import Bounds
from bdc_capacity.store.bundle import PUBLISHED
from bdc_capacity.store.tables import Row, read_table

# A gap this many times that at the grid points on both sides is mostly due to the distance.
FAR_OFF = 1.3


def table_anchors(frontier: list[Row], constants: list[Row]) -> tuple[list[Anchor], list[Anchor]]:
    """The lower and the upper anchors that the frontier's two tables state."""
    anchors = {
        side: [anchor(row["d"], row[side], row[f"{side}_method"]) for row in frontier]
        for side in ("lower", "upper")
    }
    for row in constants:
        anchors[row["side"]].append(Anchor(exact(row["d"]), exact(row["constant"]), row["method"]))
    return anchors["lower"], anchors["upper"]


@cache
def _published(name: str) -> list[Row]:
    return read_table(PUBLISHED / f"{name}.csv")


@cache
def _cells() -> dict[Cell, float]:
    return {(row["n"], row["k"]): row["upper"] for row in _published("capacity_table")}


def _or_blocks(upper: Bound, d: float) -> Bound:
    """The block bound at d if it is better. Floats choose its n, and only that one is proved."""
    estimates: dict[int, float] = {}
    for (n, k), cell in _cells().items():
        estimates[n] = estimates.get(n, 0) + comb(n, k) * d ** (n - k) * (1 - d) ** k * cell / n
    n = min(estimates, key=estimates.__getitem__)
    if d == 1 or estimates[n] > upper.value + 1e-12:
        return upper
    blocks = anchor(d, mixture_upper(_cells(), n, d), f"blocks of {n} bits")
    return min(upper, Bound(blocks.bound_at(d), blocks.method, blocks), key=lambda each: each.value)


class Lookup:
    """The published bounds, and any further anchors."""

    def __init__(self, lower: Sequence[Anchor] = (), upper: Sequence[Anchor] = ()):
        ours = table_anchors(_published("frontier"), _published("frontier_constants"))
        self._envelope = Envelope([*ours[0], *lower], [*ours[1], *upper])

    def best(self, d: float) -> tuple[Bound, Bound]:
        require(0 <= d <= 1, f"d must be in [0, 1], not {d:g}")
        return self._envelope.lower(d), _or_blocks(self._envelope.upper(d), d)

    def bounds(self, d: float) -> Bounds:
        lower, upper = self.best(d)
        return Bounds(d, round_down(lower.value), round_up(upper.value), lower.method, upper.method)


@cache
def _published_lookup() -> Lookup:
    return Lookup()


def published_bounds(d: float) -> Bounds:
    return _published_lookup().bounds(d)


def is_far_off(bounds: Bounds) -> bool:
    """Whether bounds found at just this d would be much narrower."""
    rows = _published("frontier")
    ds = [row["d"] for row in rows]
    around = rows[max(0, bisect_right(ds, bounds.d) - 1) : bisect_left(ds, bounds.d) + 1]
    own = max(row["upper"] - row["lower"] for row in around)
    return bounds.d >= MIN_D and bounds.upper - bounds.lower > FAR_OFF * own
