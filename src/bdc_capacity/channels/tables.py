"""The table of the bounds on other channels."""

from pathlib import Path

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.errors import require
from bdc_capacity.proof.general.rows import best_capacity
from bdc_capacity.store.tables import Row, write_table


def channel_bounds(certificates: list[Path]) -> list[Row]:
    """One for each channel, in the order of the certificates."""
    claims, found = read_claims(certificates), []
    for channel in claims.channels:
        lower, upper = (float(best.value) for best in best_capacity(channel, claims).values())
        require(lower <= upper, "two bounds cross; run `bdc verify` on the certificates")
        found.append(channel.row() | {"lower": lower, "upper": upper})
    return found


def table(certificates: list[Path], channels: Path) -> None:
    write_table(channels, (tuple(row.values()) for row in channel_bounds(certificates)))
