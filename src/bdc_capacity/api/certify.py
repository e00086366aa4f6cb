"""`bdc certify`: find and prove both bounds at one d, with sizes that fit a time."""

import importlib
import math
from pathlib import Path

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.errors import require
from bdc_capacity.numerics.machine import memory_mb
from bdc_capacity.plan.frontier import KINDS
from bdc_capacity.plan.job import Config
from bdc_capacity.plan.kind import Kind
from bdc_capacity.plan.output_code import OUTPUT_CODE
from bdc_capacity.proof.every_d import Envelope
from bdc_capacity.results import Bounds
from bdc_capacity.stages.frontier_tables import bounds_at
from bdc_capacity.store.files import require_writable
from bdc_capacity.store.tables import write_csv

# The share of the time that goes to the upper bound, which has more to gain.
UPPER_SHARE = 0.6
# Searches run on one thread, so further threads count for less.
THREAD_WORTH = 0.6


def _sized(kind: Kind, d: float, seconds: float, threads: int) -> Config:
    """The last sizes of the ladder that fit the time and half of the memory, or else its first."""
    usual = kind.sizes({"d": d}) | {"d": d}
    chosen, *larger = (usual | sizes for sizes in kind.ladder(d))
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
    shares = {kind: UPPER_SHARE if kind is OUTPUT_CODE else 1 - UPPER_SHARE for kind in KINDS}
    return [
        (kind, _sized(kind, at, 60 * minutes * share, threads))
        for kind, share in shares.items()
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
        saving = {"checkpoints": folder / "checkpoints" / "certify"} if kind.resumes else {}
        importlib.import_module(f"bdc_capacity.stages.{kind.name}").find(
            **entry, threads=threads, certificate=path, **saving
        )
        certificates.append(path)
    claims = read_claims(certificates)
    bounds = bounds_at(Envelope(claims.lower, claims.upper), d)
    write_csv(table, [vars(bounds)])
    return bounds
