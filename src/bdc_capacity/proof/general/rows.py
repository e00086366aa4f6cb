"""What the claims imply for the capacity of any channel, and the columns that name a channel."""

import math
from collections.abc import Iterable
from typing import Any

from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import exact
from bdc_capacity.proof.claims import CAPACITY, SIDES, Claims
from bdc_capacity.proof.consequences import Consequences
from bdc_capacity.proof.general.channel import LIMITS, MODELS, RATES, Channel
from bdc_capacity.proof.general.summary import ALPHABETS, MEANS, channel_summary
from bdc_capacity.proof.rows import NO_CERTIFICATE, Implied, Row, RowKind, number, strongest, whole

CHANNEL_DETAILS = {"model", *RATES, *LIMITS, *ALPHABETS, *MEANS}
_FILE = r"(lower|upper)_q\d_[\w.-]+min\.json|not kept"


def best_capacity(channel: Channel, claims: Claims) -> dict[str, Implied]:
    """By side. Without a claim: 0, and at least the logarithm of the alphabet's size."""
    trivial = {"lower": 0, "upper": (channel.alphabet - 1).bit_length()}
    own = {side: [x for x in claims.on(CAPACITY, side) if x.subject == channel] for side in SIDES}
    return {side: strongest(side, trivial[side], own[side]) for side in SIDES}


def _given(row: Row, column: str) -> float | None:
    if not row.get(column):
        return None
    value = number(row, column)
    require(abs(value) < 1e9 and exact(float(value)) == value, NO_CERTIFICATE)
    return float(value)


def _require_summary(row: Row, channel: Channel) -> None:
    """A row may repeat the alphabets and the means of its channel, and no others."""
    for column, value in channel_summary(channel).items():
        if text := row.get(column):
            if isinstance(value, float):
                stated = number(row, column)
                same = abs(stated) < 1e300 and math.isclose(stated, value, rel_tol=1e-9)
            else:
                same = text == value
            require(same, f"{column} is not that of the certificate's channel")


def channel_in(row: Row, certified: Iterable[Channel]) -> Channel:
    """A row names a table or states by a hash, so such a channel must be among the `certified`."""
    for column in ("model", *RATES):
        require(column in row, f"a row on another channel needs the column {column!r}")
    stated: dict[str, Any] = {"alphabet": whole(row, "alphabet", 2, 2**16), "model": row["model"]}
    stated |= {column: _given(row, column) for column in (*RATES, *LIMITS)}
    stated |= {"burst": _given(row, "burst")} if row.get("burst") else {}
    candidates = [Channel(**stated)] if row["model"] in MODELS else certified
    matches = [channel for channel in candidates if channel.row() == stated]
    require(matches, NO_CERTIFICATE)
    _require_summary(row, matches[0])
    return matches[0]


def _implied(row: Row, known: Consequences) -> dict[str, Implied]:
    return best_capacity(channel_in(row, known.claims.channels), known.claims)


ROWS = [
    RowKind(
        "another channel",
        _implied,
        bounds={*SIDES},
        subjects={"alphabet"},
        details=CHANNEL_DETAILS,
        labels={f"{side}_certificate": _FILE for side in SIDES},
        marker="alphabet",
        published=("channels.csv",),
    )
]
