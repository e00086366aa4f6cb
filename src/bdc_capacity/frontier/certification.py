"""`bdc certify`: prove lower and upper bounds at one d, with sizes that fit a time."""

import importlib
from pathlib import Path

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.audit.published import name_better_published
from bdc_capacity.channels.searches import cost
from bdc_capacity.channels.sides import channel_side
from bdc_capacity.errors import require
from bdc_capacity.frontier.lookup import bounds_at
from bdc_capacity.frontier.methods import BINARY_METHODS, GENERAL, OUTPUT_CODE, FrontierMethod
from bdc_capacity.frontier.results import Bounds
from bdc_capacity.jobs.job import Config
from bdc_capacity.jobs.results import SIDES
from bdc_capacity.jobs.sides import Resources, SideSearch, prove_sides
from bdc_capacity.numerics.machine import memory_mb
from bdc_capacity.proof.envelope import Envelope
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.store.tables import Row

# The share of the time that goes to the upper bound, which has more to gain.
UPPER_SHARE = 0.6
# Searches run on one thread, so further threads count for less.
THREAD_WORTH = 0.6
# Up to these d the general method gives the better bound in the same time.
LAST_GENERAL_D = {"lower": 0.03, "upper": GENERAL.last_d}
# Below this its seven decimals are worse than the closed forms.
FIRST_GENERAL_D = 1e-8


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


def jobs_at(
    d: float, minutes: float, threads: int, upper_share: float = UPPER_SHARE
) -> list[tuple[FrontierMethod, Config]]:
    """None at 1 and below the least d of the methods, where closed forms are as good."""
    require(0 <= d <= 1, f"d must be in [0, 1], not {d:g}")
    shares = {
        kind: upper_share if kind is OUTPUT_CODE else 1 - upper_share for kind in BINARY_METHODS
    }
    return [
        (kind, _sized(kind, at, 60 * minutes * share, threads))
        for kind, share in shares.items()
        for at in kind.served([d] if d < 1 else [])
    ]


def _side(kind: FrontierMethod, entry: Config, threads: int) -> SideSearch:
    """Its certificate has its sizes in its name, so that it replaces none of an earlier call."""

    def find(certificate: Path, checkpoints: Path) -> None:
        saving = {"checkpoints": checkpoints} if kind.resumes else {}
        stage = importlib.import_module(f"bdc_capacity.frontier.jobs.{kind.name}")
        stage.find(**entry, threads=threads, certificate=certificate, **saving)

    sizes = "_".join(f"{value:g}" for key, value in entry.items() if key != "d")
    stem = f"certify/{Path(kind.prefix).name}_{entry['d']}"
    side = "upper" if kind is OUTPUT_CODE else "lower"
    return SideSearch(side, Path(f"{stem}_{sizes}.json"), f"{stem}_*.json", find)


def _sides(d: float, resources: Resources) -> list[SideSearch]:
    """The better method for each bound, with the upper bound first."""
    minutes, threads, _ = resources
    by_general = [side for side in SIDES if FIRST_GENERAL_D <= d <= LAST_GENERAL_D[side]]
    jobs = jobs_at(d, minutes, threads, cost.UPPER_SHARE if by_general else UPPER_SHARE)
    special = (_side(kind, entry, threads) for kind, entry in jobs)
    sides = [channel_side(side, Channel(deletion=d), resources) for side in reversed(by_general)]
    return sides + [side for side in special if side.name not in by_general]


def _conclude(d: float, certificates: dict[str, Path]) -> tuple[Bounds, Row]:
    claims = read_claims(certificates.values())
    found = bounds_at(Envelope(claims.lower, claims.upper), d)
    return found, found.row()


def certify_at(d: float, resources: Resources) -> Bounds:
    """The bounds go to bounds_{d}.csv, beside the certificates."""
    sides, table = _sides(d, resources), f"bounds_{d}.csv"
    found = prove_sides(sides, lambda done: _conclude(d, done), table, resources)
    name_better_published(d, found.lower, found.upper)
    return found
