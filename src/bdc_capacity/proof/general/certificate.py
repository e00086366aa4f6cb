"""The certificates of both bounds on the capacity of any channel, and a channel's fields."""

from fractions import Fraction
from typing import Any

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.record import Record
from bdc_capacity.numerics.rounding import exact
from bdc_capacity.proof.claims import (
    CAPACITY,
    CertificateKind,
    Claim,
    or_zero,
    ratio_claim,
    require_claim,
)
from bdc_capacity.proof.envelope import anchor
from bdc_capacity.proof.general.channel import COLUMNS, LIMITS, RATES, Channel, Strings
from bdc_capacity.proof.general.lower import ChannelSource, general_lower
from bdc_capacity.proof.general.states import StateMove, StateTable
from bdc_capacity.proof.general.upper import Code, general_upper

FORMAT = 3
METHOD = "general"  # of a bound on C(d) from one of these certificates


def channel_fields(channel: Channel) -> dict[str, Any]:
    """For a certificate."""
    stated = ("table",) if channel.table else RATES
    names = "alphabet", "model", *stated, *LIMITS, "burst"
    values = vars(channel) | channel.rates._asdict()
    fields = {name: values[name] for name in names if values[name] is not None}
    if channel.states:
        fields |= {"first_states": channel.states.start, "moves": channel.states.moves}
    return fields


def channel_of(record: Record, format: int = FORMAT) -> Channel:
    require(record.whole("format") == format, f"this kind of certificate has format {format}")
    fields: dict[str, Any] = {name: record.whole(name) for name in LIMITS if name in record}
    fields |= {x: record.number(x) for x in RATES if x in record or "table" not in record}
    if "table" in record:
        fields["table"] = record.entries("table")
    if "burst" in record:
        fields["burst"] = record.number("burst")
    if "moves" in record or "first_states" in record:
        moves = tuple(map(StateMove._make, record.entries("moves", 4)))
        fields["states"] = StateTable(record.entries("first_states", 1), moves)
    return Channel(record.whole("alphabet"), record.text("model"), **fields)


def _arrays(record: Record) -> dict[str, np.ndarray]:
    symmetries, weights = record.array("symmetries", np.int64, 2), record.array("weights", np.int64)
    return {"symmetries": symmetries, "weights": weights}


def code_of(record: Record) -> tuple[Strings, Code]:
    return channel_of(record).strings(record.whole("cut")), record.parts(Code, **_arrays(record))


def source_of(record: Record) -> tuple[Strings, ChannelSource]:
    strings = channel_of(record).strings(record.whole("cut"))
    return strings, record.parts(ChannelSource, **_arrays(record))


def _check_upper(record: Record, threads: int) -> None:
    require_claim(record, "upper", general_upper(*code_of(record), threads))


def _check_lower(record: Record, threads: int) -> None:
    require_claim(record, "lower", or_zero(general_lower(*source_of(record), threads)))


def binary_deletion(channel: Channel) -> Fraction | None:
    """d, if the capacity of this channel is C(d): two symbols, independent deletions alone."""
    if channel.alphabet != 2 or channel.max_run is not None or channel.has_memory:
        return None
    if not channel.table:
        d, i, s = channel.rates
        return None if i or s else exact(d)
    if any(string not in ("", symbol) for symbol, string, _ in channel.table):
        return None
    rows = [
        {y: exact(x) for u, y, x in channel.table if u == each} for each in channel.symbols()[0]
    ]
    first, second = (row.get("", 0) / sum(row.values(), Fraction(0)) for row in rows)
    return first if first == second else None


def _claims(record: Record) -> list[Claim]:
    channel, side = channel_of(record), record.text("kind").removeprefix("any_channel_")
    claims = [Claim(CAPACITY, channel, side, record.number(side))]
    if (d := binary_deletion(channel)) is not None and d < 1:
        claims.append(ratio_claim(side, anchor(d, record.number(side), METHOD)))
    return claims


_LOWER = *COLUMNS, "table", "cut", "lower", *ChannelSource._fields
_UPPER = *COLUMNS, "table", "cut", "upper", *Code._fields
KINDS = [
    CertificateKind("any_channel_lower", _LOWER, _claims, _check_lower, methods=METHOD),
    CertificateKind("any_channel_upper", _UPPER, _claims, _check_upper, methods=METHOD),
]
