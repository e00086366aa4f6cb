"""The cells that need no computing, those that can be checked, and what checking them takes."""

from bdc_capacity.errors import require

MAX_N, MAX_K = 40, 30
MAX_TABLED_N = 28  # a table of the inputs then takes 1 GB


def closed_form(n: int, k: int) -> int | None:
    """C_{n,k} = k for k = 0, 1 and n: the output has k bits, and all of them can be controlled."""
    return k if k in (0, 1, n) else None


def require_shape(n: int, k: int) -> None:
    require(1 <= n <= MAX_N, f"n must be from 1 to {MAX_N}, not {n}")
    require(0 <= k <= n, f"k must be from 0 to n = {n}, not {k}")
    solved = closed_form(n, k) is not None
    require(solved or k <= MAX_K, f"k must be at most {MAX_K}, or equal to n, not {k}")


def is_tabled(n: int, k: int) -> bool:
    """Whether it pays to hold all row entropies in one table. Either answer is sound."""
    return 17 <= n <= MAX_TABLED_N and k >= 0.59 * n


def is_sieved(n: int, k: int) -> bool:
    """Whether the sieve rules out enough inputs to pay. A table of them all comes first."""
    least_k = 5 if n <= 30 else 7  # the tables for a smaller k are large
    return n >= 19 and least_k <= k <= 0.75 * n


def sieve_sizes(n: int, k: int) -> tuple[int, int]:
    """(skip, prefix), chosen for speed. Any with 3 <= skip < k and 3 < prefix < n are sound."""
    if k < 7:
        return 3, n - k
    skip = max(4, round(0.4 * k + n / 8 - 5.2))
    return skip, n - round(min(0.6 * k + 0.7, 0.6 * n - k / 2 - 2))


def check_memory_mb(n: int, k: int, threads: int) -> float:
    """The peak of a check."""
    size = _tabled_bytes(n, k, threads) if is_tabled(n, k) else _walked_bytes(n, k, threads)
    return 400 + 60 * threads + size / 1e6


def _tabled_bytes(n: int, k: int, threads: int) -> int:
    """Three tables of the inputs; for each thread that has a middle, its heads and its tails."""
    middles = min(threads, 2 ** (n - k))
    return 12 * 2**n + (20 + middles * (30 + 2 * (n - k + 1) ** 2)) * 2**k


def _walked_bytes(n: int, k: int, threads: int) -> int:
    """Three tables for the heads; for each thread, one for each depth, its rows and its results."""
    tables = 3 + threads * (max(0, n - 3 - k) + 6)
    size = 80 * 2**k + tables * 128 * 2 ** min(k, n - 3)
    if is_sieved(n, k):  # its two tables, what the second is made of, and for each thread a part
        skip, prefix = sieve_sizes(n, k)
        size += 2 * 2 ** (n - skip) + 2 * 2**prefix + 12 * 2 ** min(prefix, 2 * k, MAX_TABLED_N)
        size += threads * 80 * 2 ** min(n - 6, k + 7, 23)
    return size
