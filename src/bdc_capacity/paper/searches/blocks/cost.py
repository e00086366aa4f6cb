"""What a cell costs: the model behind `auto`, the refusals and the workflow's resources.

The constants are fitted to the machine of docs/benchmarks.md. This module imports nothing heavy.
"""

import math
from typing import NamedTuple

from bdc_capacity.errors import require
from bdc_capacity.numerics.machine import memory_mb, require_memory
from bdc_capacity.proof.blocks.limits import (
    MAX_TABLED_N,
    closed_form,
    is_sieved,
    is_tabled,
    require_shape,
    sieve_sizes,
)
from bdc_capacity.proof.blocks.precision import coarse_error, least_tolerance

SOLVERS = ("auto", "lno", "sparse", "algorithm1", "algorithm4")
CLOSED_FORM = "closed form"
SMALLEST_TUNED_N, SMALLEST_DRAFTED_N = 13, 19
MAX_SPARSE_N = 26
MAX_AUTO_SPARSE_MB = 2000
MAX_REFERENCE_BITS = {"algorithm1": 26, "algorithm4": 30}
SECONDS_PER_THREAD = 15


class Cost(NamedTuple):
    """`seconds` are on one thread; `memory_mb` is the peak with `threads` threads."""

    solver: str
    threads: int
    seconds: float
    memory_mb: float


