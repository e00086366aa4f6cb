"""What one job for a source of runs costs on the benchmark machine. This imports nothing heavy."""

from bdc_capacity.errors import require
from bdc_capacity.proof.runs.witness import MAX_GRID, MAX_VISITS, bound_memory_mb, longest_run
from bdc_capacity.proof.theorem4.channel import RepeatChannel

MAX_COUNT = 12
MIN_THRESHOLD, MAX_THRESHOLD = 1e-11, 1e-4
SWEEPS = 16
# Lengths are whole, so this sets how finely a run's mean output can be chosen.
POISSON_LAMBDA = 0.01


def channel_at(d: float) -> RepeatChannel:
    """d = 1 stands for the limit, which the Poisson channel bounds."""
    return RepeatChannel("poisson", POISSON_LAMBDA) if d == 1 else RepeatChannel("deletion", d)


def shapes(symbols: int, threshold: float) -> float:
    """About how many shapes the band keeps, for a fitted source."""
    return 1.0 * symbols**1.7 * threshold**-0.44


def seconds(symbols: int, steps: int, threshold: float, grid: int) -> float:
    """On one core. The search takes one thread, and the band as many as there are lengths."""
    search = steps * (0.05 + 3e-5 * symbols**4)
    return 5 + search + 2.5e-8 * SWEEPS * grid**2 * shapes(symbols, threshold)


def memory_mb(symbols: int, threshold: float, grid: int) -> float:
    return bound_memory_mb(symbols, grid**2) + 1e-4 * shapes(symbols, threshold)


def require_job(
    channel: RepeatChannel, symbols: int, steps: int, seed: int, threshold: float, grid: int
) -> None:
    """Refuse, before the search, settings that it or the bound could not finish with."""
    most = min(MAX_COUNT, longest_run(channel))
    require(2 <= symbols <= most, f"at {channel} a search takes 2 to {most} lengths, not {symbols}")
    require(steps >= 0 and seed >= 0, "the steps and the seed of a search cannot be negative")
    require(3 <= grid <= MAX_GRID, f"the grid needs 3 to {MAX_GRID} points, not {grid}")
    require(
        MIN_THRESHOLD <= threshold <= MAX_THRESHOLD,
        f"the threshold must be from {MIN_THRESHOLD:g} to {MAX_THRESHOLD:g}, not {threshold:g}",
    )
    require(
        2 * SWEEPS * grid**2 * shapes(symbols, threshold) <= MAX_VISITS,
        f"a grid of {grid} points is too fine for a threshold of {threshold:g}",
    )
