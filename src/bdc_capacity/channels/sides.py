"""`bdc capacity`: prove lower and upper bounds on any channel, with sizes that fit a time."""

import logging
from pathlib import Path

from bdc_capacity.audit.published import name_better_published
from bdc_capacity.channels.jobs import certify_side
from bdc_capacity.channels.results import ChannelBounds
from bdc_capacity.channels.searches.cost import budget
from bdc_capacity.channels.source import certified_source
from bdc_capacity.channels.tables import channel_bounds
from bdc_capacity.errors import require
from bdc_capacity.jobs.results import SIDES
from bdc_capacity.jobs.sides import Resources, SideSearch, prove_sides
from bdc_capacity.numerics.machine import memory_mb
from bdc_capacity.proof.general.certificate import binary_deletion
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.general.summary import channel_summary
from bdc_capacity.store.tables import Row

log = logging.getLogger(__name__)
# Bounds are of little use if they are further apart than both of these: in bits, and in shares.
WIDE_BITS, WIDE_SHARE = 0.002, 0.1


def channel_side(side: str, channel: Channel, resources: Resources) -> SideSearch:
    """One bound by the general method, which serves any channel."""
    minutes, threads, _ = resources

    def find(certificate: Path, checkpoints: Path) -> None:
        given = budget(side, minutes, threads, memory_mb() / 2)
        certify_side(side, channel, given, threads, certificate)

    stem = f"capacity/{side}_{channel.name}"
    return SideSearch(side, Path(f"{stem}_{minutes:g}min.json"), f"{stem}_[0-9]*min.json", find)


def _conclude(channel: Channel, certificates: dict[str, Path]) -> tuple[ChannelBounds, Row]:
    row, *others = channel_bounds([*certificates.values()])
    same = not others and channel.row().items() <= row.items()
    require(same, f"{certificates['lower']} is of another channel")
    summary = channel_summary(channel)
    source = certified_source(certificates["lower"], summary["input_symbols"])
    return ChannelBounds(**row, **summary, source=source).proved_by(**certificates), row


def capacity_of(channel: Channel, resources: Resources) -> ChannelBounds:
    """The bounds go to capacity_{name}.csv, beside the certificates."""
    sides = [channel_side(side, channel, resources) for side in SIDES]
    table = f"capacity_{channel.name}.csv"
    found = prove_sides(sides, lambda done: _conclude(channel, done), table, resources)
    if found.upper - found.lower > max(WIDE_BITS, WIDE_SHARE * found.upper):
        log.warning(
            "these bounds are true but far apart: the channel is too noisy or large for this time"
        )
    if (d := binary_deletion(channel)) is not None:
        name_better_published(float(d), found.lower, found.upper)
    return found
