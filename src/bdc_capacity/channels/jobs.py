"""The jobs of the two bounds on any channel."""

import logging
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from bdc_capacity.channels.searches.code_ladder import planned_rungs, proved_codes
from bdc_capacity.channels.searches.cost import Budget, cut_strings, workflow_budget
from bdc_capacity.channels.searches.source_ladder import least_source_seconds, proved_sources
from bdc_capacity.channels.searches.symmetries import find_symmetries
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.numerics.rounding import Estimate
from bdc_capacity.proof.general.certificate import FORMAT, channel_fields
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.general.upper import Code
from bdc_capacity.store.archive import write_record
from bdc_capacity.store.files import require_writable

log = logging.getLogger(__name__)
DIGITS = 7
UNNOTICED_SECONDS = 1  # starting Python takes longer


def _write(path: Path, channel: Channel, cut: int, witness: NamedTuple, **claim: float) -> None:
    fields = channel_fields(channel) | claim | {"cut": cut} | witness._asdict()
    code = code_hash(__name__)
    write_record(path, f"any_channel_{next(iter(claim))}", format=FORMAT, code=code, **fields)


def keep_best_code(
    path: Path, channel: Channel, cut: int, proved: Iterable[tuple[Code, Estimate]]
) -> None:
    code, bound = min(proved, key=lambda each: each[1].claim_upper(DIGITS))
    _write(path, channel, cut, code, upper=bound.claim_upper(DIGITS))


def _announce_overrun(side: str, least_seconds: float, given: Budget) -> None:
    if least_seconds > given.seconds + UNNOTICED_SECONDS:
        text = "the %s bound needs about %.0f s on this channel, more than the minutes allow"
        log.warning(text, side, least_seconds)


def certify_side(
    side: str, channel: Channel, given: Budget, threads: int, certificate: Path
) -> None:
    """Find and prove the lower or the upper bound: the best of a ladder of sizes."""
    require_writable(certificate)
    cut, strings = cut_strings(channel)
    search = strings, find_symmetries(strings), given
    if side == "lower":
        _announce_overrun(side, least_source_seconds(strings), given)
        rungs = proved_sources(*search, threads)
        source, bound, _ = max(rungs, key=lambda each: each.bound.claim_lower(DIGITS))
        _write(certificate, channel, cut, source, lower=max(0.0, bound.claim_lower(DIGITS)))
    else:
        _announce_overrun(side, next(planned_rungs(*search))[1].seconds, given)
        keep_best_code(certificate, channel, cut, proved_codes(*search, threads))


def find(
    side: str,
    alphabet: int,
    model: str,
    deletion: float,
    insertion: float,
    substitution: float,
    max_insertions: int | None,
    max_run: int | None,
    minutes: float,
    threads: int,
    certificate: Path,
) -> None:
    """Bound one point of the setting `channels`."""
    channel = Channel(alphabet, model, deletion, insertion, substitution, max_insertions, max_run)
    certify_side(side, channel, workflow_budget(side, minutes), threads, certificate)
