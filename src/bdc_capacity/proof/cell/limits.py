"""The cells that can be checked, and what checking them takes."""

from bdc_capacity.errors import require
from bdc_capacity.proof.cell.closed_form import closed_form

MAX_N, MAX_K = 40, 30


def require_shape(n: int, k: int) -> None:
    require(1 <= n <= MAX_N, f"n must be from 1 to {MAX_N}, not {n}")
    require(0 <= k <= n, f"k must be from 0 to n = {n}, not {k}")
    solved = closed_form(n, k) is not None
    require(solved or k <= MAX_K, f"k must be at most {MAX_K}, or equal to n, not {k}")


def is_screened(n: int, k: int) -> bool:
    """Whether rough entropies rule out enough inputs to pay. Either answer is sound."""
    return 7 <= k <= 0.64 * n


def check_memory_mb(n: int, k: int, threads: int) -> float:
    """Three tables for the heads; for each thread, one for each depth, its rows and its results."""
    tables = 3 + threads * (max(0, n - 3 - k) + 6)
    return 400 + 60 * threads + (80 * 2**k + tables * 128 * 2 ** min(k, n - 3)) / 1e6
