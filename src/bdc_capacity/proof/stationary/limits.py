"""The sizes that this bound accepts, and the memory that it takes."""

from bdc_capacity.errors import require
from bdc_capacity.proof.limits import require_d

MIN_WINDOW, MAX_WINDOW, MAX_M = 5, 34, 16


def require_window(d: float, m: int, nominal_flip: float, window: int, r: int = 0) -> None:
    require_d(d)
    require(1 <= m <= MAX_M, f"m must be from 1 to {MAX_M}, not {m}")
    require(0 <= r <= m, f"r must be from 0 to m = {m}, not {r}")
    require(0.01 <= nominal_flip <= 0.99, f"flip must be in [0.01, 0.99], not {nominal_flip:g}")
    require(
        MIN_WINDOW <= window <= MAX_WINDOW,
        f"a window must have {MIN_WINDOW} to {MAX_WINDOW} bits, not {window}",
    )


def potential_mb(window: int, r: int) -> float:
    """One function f: float64 for r = 0, and float32 otherwise."""
    return (4 if r else 8) * 2 ** (window - 1 + r) / 1e6


def window_memory_mb(m: int, window: int, threads: int, r: int = 0) -> float:
    """Rewards in float32, two potentials, and each thread's distributions and block of rewards."""
    thread = 200 * window * 2**m + 24 * 2 ** min(window + r, 20)
    return 500 + 2 * potential_mb(window, r) + (4 * 2 ** (window + r) + threads * thread) / 1e6
