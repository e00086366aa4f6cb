"""`bdc capacity`: find and prove both bounds on any channel, with sizes that fit a time."""

import logging
from pathlib import Path

from bdc_capacity.api.sides import Resources, SideSearch, prove_sides
from bdc_capacity.errors import require
from bdc_capacity.numerics.machine import memory_mb
from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.results import ChannelBounds
from bdc_capacity.solvers.any_channel.cost import budget
from bdc_capacity.store.tables import Row

log = logging.getLogger(__name__)
# Bounds are of little use if they are further apart than both of these: in bits, and in shares.
WIDE_BITS, WIDE_SHARE = 0.002, 0.1


def channel_side(side: str, channel: Channel, resources: Resources) -> SideSearch:
    """One bound by the general method, which serves any channel."""
    minutes, threads, _ = resources

    def find(certificate: Path, checkpoints: Path) -> None:
        from bdc_capacity.stages.any_channel import certify_side  # slow, so bad input goes first

        given = budget(side, minutes, threads, memory_mb() / 2)
        certify_side(side, channel, given, threads, certificate)

    return SideSearch(side, Path("capacity", f"{side}_{channel.name}_{minutes:g}min.json"), find)


def capacity_of(channel: Channel, resources: Resources) -> ChannelBounds:
    """The bounds go to capacity_{name}.csv, beside the certificates."""

    def conclude(certificates: list[Path]) -> tuple[ChannelBounds, Row]:
        from bdc_capacity.stages.channel_table import channel_bounds

        found, *others = channel_bounds(certificates)
        same = not others and channel.row().items() <= vars(found).items()
        require(same, f"{certificates[0]} is of another channel")
        return found, vars(found)

    sides = [channel_side(side, channel, resources) for side in ("lower", "upper")]
    found = prove_sides(sides, conclude, f"capacity_{channel.name}.csv", resources)
    if found.upper - found.lower > max(WIDE_BITS, WIDE_SHARE * found.upper):
        log.warning(
            "these bounds are true but far apart: the channel is too noisy or large for this time"
        )
    return found
