"""The certificate of a lower bound from a run-length distribution."""

import numpy as np

from bdc_capacity.errors import require
from bdc_capacity.numerics.record import Record
from bdc_capacity.proof.claims import RATE, CertificateKind, Claim, ratio_claim, require_claim
from bdc_capacity.proof.envelope import Anchor, rate_anchor
from bdc_capacity.proof.theorem4.bound import rate_lower
from bdc_capacity.proof.theorem4.channel import RepeatChannel
from bdc_capacity.proof.theorem4.law import law_array

METHODS = "heuristic|geometric|ascent|given law"


def law_anchor(method: str, channel: str, parameter: float, rate: float) -> Anchor:
    return rate_anchor(f"Theorem 4 ({method})", channel, parameter, rate)


def _claims(record: Record) -> list[Claim]:
    key = record.text("method"), record.text("channel"), record.number("parameter")
    rate = record.number("lower")
    return [Claim(RATE, key, "lower", rate), ratio_claim("lower", law_anchor(*key, rate))]


def _check(record: Record, threads: int) -> None:
    channel = RepeatChannel(record.text("channel"), record.number("parameter"))
    lengths, chances = record.array("lengths", np.int64), record.array("probabilities")
    require(
        len(set(lengths)) == len(lengths) == len(chances),
        "the lengths do not match the probabilities",
    )
    law = law_array(dict(zip(lengths.tolist(), chances.tolist(), strict=True)))
    require_claim(record, "lower", rate_lower(law, channel))


_FIELDS = "channel", "parameter", "lower", "lengths", "probabilities"
_NAMES = rf"Theorem 4 \(({METHODS})\)"
KINDS = [CertificateKind("law", _FIELDS, _claims, _check, {"method": METHODS}, _NAMES)]
