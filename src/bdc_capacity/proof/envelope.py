"""From bounds at a few d to bounds at every d, in exact arithmetic.

C(d)/(1-d) does not increase with d (Rahmati and Duman, Theorem 1). So an upper bound on that
ratio extends to larger d, and a lower bound to smaller d. For very short distances `step_loss`
moves a bound the opposite way. "Extending the bounds to every d" of docs/proofs.md has both steps.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from itertools import accumulate, pairwise
from operator import attrgetter
from typing import NamedTuple

from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import Number, exact

RATIO = attrgetter("ratio")
ABOVE_LOG_E = Fraction(14427, 10000)


class Anchor(NamedTuple):
    """A bound on C(d)/(1-d) at one d."""

    d: Fraction
    ratio: Fraction
    method: str
    certificate: str = ""  # where it is proved; a closed form has none

    def bound_at(self, d: Number) -> Fraction:
        return self.ratio * (1 - exact(d))

    def origin(self, d: Number) -> str:
        """The method, and where the bound was extended from if it was."""
        carried = 0 < self.d < 1 and self.d != exact(d) and " at " not in self.method
        return f"{self.method} at d = {float(self.d):g}" if carried else self.method


ERASURE = Anchor(Fraction(0), Fraction(1), "erasure channel")
TRIVIAL = Anchor(Fraction(1), Fraction(0), "trivial")


def anchor(d: Number, bound: Number, method: str) -> Anchor:
    """From a bound on C(d), for d < 1."""
    require(0 <= d < 1, f"d must be in [0, 1), not {float(d):g}")
    return Anchor(exact(d), exact(bound) / (1 - exact(d)), method)


def poisson_anchor(repeats: float, rate: float, method: str) -> Anchor:
    """C(d) >= (1-d) C(PRC_lambda) / lambda for every d (Mitzenmacher and Drinea)."""
    require(repeats > 0, f"lambda must be positive, not {repeats:g}")
    return Anchor(Fraction(1), exact(rate) / exact(repeats), method)


def rate_anchor(method: str, channel: str, parameter: float, rate: float) -> Anchor:
    """What a rate on the deletion channel or the Poisson repeat channel says about the former."""
    if channel == "poisson":
        return poisson_anchor(parameter, rate, f"{method} at lambda = {parameter:g}")
    return anchor(parameter, rate, method)


def gallager_anchors(d: Number) -> list[Anchor]:
    """C(d) >= 1 - h(d) for d <= 1/2 (Gallager; Zigangirov), minus 10^-12 for rounding."""
    if d > 0.5:
        return []
    entropy = -sum(p * math.log2(p) for p in (float(d), 1 - float(d)) if p)
    bound = exact(1 - entropy) - Fraction(1, 10**12) if d else Fraction(1)
    return [anchor(d, bound, "1 - h(d) (Gallager)")]


def best_upper(anchors: Iterable[Anchor], d: Number) -> Anchor:
    """The least upper bound that reaches d."""
    reaching = [each for each in anchors if each.d <= exact(d)]
    return min([ERASURE, *reaching], key=lambda each: (each.ratio, each.d))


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
        totals[n] += math.comb(n, k) * lose ** (n - k) * (1 - lose) ** k * cell / n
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
