"""The best bounds at any d, and the largest gap between them, in exact arithmetic.

Two steps move a bound to another d: extending C(d)/(1-d) as in `envelope`, and for very short
distances the opposite way, `step_loss`. "Extending the bounds to every d" of docs/proofs.md
has both.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from itertools import accumulate, pairwise
from math import comb
from operator import attrgetter
from typing import NamedTuple

from bdc_capacity.numerics.rounding import Number, exact
from bdc_capacity.proof.envelope import ERASURE, TRIVIAL, Anchor, gallager_anchors

RATIO = attrgetter("ratio")
ABOVE_LOG_E = Fraction(14427, 10000)


class Bound(NamedTuple):
    """A bound on C(d), how it was reached, and from which anchor."""

    value: Fraction
    method: str
    anchor: Anchor


def step_loss(d: Fraction, larger: Fraction) -> Fraction:
    """At least C(d) - C(larger), for d < larger <= 1: that is at most (1-d)(h(e) + e).

    h(e) <= e log(e_0 / e), with e_0 Euler's number, and that lies below its tangent at each 2^-k.
    """
    e = (larger - d) / (1 - d)
    near = e.denominator.bit_length() - e.numerator.bit_length()
    tangents = (e * k + ABOVE_LOG_E / 2**k for k in range(max(0, near - 1), near + 2))
    return (1 - d) * (min(tangents) + e)


def best_length(upper: dict[tuple[int, int], float], d: Number) -> int:
    """The n whose blocks bound C(d) best. Floats choose it, since any n gives a bound."""
    lose, totals = float(d), defaultdict[int, float](float)
    for (n, k), cell in upper.items():
        totals[n] += comb(n, k) * lose ** (n - k) * (1 - lose) ** k * cell / n
    return min(totals, key=totals.__getitem__)


def _carried(anchor: Anchor, d: Number) -> Bound:
    return Bound(anchor.bound_at(d), anchor.origin(d), anchor)


def _stepped(anchor: Anchor, start: Fraction, change: Fraction) -> Bound:
    method = f"{anchor.origin(start)}, then a small step from d = {float(start):g}"
    return Bound(anchor.bound_at(start) + change, method, anchor)


class Envelope:
    """All that some anchors prove. Equal ratios go to the anchor that reaches furthest."""

    def __init__(self, lower: Iterable[Anchor], upper: Iterable[Anchor]):
        lower, upper = sorted([*lower, TRIVIAL]), sorted([ERASURE, *upper])
        self._lower_d, self._upper_d = [each.d for each in lower], [each.d for each in upper]
        # The best among the anchors from each one on, and among those up to each one.
        self._lower = list(accumulate(lower[::-1], partial(max, key=RATIO)))[::-1]
        self._upper = list(accumulate(upper, partial(min, key=RATIO)))

    def carried_lower(self, d: Number) -> Anchor:
        return self._lower[bisect_left(self._lower_d, exact(d))]

    def carried_upper(self, d: Number) -> Anchor:
        return self._upper[bisect_right(self._upper_d, exact(d)) - 1]

    def lower(self, d: Number) -> Bound:
        d = exact(d)
        options = [_carried(each, d) for each in (self.carried_lower(d), *gallager_anchors(d))]
        if before := bisect_left(self._lower_d, d):
            start = self._lower_d[before - 1]
            options.append(_stepped(self.carried_lower(start), start, -step_loss(start, d)))
        return max(options, key=lambda each: each.value)

    def upper(self, d: Number) -> Bound:
        d = exact(d)
        options = [_carried(self.carried_upper(d), d)]
        if (after := bisect_right(self._upper_d, d)) < len(self._upper_d):
            start = self._upper_d[after]
            options.append(_stepped(self.carried_upper(start), start, step_loss(d, start)))
        return min(options, key=lambda each: each.value)

    def largest_width(self, least: Number, most: Number) -> Fraction:
        """The supremum of upper - lower over least <= d <= most, by extending the ratios alone.

        Between two neighbouring anchors both ratios are constant, so the gap falls as 1 - d.
        """
        ends = exact(least), exact(most)
        inside = {d for d in self._lower_d + self._upper_d if ends[0] < d < ends[1]}
        return max(
            (self.carried_upper(left).ratio - self.carried_lower(right).ratio) * (1 - left)
            for left, right in pairwise([ends[0], *sorted(inside), ends[1]])
        )
