"""`bdc certify`: prove lower and upper bounds at one d, with sizes that fit a time."""

from collections.abc import Callable, Iterator
from pathlib import Path

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.audit.published import name_better_published
from bdc_capacity.channels.searches import cost
from bdc_capacity.channels.sides import channel_side
from bdc_capacity.frontier import jobs
from bdc_capacity.frontier.lookup import bounds_at
from bdc_capacity.frontier.methods import FINITE_STATE, GENERAL, RUNS, STATIONARY, Method
from bdc_capacity.frontier.results import Bounds
from bdc_capacity.jobs.job import Config
from bdc_capacity.jobs.sides import Resources, SideSearch, prove_sides
from bdc_capacity.numerics.machine import memory_mb
from bdc_capacity.proof.envelope import Envelope
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.store.tables import Row

# The share of the time that goes to the upper bound, which has more to gain.
UPPER_SHARE = 0.6
# Searches run on one thread, so further threads count for less.
THREAD_WORTH = 0.6
# Between these d the general method gives the better bound in the same time. Below the first, its
# seven decimals are worse than the closed forms.
FIRST_GENERAL_D, LAST_GENERAL_D = 1e-8, {"upper": GENERAL.last_d, "lower": 0.03}
FINDS: dict[Method, Callable[..., None]] = {
    STATIONARY: jobs.find_stationary,
    FINITE_STATE: jobs.find_finite_state,
    RUNS: jobs.find_runs,
}


def sized(method: Method, d: float, seconds: float, threads: int) -> Config:
    """The last sizes of the ladder that fit the time and half of the memory, or else its first."""
    chosen, *larger = (method.sizes({"d": d}) | sizes for sizes in method.ladder(d))
    for sizes in larger:
        work, memory = method.cost(sizes | {"d": d}, threads)
        if work > seconds * (1 + THREAD_WORTH * (threads - 1)) or memory > memory_mb() / 2:
            break
        chosen = sizes
    return chosen


def _side(method: Method, d: float, seconds: float, threads: int) -> SideSearch:
    """Its certificate has its sizes in its name, so that it replaces none of an earlier call."""
    sizes = sized(method, d, seconds, threads)

    def find(certificate: Path, checkpoints: Path) -> None:
        saving = {"checkpoints": checkpoints} if method.resumes else {}
        FINDS[method](d, **sizes, threads=threads, certificate=certificate, **saving)

    stem, name = f"certify/{method.label}_{d}", "_".join(f"{x:g}" for x in sizes.values())
    return SideSearch(method.side, Path(f"{stem}_{name}.json"), f"{stem}_*.json", find)


def _sides(d: float, resources: Resources) -> Iterator[SideSearch]:
    """The best method for each bound, if any is better than the closed forms."""
    general = [side for side, last in LAST_GENERAL_D.items() if FIRST_GENERAL_D <= d <= last]
    yield from (channel_side(side, Channel(deletion=d), resources) for side in general)
    upper = cost.UPPER_SHARE if general else UPPER_SHARE
    for method in (each for each in FINDS if each.side not in general and d < 1):
        seconds = 60 * resources.minutes * (upper if method.side == "upper" else 1 - upper)
        yield from (_side(method, at, seconds, resources.threads) for at in method.served([d]))


def certify_at(d: float, resources: Resources) -> Bounds:
    """The bounds go to bounds_{d}.csv, beside the certificates."""

    def conclude(certificates: dict[str, Path]) -> tuple[Bounds, Row]:
        claims = read_claims(certificates.values())
        return (found := bounds_at(Envelope(claims.lower, claims.upper), d)), found.row()

    found = prove_sides([*_sides(d, resources)], conclude, f"bounds_{d}.csv", resources)
    name_better_published(d, found.lower, found.upper)
    return found
