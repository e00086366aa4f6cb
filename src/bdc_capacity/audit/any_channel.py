"""The channel that a certificate or a row speaks of, when it is not the binary deletion channel."""

from typing import Any

from bdc_capacity.errors import require
from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.store.archive import Record

FORMAT = 3
KINDS = {"any_channel_lower": "lower", "any_channel_upper": "upper"}
RATES, LIMITS = ("deletion", "insertion", "substitution"), ("max_insertions", "max_run")
FIELDS = " ".join(("alphabet", "model", *RATES, *LIMITS, "table", "cut"))


def channel_fields(channel: Channel) -> dict[str, Any]:
    """For a certificate."""
    names = "alphabet", "model", *(("table",) if channel.table else RATES), *LIMITS
    return {name: value for name in names if (value := getattr(channel, name)) is not None}


def channel_of(record: Record) -> Channel:
    require(record.whole("format") == FORMAT, f"this kind of certificate has format {FORMAT}")
    fields: dict[str, Any] = {name: record.whole(name) for name in LIMITS if name in record}
    fields |= {x: record.number(x) for x in RATES if x in record or "table" not in record}
    if "table" in record:
        fields["table"] = record.entries("table")
    return Channel(record.whole("alphabet"), record.text("model"), **fields)
