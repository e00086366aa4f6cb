"""What follows from some claims by the lemmas, in exact arithmetic. Each part is found once."""

from bisect import bisect_right
from fractions import Fraction
from functools import cache, cached_property

from bdc_capacity.numerics.rounding import exact_number
from bdc_capacity.proof.blocks.lemmas import Cell, Entry, complete_table
from bdc_capacity.proof.blocks.limits import MAX_N
from bdc_capacity.proof.blocks.mixture import mixture_upper
from bdc_capacity.proof.claims import Claims
from bdc_capacity.proof.envelope import ERASURE, Anchor, Envelope, anchor, best_upper


class Consequences:
    """The claims, the bounds on C(d) that they give at every d, and those on every cell."""

    def __init__(self, claims: Claims, rows: list[dict[str, str]]):
        """A block bound may be extended from any d in `rows`, or from any multiple of 0.01."""
        self.claims, self.envelope = claims, Envelope(claims.lower, claims.upper)
        ds = {exact_number(row.get("d", "")) for row in rows}
        hundredths = {Fraction(i, 100) for i in range(100)}
        self._grid = sorted({d for d in ds if d and 0 < d < 1} | hundredths)
        self.computed = claims.cells
        self.cell_proofs = "those of the cells" if self.computed else ""
        sizes = {exact_number(row.get("n", "")) for row in rows} | {n for n, _ in self.computed}
        self.n_max = max(n for n in range(1, MAX_N + 1) if n == 1 or n in sizes)
        self.blocks = cache(self._block_anchor)
        self._best_blocks: dict[int, list[Anchor]] = {}  # for each n, up to each d of the grid

    @cached_property
    def cells(self) -> dict[Cell, Entry]:
        return complete_table(self.computed, self.n_max)

    @cached_property
    def uppers(self) -> dict[Cell, float]:
        return {cell: entry.upper for cell, entry in self.cells.items()}

    def _block_anchor(self, n: int, d: Fraction) -> Anchor:
        found = anchor(d, mixture_upper(self.uppers, n, d), "blocks")
        return found._replace(certificate=self.cell_proofs)

    def extended_blocks(self, n: int, d: Fraction) -> Anchor:
        """The best bound by blocks of n bits at any point of the grid up to d."""
        best, points = self._best_blocks.setdefault(n, [ERASURE]), bisect_right(self._grid, d)
        for each in self._grid[len(best) - 1 : points]:
            best.append(best_upper([best[-1], self.blocks(n, each)], each))
        return best[points]
