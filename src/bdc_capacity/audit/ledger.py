"""What certificates claim, apart from whether they prove it."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from bdc_capacity.proof.envelope import Anchor, anchor, poisson_anchor
from bdc_capacity.proof.lemmas import Cell


def rate_anchor(method: str, channel: str, parameter: float, rate: float) -> Anchor:
    """What a rate on either channel says about the deletion channel."""
    if channel == "poisson":
        return poisson_anchor(parameter, rate, f"{method} at lambda = {parameter:g}")
    return anchor(parameter, rate, method)


def law_anchor(method: str, channel: str, parameter: float, rate: float) -> Anchor:
    return rate_anchor(f"Theorem 4 ({method})", channel, parameter, rate)


@dataclass
class Ledger:
    """Bounds on cells, rates of sources, bounds on C(d)/(1-d), and bounds on other quantities."""

    cells: dict[Cell, tuple[float, float]] = field(default_factory=dict)
    rates: dict[tuple[str, str, float], float] = field(default_factory=dict)
    lower: list[Anchor] = field(default_factory=list)
    upper: list[Anchor] = field(default_factory=list)
    # By quantity, subject and side. They are apart, so that none is taken for a bound on another.
    others: dict[str, dict[Any, dict[str, float]]] = field(default_factory=dict)

    def add_cell(self, cell: Cell, lower: float, upper: float) -> None:
        known = self.cells.get(cell, (lower, upper))
        self.cells[cell] = max(known[0], lower), min(known[1], upper)

    def add_rate(self, key: tuple[str, str, float], rate: float, bound: Anchor) -> None:
        self.rates[key] = max(rate, self.rates.get(key, rate))
        self.lower.append(bound)

    def add_bound(self, quantity: str, subject: Hashable, side: str, value: float) -> None:
        """Keeps the better of two bounds from the same side."""
        bounds = self.others.setdefault(quantity, {}).setdefault(subject, {})
        bounds[side] = {"lower": max, "upper": min}[side](value, bounds.get(side, value))

    def bounds(self, quantity: str) -> dict[Any, dict[str, float]]:
        """By subject and side."""
        return self.others.get(quantity, {})

    def names(self) -> set[Hashable]:
        """The key of each rate, each (side, anchor), and each (quantity, subject)."""
        return {
            *self.rates,
            *(("lower", each) for each in self.lower),
            *(("upper", each) for each in self.upper),
            *((quantity, each) for quantity in self.others for each in self.others[quantity]),
        }
