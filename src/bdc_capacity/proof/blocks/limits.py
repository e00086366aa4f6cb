"""The cells that need no computing, those that can be checked, and what checking them takes."""

from typing import NamedTuple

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


def is_merged(n: int, k: int) -> bool:
    """Whether `merged_rows` is faster than `rows`. Like the next two, any answer is sound."""
    return k >= max(7, 0.54 * n)


def is_sieved(n: int, k: int) -> bool:
    """Whether so few inputs matter that the sieve is faster than a table of them all."""
    return n >= 19 and (k < 0.75 * n - 4 or (n > MAX_TABLED_N and k <= 0.66 * n))


class SieveShape(NamedTuple):
    """As in `floor` and `sieve`. They need 0 < skip < k, skip <= margin <= n / 2, and cut >= 4."""

    skip: int
    cut: int

    @property
    def margin(self) -> int:
        """A prefix then has four bits after the centre, which are the lanes of `rows`."""
        return self.cut + 4


def sieve_shape(n: int, k: int) -> SieveShape:
    """The larger the skip and the cut, the cheaper is the floor, and the more inputs pass it."""
    skip = min(max(1, (k - 1) // 2), max(3, round(0.4 * k + n / 8 - 5.2)))
    return SieveShape(skip, max(4, min(n // 2 - 7, max(6, round(0.6 * k + 0.7)))))


def _table_bytes(n: int, k: int, threads: int) -> int:
    """The row entropies of all inputs, and what each thread holds while it finds them."""
    each = (40 + (n - k + 1) ** 2) * 2**k if is_merged(n, k) else 2**n // 4
    return 4 * 2**n + min(threads, 2 ** (n - k)) * each


def check_memory_mb(n: int, k: int, threads: int) -> float:
    """The peak of a check."""
    if is_sieved(n, k):
        skip, cut = sieve_shape(n, k)
        floor = 1.25 * (2 ** (n - skip) + 2 ** (n - cut))
        if is_merged(n - cut, k) and n - cut <= MAX_TABLED_N:
            floor += 8 * 2 ** (n - cut) + _table_bytes(n - cut, min(k, n - cut - 1), threads)
        size = floor + 50 * 2 ** (n - n // 2 + k // 2) + 50 * n * 2**k + 6e7 * threads
    else:
        size = _table_bytes(n, k, threads) + 8 * 2**n + 30 * 2**k
    return 300 + size / 1e6
