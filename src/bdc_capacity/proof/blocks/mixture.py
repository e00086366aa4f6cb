"""From the table to upper bounds on the capacity (Section 3.3), in exact arithmetic."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import comb

from bdc_capacity.numerics.rounding import Number, exact
from bdc_capacity.proof.blocks.lemmas import Cell
from bdc_capacity.proof.envelope import Anchor, anchor, best_upper


def mixture_upper(upper: Mapping[Cell, float], n: int, d: Number) -> Fraction:
    """(1/n) sum_k binom(n,k) d^(n-k) (1-d)^k C_{n,k}: Equation (2.2) per input bit."""
    lose, keep = exact(d), 1 - exact(d)
    terms = (comb(n, k) * lose ** (n - k) * keep**k * exact(upper[n, k]) for k in range(1, n + 1))
    return sum(terms, Fraction(0)) / n


def block_upper(upper: Mapping[Cell, float], d: Number) -> tuple[Fraction, int]:
    """Equation (3.1): the least mixture, and the n that gives it."""
    return min((mixture_upper(upper, n, d), n) for n, k in upper if k == n)


def upper_curve(
    upper: Mapping[Cell, float], grid: Iterable[float]
) -> dict[float, tuple[Anchor, int]]:
    """For each d < 1: the best bound, extended from a smaller d if that helps, and its n."""
    blocks = {d: block_upper(upper, d) for d in sorted(grid)}
    anchors = [anchor(d, bound, "blocks") for d, (bound, _) in blocks.items()]
    best = {d: best_upper(anchors, d) for d in blocks}
    return {d: (each, blocks.get(float(each.d), blocks[d])[1]) for d, each in best.items()}
