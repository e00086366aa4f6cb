"""Certified bounds on the capacity of the binary deletion channel.

The names here are the public interface; everything in the submodules may change. Each function
imports what it needs when it is called, so that importing the package is instant.
"""

import os
from collections.abc import Mapping
from contextlib import nullcontext
from numbers import Integral
from pathlib import Path
from typing import Any

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics import fingerprint  # noqa: F401 (it notes the files before they load)
from bdc_capacity.numerics.machine import thread_count
from bdc_capacity.results import Bounds, CellBound, RateBound, SearchResult, Verification
from bdc_capacity.version import __version__

__all__ = [
    "BdcError",
    "Bounds",
    "CellBound",
    "RateBound",
    "SearchResult",
    "Verification",
    "__version__",
    "bounds",
    "cell",
    "certify",
    "rate",
    "search",
    "verify",
]


def cell(
    n: int,
    k: int,
    tolerance: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
) -> CellBound:
    """Enclose C_{n,k} to within the tolerance, by default that of config.yaml."""
    from bdc_capacity.plan.config import default
    from bdc_capacity.solvers.cell.solve import solve_cell

    whole = isinstance(n, Integral) and isinstance(k, Integral)
    require(whole, f"n and k must be whole numbers, not {n!r} and {k!r}")
    tolerance = default("tolerance") if tolerance is None else tolerance
    return solve_cell(int(n), int(k), tolerance, solver, thread_count(threads))[0]


def rate(
    law: Mapping[int, float] | Mapping[str, Any] | str | os.PathLike[str],
    *,
    d: float | None = None,
    poisson: float | None = None,
) -> RateBound:
    """The certified rate of a law {length: probability}, of a source, or of a file with either.

    A Markov source of bits is {"successor": ..., "flip": ...}, and one of runs is
    {"lengths": ..., "transition": ...}.
    """
    from bdc_capacity.api.rate import Request, user_rate
    from bdc_capacity.proof.law.channel import choose_channel

    return user_rate(law, Request(choose_channel(d, poisson), thread_count(None)))


def search(*, d: float | None = None, poisson: float | None = None, seed: int = 0) -> SearchResult:
    """Find a run-length law by the paper's heuristic, and evaluate it by Theorem 4."""
    from bdc_capacity.plan.config import default
    from bdc_capacity.proof.law.channel import choose_channel
    from bdc_capacity.solvers.law.heuristic import search_and_evaluate

    require(seed >= 0, f"the seed must not be negative, but is {seed}")
    sizes = map(default, ("search_span", "search_hops", "search_iterations"))
    return search_and_evaluate(choose_channel(d, poisson), seed, *sizes)


def verify(*paths: str | os.PathLike[str], threads: int | None = None) -> Verification:
    """Prove every bound that the certificates and tables under these paths state."""
    from bdc_capacity.audit.verification import verify_paths
    from bdc_capacity.stages.omitted_cell import solve_again

    return verify_paths(map(Path, paths), thread_count(threads), solve_again)


def bounds(d: float) -> Bounds:
    """Our best bounds on C(d), for any d in [0, 1], from the published results."""
    from bdc_capacity.audit.best_bounds import published_bounds

    return published_bounds(float(d))


def certify(
    d: float,
    minutes: float = 2.0,
    output: str | os.PathLike[str] | None = None,
    threads: int | None = None,
) -> Bounds:
    """Find and prove both bounds at this d in about this time. `output` keeps the certificates."""
    from tempfile import TemporaryDirectory

    from bdc_capacity.api.certify import certify_at

    with nullcontext(output) if output is not None else TemporaryDirectory() as folder:
        return certify_at(float(d) + 0.0, minutes, Path(folder), thread_count(threads))
