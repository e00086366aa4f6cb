"""`bdc certify`: find and prove both bounds at one d, with sizes that fit a time."""

import importlib
import logging
from pathlib import Path

from bdc_capacity.api.sides import Resources, SideSearch, prove_sides
from bdc_capacity.audit.best_bounds import published_bounds
from bdc_capacity.audit.claims import read_claims
from bdc_capacity.errors import require
from bdc_capacity.numerics.machine import memory_mb
from bdc_capacity.numerics.rounding import show_lower, show_upper
from bdc_capacity.plan.frontier import KINDS
from bdc_capacity.plan.job import Config
from bdc_capacity.plan.kind import FrontierMethod
from bdc_capacity.plan.output_code import OUTPUT_CODE
from bdc_capacity.proof.every_d import Envelope
from bdc_capacity.results import Bounds
from bdc_capacity.stages.frontier_tables import bounds_at
from bdc_capacity.store.tables import Row

log = logging.getLogger(__name__)
# The share of the time that goes to the upper bound, which has more to gain.
UPPER_SHARE = 0.6
# Searches run on one thread, so further threads count for less.
THREAD_WORTH = 0.6


def _sized(kind: FrontierMethod, d: float, seconds: float, threads: int) -> Config:
    """The last sizes of the ladder that fit the time and half of the memory, or else its first."""
    usual = kind.sizes({"d": d}) | {"d": d}
    chosen, *larger = (usual | sizes for sizes in kind.ladder(d))
    for entry in larger:
        work, memory = kind.cost(entry, threads)
        if work > seconds * (1 + THREAD_WORTH * (threads - 1)) or memory > memory_mb() / 2:
            break
        chosen = entry
    return chosen


def jobs_at(d: float, minutes: float, threads: int) -> list[tuple[FrontierMethod, Config]]:
    """None at 1 and below the least d of the methods, where closed forms are as good."""
    require(0 <= d <= 1, f"d must be in [0, 1], not {d:g}")
    shares = {kind: UPPER_SHARE if kind is OUTPUT_CODE else 1 - UPPER_SHARE for kind in KINDS}
    return [
        (kind, _sized(kind, at, 60 * minutes * share, threads))
        for kind, share in shares.items()
        for at in kind.served([d] if d < 1 else [])
    ]


def _side(kind: FrontierMethod, entry: Config, threads: int) -> SideSearch:
    """Its certificate has its sizes in its name, so that it replaces none of an earlier call."""

    def find(certificate: Path, checkpoints: Path) -> None:
        saving = {"checkpoints": checkpoints} if kind.resumes else {}
        stage = importlib.import_module(f"bdc_capacity.stages.{kind.name}")
        stage.find(**entry, threads=threads, certificate=certificate, **saving)

    sizes = "_".join(f"{value:g}" for key, value in entry.items() if key != "d")
    name = f"{Path(kind.prefix).name}_{entry['d']}_{sizes}.json"
    return SideSearch("upper" if kind is OUTPUT_CODE else "lower", Path("certify", name), find)


def _compare_with_published(found: Bounds) -> None:
    ours = published_bounds(found.d)
    better = [f"lower bound {show_lower(ours.lower)}"] * (ours.lower > found.lower)
    better += [f"upper bound {show_upper(ours.upper)}"] * (ours.upper < found.upper)
    if better:
        verb = "is" if len(better) == 1 else "are"
        log.warning("the published %s %s better: see `bdc bounds`", " and ".join(better), verb)


def certify_at(d: float, resources: Resources) -> Bounds:
    """The bounds go to bounds_{d}.csv, beside the certificates."""

    def conclude(certificates: list[Path]) -> tuple[Bounds, Row]:
        claims = read_claims(certificates)
        found = bounds_at(Envelope(claims.lower, claims.upper), d)
        return found, vars(found)

    minutes, threads, _ = resources
    sides = [_side(kind, entry, threads) for kind, entry in jobs_at(d, minutes, threads)]
    found = prove_sides(sides, conclude, f"bounds_{d}.csv", resources)
    _compare_with_published(found)
    return found
