"""`bdc certify`: find and prove both bounds at one d, with sizes that fit a time."""

import importlib
import math
from collections.abc import Iterator
from pathlib import Path

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.errors import require
from bdc_capacity.numerics.machine import memory_mb
from bdc_capacity.plan import sizes
from bdc_capacity.plan.frontier import BITS, RUNS, UPPER, Kind
from bdc_capacity.plan.job import Config
from bdc_capacity.proof.every_d import Envelope
from bdc_capacity.results import Bounds
from bdc_capacity.stages.frontier_tables import bounds_at
from bdc_capacity.store.files import require_writable
from bdc_capacity.store.tables import write_csv

# The share of the time that goes to the upper bound, which has more to gain.
UPPER_SHARE = 0.6
# Searches run on one thread, so further threads count for less.
THREAD_WORTH = 0.6


def _ladder(kind: Kind, d: float) -> Iterator[Config]:
    """Sizes from the smallest that is of use to the largest that a workstation can do."""
    usual = kind.sizes(d) | {"d": d}
    if kind is UPPER:
        for bits in range(8, 27):
            m = max(3, min(usual["m"] + (bits > 20), round(bits * (1 - d))))
            for more in (2, 3):
                yield usual | {
                    "m": m,
                    "r": min(m, usual["r"]),
                    "fit_window": bits,
                    "window": bits + more,
                }
    elif kind is BITS:
        for block in range(12, 25):
            contexts = min(400, round(25 * 1.3 ** (block - 12)))
            for effort in (3.0, 9.0):
                effort *= 3.0 ** (block - 3) * (d >= 0.1)
                yield usual | {"block": block, "contexts": contexts, "effort": effort}
    else:
        for symbols in range(4, 11):
            steps, threshold = 20 * 2 ** (symbols - 4), 1e-6 / 3.5 ** (symbols - 4)
            yield usual | {
                "symbols": symbols,
                "steps": steps,
                "threshold": threshold,
                "grid": 3 * symbols,
            }


def _sized(kind: Kind, d: float, seconds: float, threads: int) -> Config:
    """The last sizes of the ladder that fit the time and half of the memory, or else its first."""
    smallest, *larger = _ladder(kind, d)
    chosen = smallest
    for entry in larger:
        work, memory = kind.cost(entry, threads)
        if work > seconds * (1 + THREAD_WORTH * (threads - 1)) or memory > memory_mb() / 2:
            break
        chosen = entry
    return chosen


def jobs_at(d: float, minutes: float, threads: int) -> list[tuple[Kind, Config]]:
    """None at 1 and below the least d of the methods, where closed forms are as good."""
    require(0 <= d <= 1, f"d must be in [0, 1], not {d:g}")
    require(0 < minutes < math.inf, f"minutes must be a positive number, not {minutes:g}")
    shares = (UPPER, UPPER_SHARE), (BITS if d <= sizes.LAST_BITS_D else RUNS, 1 - UPPER_SHARE)
    return [
        (kind, _sized(kind, at, 60 * minutes * share, threads))
        for kind, share in shares
        for at in kind.served([d] if d < 1 else [])
    ]


def certify_at(d: float, minutes: float, folder: Path, threads: int) -> Bounds:
    """Write the certificates under the folder, and their bounds at d to bounds_{d}.csv."""
    table, certificates = folder / f"bounds_{d}.csv", []
    jobs = jobs_at(d, minutes, threads)
    require_writable(table)
    for kind, entry in jobs:
        # Beside those of the workflow and of earlier calls, so that no certificate is replaced.
        name = "_".join(f"{value:g}" for key, value in entry.items() if key != "d")
        path = (
            folder
            / "certificates"
            / "certify"
            / f"{Path(kind.prefix).name}_{entry['d']}_{name}.json"
        )
        module, _, stage = kind.stage.rpartition(".")
        saving = {"checkpoints": folder / "checkpoints" / "certify"} if kind.resumes else {}
        getattr(importlib.import_module(f"bdc_capacity.{module}"), stage)(
            **entry, threads=threads, certificate=path, **saving
        )
        certificates.append(path)
    claims = read_claims(certificates)
    bounds = bounds_at(Envelope(claims.lower, claims.upper), d)
    write_csv(table, [vars(bounds)])
    return bounds
