"""The certificates and the rows on any channel: what they claim, and how that is checked."""

import math
from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from bdc_capacity.audit.channel_summary import ALPHABETS, MEANS, channel_summary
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
from bdc_capacity.proof.any_channel.channel import COLUMNS, LIMITS, RATES, Channel, Strings
from bdc_capacity.proof.any_channel.lower import ChannelSource, source_lower
from bdc_capacity.proof.any_channel.states import StateMove, StateTable
from bdc_capacity.proof.any_channel.upper import Code, channel_upper
from bdc_capacity.proof.envelope import anchor
from bdc_capacity.results import SIDES
from bdc_capacity.store.archive import Record

FORMAT = 3
QUANTITY = "capacity"
METHOD = "general"  # of a bound on C(d) from one of these certificates
FIELDS = *COLUMNS, "table", "cut"
_CERTIFICATE_NAME = r"(lower|upper)_q\d_[\w.-]+min\.json|not kept"


def channel_fields(channel: Channel) -> dict[str, Any]:
    """For a certificate."""
    stated = ("table",) if channel.table else RATES
    names = "alphabet", "model", *stated, *LIMITS, "burst"
    fields = {name: value for name in names if (value := getattr(channel, name)) is not None}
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


def _channel_witness(record: Record) -> tuple[Strings, tuple[np.ndarray, int, np.ndarray]]:
    strings = channel_of(record).strings(record.whole("cut"))
    symmetries, weights = record.array("symmetries", np.int64, 2), record.array("weights", np.int64)
    return strings, (symmetries, record.whole("order"), weights)


def _channel_upper(record: Record, threads: int) -> None:
    strings, shared = _channel_witness(record)
    m, window, r, passes = map(record.whole, ("m", "window", "r", "passes"))
    code = Code(*shared, m, window, r, record.number("stay"), passes)
    require_upper(record, channel_upper(strings, code, threads))


def source_of(record: Record) -> tuple[Strings, ChannelSource]:
    strings, shared = _channel_witness(record)
    sizes = record.whole("outputs"), record.whole("block"), record.number("threshold")
    return strings, ChannelSource(*shared, *sizes)


def _channel_lower(record: Record, threads: int) -> None:
    require_lower(record, or_zero(source_lower(*source_of(record), threads)))


def trivial_ends(channel: Channel) -> dict[str, float]:
    """0, and at least the logarithm of the alphabet's size."""
    return {"lower": 0.0, "upper": float((channel.alphabet - 1).bit_length())}


def binary_deletion(channel: Channel) -> Fraction | None:
    """d, if the capacity of this channel is C(d): two symbols, independent deletions alone."""
    if channel.alphabet != 2 or channel.max_run is not None or channel.has_memory:
        return None
    if not channel.table:
        return None if channel.insertion or channel.substitution else exact(channel.deletion)
    if any(string not in ("", symbol) for symbol, string, _ in channel.table):
        return None
    rows = [
        {y: exact(x) for u, y, x in channel.table if u == each} for each in channel.symbols()[0]
    ]
    first, second = (row.get("", 0) / sum(row.values(), Fraction(0)) for row in rows)
    return first if first == second else None


def _claim(record: Record, claims: Ledger) -> None:
    channel, side = channel_of(record), record.text("kind").removeprefix("any_channel_")
    for each, value in (*trivial_ends(channel).items(), (side, record.number(side))):
        claims.add_bound(QUANTITY, channel, each, value)
    if (d := binary_deletion(channel)) is not None and d < 1:
        anchors = claims.lower if side == "lower" else claims.upper
        anchors.append(anchor(d, record.number(side), METHOD))


def channel_among(row: Row, channels: Iterable[Channel]) -> Channel:
    """That of the row, which needs every column, but for a limit that it does not have."""

    def given(column: str) -> float | None:
        if not row.get(column):
            return None
        value = number(row, column)
        require(abs(value) < 1e9 and exact(float(value)) == value, NO_CERTIFICATE)
        return float(value)

    for column in ("model", *RATES):
        require(column in row, f"a row on another channel needs the column {column!r}")
    stated: dict[str, Any] = {"alphabet": whole(row, "alphabet", 2, 2**16), "model": row["model"]}
    stated |= {column: given(column) for column in (*RATES, *LIMITS)}
    stated |= {"burst": given("burst")} if row.get("burst") else {}
    matches = [channel for channel in channels if channel.row() == stated]
    require(matches, NO_CERTIFICATE)
    return matches[0]


def require_summary(row: Row, channel: Channel) -> None:
    """A row may repeat the alphabets and the means of its channel, and no others."""
    for column, value in channel_summary(channel).items():
        if text := row.get(column):
            if isinstance(value, float):
                stated = number(row, column)
                same = abs(stated) < 1e300 and math.isclose(stated, value, rel_tol=1e-9)
            else:
                same = text == value
            require(same, f"{column} is not that of the certificate's channel")


def _check_row(row: Row, known: Consequences) -> None:
    require_summary(row, channel := channel_among(row, known.claims.bounds(QUANTITY)))
    for side in sorted(row.keys() & SIDES):
        proved = known.claims.bounds(QUANTITY)[channel][side]
        compare(row, side, side, proved, proved != trivial_ends(channel)[side])


def _rests_on(row: Row, shipped: Consequences) -> set[Hashable]:
    return {(QUANTITY, channel_among(row, shipped.claims.bounds(QUANTITY)))}


FAMILY = KindFamily(
    certificates=[
        CertificateKind(
            name="any_channel_lower",
            format=FORMAT,
            fields=(*FIELDS, "lower", *ChannelSource._fields),
            check=_channel_lower,
            claim=_claim,
            methods=METHOD,
        ),
        CertificateKind(
            name="any_channel_upper",
            format=FORMAT,
            fields=(*FIELDS, "upper", *Code._fields),
            check=_channel_upper,
            claim=_claim,
            methods=METHOD,
        ),
    ],
    rows=[
        RowKind(
            about="another channel",
            marker="alphabet",
            format=1,
            bounds={"lower", "upper"},
            subjects={"alphabet"},
            details={"model", *RATES, *LIMITS, *ALPHABETS, *MEANS},
            labels={f"{side}_certificate": _CERTIFICATE_NAME for side in SIDES},
            check=_check_row,
            rests_on=_rests_on,
        )
    ],
    shipped_certificates=["certificates/channels/*.json"],
    shipped_tables=["channels.csv"],
)
