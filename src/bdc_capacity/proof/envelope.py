"""From bounds at a few d to bounds at every d, in exact arithmetic.

C(d)/(1-d) does not increase with d (Rahmati and Duman, Theorem 1). So an upper bound on that
ratio extends to larger d, and a lower bound to smaller d.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import Number, exact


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
