"""The certificates and the rows on any channel: what they claim, and how that is checked."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from bdc_capacity.audit.comparison import (
    NO_CERTIFICATE,
    Row,
    compare,
    number,
    or_zero,
    require_lower,
    require_upper,
    whole,
)
from bdc_capacity.audit.consequences import Consequences
from bdc_capacity.audit.family import CertificateKind, KindFamily, RowKind
from bdc_capacity.audit.ledger import Ledger
from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import exact
from bdc_capacity.proof.any_channel.channel import Channel, Strings, Subject
from bdc_capacity.proof.any_channel.lower import ChannelSource, source_lower
from bdc_capacity.proof.any_channel.upper import Code, channel_upper
from bdc_capacity.store.archive import Record

FORMAT = 3
QUANTITY = "capacity"
RATES, LIMITS = ("deletion", "insertion", "substitution"), ("max_insertions", "max_run")
FIELDS = "alphabet", "model", *RATES, *LIMITS, "table", "cut"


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


def _channel_witness(record: Record) -> tuple[Strings, tuple[np.ndarray, int, np.ndarray]]:
    strings = channel_of(record).strings(record.whole("cut"))
    symmetries, weights = record.array("symmetries", np.int64, 2), record.array("weights", np.int64)
    return strings, (symmetries, record.whole("order"), weights)


def _channel_upper(record: Record, threads: int) -> None:
    strings, shared = _channel_witness(record)
    m, window, r, passes = map(record.whole, ("m", "window", "r", "passes"))
    code = Code(*shared, m, window, r, record.number("stay"), passes)
    require_upper(record, channel_upper(strings, code, threads))


def _channel_lower(record: Record, threads: int) -> None:
    strings, shared = _channel_witness(record)
    sizes = record.whole("outputs"), record.whole("block"), record.number("threshold")
    proved = source_lower(strings, ChannelSource(*shared, *sizes), threads)
    require_lower(record, or_zero(proved))


def trivial_ends(subject: Subject) -> dict[str, float]:
    """0, and at least the logarithm of the alphabet's size."""
    return {"lower": 0.0, "upper": float((subject.alphabet - 1).bit_length())}


def _claim(record: Record, claims: Ledger) -> None:
    subject, side = channel_of(record).subject(), record.text("kind").removeprefix("any_channel_")
    for each, value in (*trivial_ends(subject).items(), (side, record.number(side))):
        claims.add_bound(QUANTITY, subject, each, value)


def channel_in(row: Row) -> Subject:
    """Every column of the channel must be there, but for a limit that it does not have."""

    def given(column: str) -> float | None:
        if not row.get(column):
            return None
        value = number(row, column)
        require(abs(value) < 1e9 and exact(float(value)) == value, NO_CERTIFICATE)
        return float(value)

    for column in ("model", *RATES):
        require(column in row, f"a row on another channel needs the column {column!r}")
    rest: list[Any] = [given(column) for column in (*RATES, *LIMITS)]
    return Subject(whole(row, "alphabet", 2, 2**16), row["model"], *rest)


def _check_row(row: Row, known: Consequences) -> None:
    channels = known.claims.bounds(QUANTITY)
    require((subject := channel_in(row)) in channels, NO_CERTIFICATE)
    for side in sorted(row.keys() & {"lower", "upper"}):
        proved = channels[subject][side]
        compare(row, side, side, proved, proved != trivial_ends(subject)[side])


def _rests_on(row: Row, shipped: Consequences) -> set[Hashable]:
    return {(QUANTITY, channel_in(row))}


FAMILY = KindFamily(
    certificates=[
        CertificateKind(
            name="any_channel_lower",
            format=FORMAT,
            fields=(*FIELDS, "lower", *ChannelSource._fields),
            check=_channel_lower,
            claim=_claim,
        ),
        CertificateKind(
            name="any_channel_upper",
            format=FORMAT,
            fields=(*FIELDS, "upper", *Code._fields),
            check=_channel_upper,
            claim=_claim,
        ),
    ],
    rows=[
        RowKind(
            about="another channel",
            marker="alphabet",
            format=1,
            bounds={"lower", "upper"},
            subjects={"alphabet"},
            details={"model", *RATES, *LIMITS},
            check=_check_row,
            rests_on=_rests_on,
        )
    ],
    shipped_certificates=["certificates/channels/*.json"],
    shipped_tables=["channels.csv"],
)
