"""What one job costs on the benchmark machine. This module imports nothing heavy."""

from bdc_capacity.proof.stationary.limits import potential_mb, window_memory_mb


def check_seconds(m: int, window: int, r: int = 0) -> float:
    """The rewards and the search for a potential, on one core."""
    return 2**window * (2e-9 * 2**m + (2.5e-7 * 2**r if r else 1e-7))


def seconds(m: int, window: int, fit_window: int, r: int = 0, iterations: int = 50) -> float:
    """The fit and the bound, on one core."""
    step = 2**r * (6e-8 + 5e-11 * 2**m) + 2e-10 * 2**m if r else 2e-7 + 2e-10 * 2**m
    return 10 + check_seconds(m, window, r) + iterations * 2**fit_window * step


def memory_mb(m: int, window: int, fit_window: int, threads: int, r: int = 0) -> float:
    """The larger of the fit and the bound. Resuming the bound reads one more potential."""
    bits = fit_window + r
    tables = 48 * 2 ** (m + max((bits + 1) // 2, r + 2))
    fit = window_memory_mb(m, fit_window, threads, r) + ((24 if r else 78) * 2**bits + tables) / 1e6
    return max(fit, window_memory_mb(m, window, threads, r) + potential_mb(window, r))
