"""Completing the table of C_{n,k} with the three lemmas of Section 2.2, in exact arithmetic."""

from collections.abc import Mapping
from fractions import Fraction
from math import comb
from typing import NamedTuple

from bdc_capacity.numerics.rounding import exact, round_up
from bdc_capacity.proof.blocks.limits import closed_form

Cell = tuple[int, int]
Uppers = Mapping[Cell, Fraction]


class Entry(NamedTuple):
    """Lower and upper bounds on C_{n,k}. `source` says what gave the upper bound."""

    lower: float
    upper: float
    source: str


def lemma1_upper(upper: Uppers, n: int, k: int) -> Fraction:
    """The first lemma: C_{n,k} <= C_{n-1,k}."""
    return upper[n - 1, k]


def lemma2_upper(upper: Uppers, n: int, k: int) -> Fraction:
    """The second lemma, with the two cells that the paper swaps put right."""
    kept = Fraction(k, n)
    return (1 - kept) * upper[n - 1, k] + kept * (upper[n - 1, k - 1] + 1)


def lemma3_upper(upper: Uppers, n: int, k: int, s: int) -> Fraction:
    """The third lemma: tell the receiver how many of the last s bits survive."""
    return sum(
        comb(s, i) * comb(n - s, k - i) * (upper[s, i] + upper[n - s, k - i])
        for i in range(max(0, k - (n - s)), min(s, k) + 1)
    ) / Fraction(comb(n, k))


def complete_table(computed: Mapping[Cell, tuple[float, float]], n_max: int) -> dict[Cell, Entry]:
    """All entries with 0 <= k <= n <= n_max, from the (lower, upper) of the computed cells."""
    upper: dict[Cell, Fraction] = {}
    source: dict[Cell, str] = {}
    for n in range(1, n_max + 1):
        for k in range(n + 1):
            if (value := closed_form(n, k)) is not None:
                upper[n, k], source[n, k] = Fraction(value), "closed form"
                continue
            options = [(exact(computed[n, k][1]), "computed")] if (n, k) in computed else []
            options += [
                (lemma1_upper(upper, n, k), "lemma1"),
                (lemma2_upper(upper, n, k), "lemma2"),
            ]
            options += [(lemma3_upper(upper, n, k, s), "lemma3") for s in range(2, n // 2 + 1)]
            best, source[n, k] = min(options, key=lambda option: option[0])
            upper[n, k] = exact(round_up(best))
    # Lower bounds: the first lemma read backwards, and one more deletion cannot help.
    lower: dict[Cell, float] = {}
    for n in range(n_max, 0, -1):
        for k in range(n + 1):
            own = closed_form(n, k) or computed.get((n, k), (0.0, 0.0))[0]
            lower[n, k] = float(max(own, lower.get((n + 1, k), 0), lower.get((n, k - 1), 0)))
    return {cell: Entry(lower[cell], float(upper[cell]), source[cell]) for cell in upper}
