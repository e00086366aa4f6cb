"""The cells that can be checked, and what checking them takes."""

from bdc_capacity.errors import require
from bdc_capacity.proof.cell.closed_form import closed_form

MAX_N, MAX_K = 40, 30


def require_shape(n: int, k: int) -> None:
    require(1 <= n <= MAX_N, f"n must be from 1 to {MAX_N}, not {n}")
    require(0 <= k <= n, f"k must be from 0 to n = {n}, not {k}")
    solved = closed_form(n, k) is not None
    require(solved or k <= MAX_K, f"k must be at most {MAX_K}, or equal to n, not {k}")


def is_sieved(n: int, k: int) -> bool:
    """Whether the sieve rules out enough inputs to pay. Either answer is sound."""
    return n >= 19 and 7 <= k <= 0.75 * n


def sieve_sizes(n: int, k: int) -> tuple[int, int]:
    """(skip, prefix), chosen for speed. Any with 3 <= skip < k and 3 < prefix < n are sound."""
    skip = max(4, round(0.4 * k + n / 8 - 5.2))
    return skip, n - round(min(0.6 * k + 0.7, 0.6 * n - k / 2 - 2))


def check_memory_mb(n: int, k: int, threads: int) -> float:
    """Three tables for the heads; for each thread, one for each depth, its rows and its results."""
    tables = 3 + threads * (max(0, n - 3 - k) + 6)
    size = 80 * 2**k + tables * 128 * 2 ** min(k, n - 3)
    if is_sieved(n, k):  # its two tables, and for each thread a part
        skip, prefix = sieve_sizes(n, k)
        size += 2 * 2 ** (n - skip) + 2 * 2**prefix + threads * 80 * 2 ** min(n - 6, k + 7, 23)
    return 400 + 60 * threads + size / 1e6
