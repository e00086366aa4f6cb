"""The table of the bounds on other channels."""

from dataclasses import astuple
from pathlib import Path

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.errors import require
from bdc_capacity.results import ChannelRow
from bdc_capacity.store.tables import write_table


def channel_bounds(certificates: list[Path]) -> list[ChannelRow]:
    """One for each channel, in the order of the certificates."""
    found = [
        ChannelRow(**channel.row(), lower=ends["lower"], upper=ends["upper"])
        for channel, ends in read_claims(certificates).channels.items()
    ]
    for each in found:
        require(each.lower <= each.upper, "two bounds cross; run `bdc verify` on the certificates")
    return found


def table(certificates: list[Path], channels: Path) -> None:
    write_table(channels, map(astuple, channel_bounds(certificates)))