def lno_shape(n: int, k: int) -> tuple[int, int]:
    """(task bits, tail bits) of the Layout. Steps take two bits, so both counts left are even.

    A task costs about 2^k to set up, so tasks are few when k is near n.
    """
    tail = max(6, (n - 8) // 4 * 2)
    bits = max(1, min(tail - 4, n - max(k + 6, 21)))
    if (n - bits) % 2:
        bits += 1 if bits < tail - 4 else -1
    return bits, tail


def sweep_task_bits(n: int, k: int) -> int:
    """A sweep costs far less than the row entropies, so it has fewer tasks."""
    bits = lno_shape(n, k)[0]
    while bits > max(2, n - 22):
        bits -= 2
    return bits


def is_listed(n: int, k: int) -> bool:
    """Whether so few inputs end with any weight that the iteration runs on a list of them."""
    return n >= 22 and k <= 0.66 * n and not is_tabled(n, k)


def has_floor(n: int, k: int) -> bool:
    """Whether a bound on the row entropies spares so many that it pays. Short rows are cheap."""
    return is_sieved(n, k) and k >= 7 and not is_tabled(n, k)


def is_merged(n: int, k: int) -> bool:
    """Whether `merged_entropy` is the faster way to the row entropies of all inputs."""
    return 17 <= n <= MAX_TABLED_N and k >= 0.475 * n


def is_coarse(n: int, k: int, tolerance: float) -> bool:
    """Whether coarse row entropies are the faster, and cost little of the tolerance."""
    return n >= SMALLEST_DRAFTED_N and 3 <= k <= 0.68 * n and tolerance >= 16 * coarse_error(n, k)


def mean_row_size(n: int, k: int) -> float:
    """The mean number of distinct subsequences of k bits in a random word of n bits."""
    if k <= 0:
        return 1.0
    return min(2.0**k, sum(math.comb(k - 1 + i, i) / 2**i for i in range(n - k + 1)))


def _listed_row_size(n: int, k: int) -> float:
    """The outputs of eight inputs that differ in three bits."""
    return min(2.0**k, 8 * mean_row_size(n - 3, k - 3))


def _visited_inputs(n: int, k: int) -> float:
    return 2 ** (n - 2) * (1 + 2.0 ** -((n - 1 - 2 * lno_shape(n, k)[1]) // 2))


def _iterations(n: int, k: int, tolerance: float) -> float:
    """Counting a pricing pass as part of an iteration."""
    return {1: 7, 2: 45}.get(n - k, 68) * math.sqrt(0.002 / tolerance)


def _entropy_seconds(n: int, k: int, coarse: bool) -> float:
    """For one input, when all are walked."""
    terms = 2 ** (k / 2) * math.sqrt(_listed_row_size(n, k))  # its zeros are skipped in fours
    return 0.4e-9 * (terms + 40) if coarse else 0.95e-9 * (_listed_row_size(n, k) + 15)


def _merged_seconds(n: int, k: int) -> float:
    """For all inputs. Each further deletion leaves fewer repeats to merge."""
    return 2**n * (25e-9 + 6e-9 * 1.41 ** (n - k))


def _all_entropies(n: int, k: int, coarse: bool, threads: int) -> tuple[float, float]:
    """The seconds and the bytes for the row entropies of all visited inputs."""
    inputs = _visited_inputs(n, k)
    stored = (4 if coarse else 8) * inputs
    if is_merged(n, k):
        shapes = min(threads, 2 ** (n - k)) * (30 + (n - k + 1) ** 2) * 2**k
        return _merged_seconds(n, k), stored + 4 * 2**n + shapes
    return inputs * _entropy_seconds(n, k, coarse), stored


def _floor_seconds(n: int, k: int) -> float:
    """The two tables of the sieve."""
    skip, prefix = sieve_sizes(n, k)
    window = 2 ** (n - skip - 1) * _entropy_seconds(n - skip, k - skip, True)
    longest = min(k, round(0.7 * prefix))
    if not is_merged(prefix, longest):
        return window + 2**prefix * _entropy_seconds(prefix, longest, True)
    half = prefix // 2
    walked = 2**prefix * _entropy_seconds(prefix, max(half - 1, longest - skip), True)
    return window + walked + min(3, longest - half + 1) * _merged_seconds(prefix, half)


def _kept_inputs(n: int, k: int) -> float:
    """Those that the sieve leaves for exact entropies."""
    return min(_visited_inputs(n, k), 30 * 2 ** (k + (n - 2 * k) / 4))


def _single_row_seconds(k: int) -> float:
    return 1e-6 + 3.3e-8 * 1.5**k


def _sweep_tables(n: int, k: int, bits: int) -> float:
    """The bytes of one thread's `products.Tree`, in both precisions."""
    return 192 * 2 ** min(k, n - 4 - bits) * (2 + min(k, max(0, n - 4 - bits - k)) * 2 + 3)


def _on_a_list(n: int, k: int, tolerance: float, threads: int) -> Cost:
    bits, inputs, kept = sweep_task_bits(n, k), _visited_inputs(n, k), _kept_inputs(n, k)
    threads, coarse = min(threads, 1 << bits), is_coarse(n, k, tolerance)
    passes = 11 * inputs * 0.6e-9 * 2 ** (max(k, 7) / 5)
    iterations = 2.5e-7 * 2 ** max(k, 10) * (500 + 2 * _iterations(n, k, min(tolerance, 0.002)))
    if has_floor(n, k):
        skip, prefix = sieve_sizes(n, k)
        entropies = _floor_seconds(n, k) + kept * _single_row_seconds(k)
        memory = 2 * 2 ** (n - skip) + 4 * 2**prefix + 100 * kept
        memory += 12 * 2**prefix if is_merged(prefix, k) else 0
    else:
        entropies, memory = _all_entropies(n, k, coarse, threads)
    memory += 40 * 4 ** (bits + 4) + 2 ** (k + 13) + 90 * 2**k
    memory += threads * (_sweep_tables(n, k, bits) / 3 + 50 * inputs / 2**bits)
    return Cost("lno", threads, 0.7 + entropies + passes + iterations, 250 + memory / 1e6)


def _lno(n: int, k: int, tolerance: float, threads: int) -> Cost:
    if n < SMALLEST_TUNED_N:
        seconds = 0.2 + 2e-8 * 2 ** (n + k) + 1e-3 * _iterations(n, k, tolerance)
        return Cost("lno", 1, seconds, 120)
    if is_listed(n, k):
        return _on_a_list(n, k, tolerance, threads)
    bits = lno_shape(n, k)[0]
    threads = min(threads, 1 << bits)
    inputs, coarse = _visited_inputs(n, k), is_coarse(n, k, tolerance)
    sweep = inputs * 1e-9 * (0.9 + min(2 ** ((k - 7.5) / 2), 2.2 * k - 20 if k > 12 else 6))
    passes = _iterations(n, k, tolerance) + 6
    entropies, memory = _all_entropies(n, k, coarse, threads)
    memory += 90 * 2**k + inputs / 3
    memory += threads * (_sweep_tables(n, k, bits) + 30 * 2**k + 16 * inputs / 2**bits)
    seconds = 0.7 + entropies + (sweep + 1e-8 * 2**k) * passes
    return Cost("lno", threads, seconds, 250 + memory / 1e6)


def check_seconds(n: int, k: int) -> float:
    """What `proof.blocks` takes on one thread."""
    if is_tabled(n, k):
        return 0.01 + 1.3 * _merged_seconds(n, k) + 6e-8 * 2**k
    if is_sieved(n, k):
        exact = _kept_inputs(n, k) * _single_row_seconds(k)
        passes = 2 ** (n - 2) * 2e-9 * (k + 5) + 1e-5 * 2**k
        return 0.01 + 1.7 * _floor_seconds(n, k) + exact + passes
    per_input = 1.3e-9 * _listed_row_size(n, k) + 9e-9 * k + 2e-8
    return 0.01 + 2 ** (n - 2) * per_input + 1e-6 * 2**k


def _sparse(n: int, k: int, tolerance: float, threads: int) -> Cost:
    entries = 2 ** (n - 2) * mean_row_size(n, k)
    sweep = 2e-9 * entries + 5e-9 * 2**n + 2e-4
    seconds = 0.3 + 9e-8 * entries + sweep * _iterations(n, k, tolerance)
    return Cost("sparse", min(threads, 8), seconds, 150 + (50 * entries + 60 * 2**n) / 1e6)


def _reference(solver: str, n: int, k: int, tolerance: float) -> Cost:
    stored = solver == "algorithm1"
    seconds = (
        2 ** (n + k) * 1e-9 * (n * k + (1 if stored else 2 * k) * _iterations(n, k, tolerance))
    )
    memory = 64 * 2**n + 48 * 2 ** (k + (n if stored else (n + 1) // 2))
    return Cost(solver, 1, 1 + seconds, 250 + memory / 1e6)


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
        f" {_sparse(n, k, tolerance, 1).memory_mb / 1000:,.0f} GB of memory; use lno",
    )
    if solver in MAX_REFERENCE_BITS:
        limit = MAX_REFERENCE_BITS[solver]
        require(n + k <= limit and n <= MAX_SPARSE_N, f"{solver} stops at n + k = {limit}; use lno")


def estimate(n: int, k: int, tolerance: float, solver: str, threads: int, have_mb: float) -> Cost:
    """The cost of a cell. `auto` takes the faster of the solvers that fit in `have_mb`.

    So it takes the same solver again in an allocation that was sized by this cost.
    """
    if closed_form(n, k) is not None:
        return Cost(CLOSED_FORM, 1, 0.2, 80)
    if solver in MAX_REFERENCE_BITS:
        return _reference(solver, n, k, tolerance)
    lno, sparse = _lno(n, k, tolerance, threads), _sparse(n, k, tolerance, threads)
    if solver == "auto":
        fits = n <= MAX_SPARSE_N and sparse.memory_mb <= min(have_mb, MAX_AUTO_SPARSE_MB)
        return sparse if fits and sparse.seconds < lno.seconds else lno
    return lno if solver == "lno" else sparse


def plan(n: int, k: int, tolerance: float, solver: str, threads: int) -> Cost:
    """Check a cell and choose how to run it on this machine."""
    require_cell(n, k, tolerance, solver)
    cost = estimate(n, k, tolerance, solver, threads, memory_mb())
    require_memory(f"cell ({n},{k}) with the {cost.solver} solver", cost.memory_mb)
    return cost


def job_cost(
    n: int, k: int, tolerance: float, solver: str, max_threads: int, have_mb: float
) -> Cost:
    """The cost of a workflow job, which gets a thread for every few seconds of work."""
    seconds = estimate(n, k, tolerance, solver, 1, have_mb).seconds
    threads = max(1, min(max_threads, int(seconds / SECONDS_PER_THREAD)))
    return estimate(n, k, tolerance, solver, threads, have_mb)
