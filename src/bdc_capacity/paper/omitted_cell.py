"""Finding a witness for a claim on a cell that came without one. The audit then checks it."""

from bdc_capacity.audit.verification import CellClaim
from bdc_capacity.numerics.arrays import Floats

# A true claim is reached long before the gap is this many times narrower than the claim's.
PATIENCE = 100


def solve_again(claim: CellClaim, threads: int) -> tuple[Floats, Floats]:
    """The best witness once the solver has reached the claim, refuted it, or run out of patience.

    The solver is imported here, so that checking a certificate never loads it.
    """
    from bdc_capacity.jobs.settings_file import default
    from bdc_capacity.paper.searches.blocks.blahut_arimoto import State
    from bdc_capacity.paper.searches.blocks.solve import solve_cell
    from bdc_capacity.proof.blocks.precision import cell_error, least_tolerance

    def is_settled(state: State) -> bool:
        lower, upper = state.enclosure(3 * cell_error(claim.n, claim.k))
        reached = claim.lower <= lower and upper <= claim.upper
        return reached or lower > claim.upper or upper < claim.lower

    gap = min(claim.upper - claim.lower, default("tolerance"))
    tolerance = max(least_tolerance(claim.n, claim.k), gap / PATIENCE)
    return solve_cell(claim.n, claim.k, tolerance, "auto", threads, enough=is_settled)[1]
