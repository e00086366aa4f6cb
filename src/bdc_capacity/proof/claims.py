"""What a certificate claims, and what a method declares so that its certificates can be checked."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.record import Record
from bdc_capacity.numerics.rounding import Estimate, exact, show_lower, show_upper
from bdc_capacity.proof.envelope import Anchor

SIDES = "lower", "upper"
# The quantities of the deletion channel, whose subjects are (n, k), (method, channel, parameter)
# and (d, method): a cell, the rate of a source, and C(d)/(1-d).
CELL, RATE, RATIO = "cell", "rate", "ratio"
CAPACITY = "capacity"  # of any channel, whose subject is a Channel
NUMBER = r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?"  # the form of a label that is a number


class Claim(NamedTuple):
    """The `quantity` of the `subject` is bounded from one `side` by the `value`."""

    quantity: str
    subject: Any
    side: str
    value: Any  # a float or a Fraction
    certificate: str = ""


class CertificateKind(NamedTuple):
    """The certificates with one value of `kind`."""

    name: str
    fields: Sequence[str]  # the keys of its claim and of its witness, all of which `check` reads
    claims: Callable[[Record], list[Claim]]
    check: Callable[[Record, int], None]  # on so many threads; raises unless all its claims hold
    labels: Mapping[str, str] = {}  # keys that say how it was found, and their regular expressions
    methods: str = ""  # a regular expression for the methods of its bounds on C(d)
    risk: float = 0.0  # if its check samples, the probability that a false claim passes


class Claims:
    """The best claim on each quantity and subject from each side, whether proved or not."""

    def __init__(self, claims: Iterable[Claim] = ()):
        self._best = defaultdict[str, dict[tuple[Any, str], Claim]](dict)
        for claim in claims:
            known = self._best[claim.quantity].get(key := (claim.subject, claim.side), claim)
            better = {"lower": max, "upper": min}[claim.side]
            self._best[claim.quantity][key] = better(known, claim, key=lambda each: each.value)

    def __iter__(self) -> Iterator[Claim]:
        return (claim for claims in [*self._best.values()] for claim in claims.values())

    def on(self, quantity: str, side: str) -> list[Claim]:
        return [claim for claim in self._best[quantity].values() if claim.side == side]

    def bounds(self, quantity: str) -> dict[Any, dict[str, float]]:
        """The values, by subject and side."""
        found: dict[Any, dict[str, float]] = {}
        for (subject, side), claim in self._best[quantity].items():
            found.setdefault(subject, {})[side] = claim.value
        return found

    def anchors(self, side: str) -> list[Anchor]:
        claims = self.on(RATIO, side)
        return [Anchor(x.subject[0], x.value, x.subject[1], x.certificate) for x in claims]

    lower = property(lambda self: self.anchors("lower"))
    upper = property(lambda self: self.anchors("upper"))
    channels = property(lambda self: self.bounds(CAPACITY))

    @property
    def cells(self) -> dict[tuple[int, int], tuple[float, float]]:
        return {cell: (ends["lower"], ends["upper"]) for cell, ends in self.bounds(CELL).items()}

    @property
    def rates(self) -> dict[tuple[str, str, float], float]:
        return {claim.subject: claim.value for claim in self.on(RATE, "lower")}


def ratio_claim(side: str, anchor: Anchor) -> Claim:
    return Claim(RATIO, (anchor.d, anchor.method), side, anchor.ratio)


def require_claim(record: Record, side: str, proved: Estimate) -> None:
    """The field `side` must hold in exact arithmetic, with the rounding error against it."""
    claim = record.number(side)
    require(np.isfinite(proved).all(), f"the witness gives no {side} bound")
    if side == "lower":
        bound = exact(proved.value) - exact(proved.error)
        holds, shown = exact(claim) <= bound, show_lower(bound)
    else:
        bound = exact(proved.value) + exact(proved.error)
        holds, shown = exact(claim) >= bound, show_upper(bound)
    require(holds, f"claims {side} {claim}, but its witness gives {shown}")


def or_zero(proved: Estimate) -> Estimate:
    """No capacity is below 0."""
    return max(proved, Estimate(0.0, 0.0), key=lambda each: each.value - each.error)
