"""Theorem 4 on a distribution, with its certificate."""

from pathlib import Path

import numpy as np

from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.paper.law_file import read_law
from bdc_capacity.paper.results import RateBound
from bdc_capacity.proof.theorem4.bound import rate_lower, ratio_lower
from bdc_capacity.proof.theorem4.channel import RepeatChannel
from bdc_capacity.proof.theorem4.law import law_array
from bdc_capacity.store.archive import write_record


def with_ratio(rate: float, channel: RepeatChannel) -> RateBound:
    return RateBound(channel.kind, channel.parameter, rate, ratio_lower(rate, channel))


def law_rate(
    law: Floats, channel: RepeatChannel, method: str, certificate: Path | None
) -> RateBound:
    bound = with_ratio(rate_lower(law, channel).claim_lower(), channel)
    if certificate:
        write_record(
            certificate,
            "law",
            code=code_hash(law_rate),
            method=method,
            channel=channel.kind,
            parameter=channel.parameter,
            lower=bound.rate,
            lengths=np.flatnonzero(law),
            probabilities=law[law > 0],
        )
    return bound


def certify_law(
    method: str, channel: str, parameter: float, law: Path, certificate: Path
) -> RateBound:
    return law_rate(
        read_law(law, law_array), RepeatChannel(channel, parameter), method, certificate
    )
