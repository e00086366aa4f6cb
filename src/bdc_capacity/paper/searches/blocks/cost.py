"""What a cell costs: the model behind the refusals and the workflow's resources.

The constants are fitted to the machine of docs/benchmarks.md. This module imports nothing heavy.
"""

import math
from typing import NamedTuple

from bdc_capacity.errors import require
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.proof.blocks.limits import (
    MAX_TABLED_N,
    check_memory_mb,
    closed_form,
    is_merged,
    is_sieved,
    require_shape,
    sieve_shape,
)
from bdc_capacity.proof.blocks.precision import least_tolerance

SOLVERS = ("auto", "lno", "sparse", "algorithm1", "algorithm4")
CLOSED_FORM = "closed form"
MAX_SPARSE_N = 26
MAX_REFERENCE_BITS = {"algorithm1": 26, "algorithm4": 30}
SECONDS_PER_THREAD = 15
START_SECONDS = 0.5  # to load the kernels
VISITED = 0.29  # the share of the inputs that the symmetries leave


class Cost(NamedTuple):
    """`seconds` are on one thread; `memory_mb` is the peak with `threads` threads."""

    solver: str
    threads: int
    seconds: float
    memory_mb: float


def mean_row_size(n: int, k: int) -> float:
    """The mean number of distinct subsequences of k bits in a random word of n bits."""
    return min(2.0**k, sum(math.comb(k - 1 + i, i) / 2**i for i in range(n - k + 1)))


def _iterations(n: int, k: int, tolerance: float) -> float:
    """Counting a pricing pass as part of an iteration."""
    return {1: 7, 2: 45}.get(n - k, 80) * math.sqrt(0.002 / tolerance)


def _entropy_seconds(n: int, k: int, is_rough: bool = False) -> float:
    """For all inputs. Each further deletion leaves fewer repeats to merge."""
    if is_merged(n, k) and not is_rough:
        return 2**n * (22e-9 + 5e-9 * 1.41 ** (n - k))
    return VISITED * 2**n * (8e-9 + 0.3e-9 * 2**k) * (1 if is_rough else 3)


def _floor_seconds(n: int, k: int) -> float:
    """The two tables of the sieve."""
    skip, cut = sieve_shape(n, k)
    seconds, prefix = _entropy_seconds(n - skip, k - skip, True), n - cut
    for j in range(max(1, k - cut), k + 1):
        seconds += _entropy_seconds(prefix, j, not is_merged(prefix, j) or prefix > MAX_TABLED_N)
    return seconds + 2 * _entropy_seconds(prefix, k - skip, True)


def _pass_seconds(n: int, k: int) -> float:
    """One pass of the sieve, or both products on a table in float32."""
    if is_sieved(n, k):
        return 2e-3 + VISITED * 2**n * (0.9e-9 + 0.04e-9 * 2 ** (k / 2))
    return 2e-4 + 2.6e-9 * 2**n + 8e-9 * 2**k


def check_seconds(n: int, k: int) -> float:
    """What `proof.blocks` takes on one thread."""
    if not is_sieved(n, k):
        return _entropy_seconds(n, k) + 6 * _pass_seconds(n, k)
    kept = 27 * 2**k
    return _floor_seconds(n, k) + 2 * _pass_seconds(n, k) + kept * (1e-6 + 3.3e-8 * 1.5**k)


def _search(n: int, k: int, tolerance: float, solver: str) -> tuple[float, float]:
    """The seconds and the bytes that a solver needs, besides those of the proof."""
    iterations = _iterations(n, k, tolerance)
    if solver == "sparse":
        entries = 2 ** (n - 2) * mean_row_size(n, k)
        sweep = 2e-9 * entries + 5e-9 * 2**n + 2e-4
        return 0.3 + 9e-8 * entries + sweep * iterations, 50 * entries + 60 * 2**n
    if solver in MAX_REFERENCE_BITS:
        stored = solver == "algorithm1"
        seconds = 2 ** (n + k) * 1e-9 * (n * k + (1 if stored else 2 * k) * iterations)
        return seconds, 64 * 2**n + 48 * 2 ** (k + (n if stored else (n + 1) // 2))
    if is_sieved(n, k):
        on_lists = 4e-7 * 2 ** max(k, 9) * (200 + 2 * max(iterations, 80))
        return 6 * _pass_seconds(n, k) + on_lists, 2 ** (k + 12)
    return iterations * _pass_seconds(n, k), 6 * 2**n + 40 * 2**k


def require_cell(n: int, k: int, tolerance: float, solver: str) -> None:
    """Refuse what no machine could do."""
    require_shape(n, k)
    require(solver in SOLVERS, f"unknown solver {solver!r}; choose from {', '.join(SOLVERS)}")
    require(0 < tolerance < math.inf, f"tolerance must be a positive number, not {tolerance:g}")
    if closed_form(n, k) is not None:
        return
    least = least_tolerance(n, k)
    require(
        tolerance >= least,
        f"tolerance {tolerance:g} cannot be reached at ({n},{k}); the least is {1.05 * least:.1e}",
    )
    require(
        solver != "sparse" or n <= MAX_SPARSE_N,
        f"the sparse solver stops at n = {MAX_SPARSE_N}, and ({n},{k}) would need about"
        f" {_search(n, k, tolerance, 'sparse')[1] / 1e9:,.0f} GB of memory; use lno",
    )
    if solver in MAX_REFERENCE_BITS:
        limit = MAX_REFERENCE_BITS[solver]
        require(n + k <= limit and n <= MAX_SPARSE_N, f"{solver} stops at n + k = {limit}; use lno")


def estimate(n: int, k: int, tolerance: float, solver: str, threads: int) -> Cost:
    """With its proof. That needs the row entropies of LNO, so `auto` is always that solver."""
    if closed_form(n, k) is not None:
        return Cost(CLOSED_FORM, 1, 0.2, 200)
    solver = "lno" if solver == "auto" else solver
    seconds, size = _search(n, k, tolerance, solver)
    seconds += START_SECONDS + check_seconds(n, k)
    return Cost(solver, threads, seconds, check_memory_mb(n, k, threads) + size / 1e6)


def plan(n: int, k: int, tolerance: float, solver: str, threads: int) -> Cost:
    """Refuse a cell that this machine cannot do."""
    require_cell(n, k, tolerance, solver)
    cost = estimate(n, k, tolerance, solver, threads)
    require_memory(f"cell ({n},{k}) with the {cost.solver} solver", cost.memory_mb)
    return cost


def job_cost(n: int, k: int, tolerance: float, solver: str, max_threads: int) -> Cost:
    """The cost of a workflow job, which gets a thread for every few seconds of work."""
    seconds = estimate(n, k, tolerance, solver, 1).seconds
    threads = max(1, min(max_threads, int(seconds / SECONDS_PER_THREAD)))
    return estimate(n, k, tolerance, solver, threads)
