"""The jobs of the two bounds on any channel."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bdc_capacity.audit.any_channel import FORMAT, channel_fields, channel_of, source_of
from bdc_capacity.errors import naming, require
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.numerics.rounding import Estimate
from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.proof.any_channel.upper import Code
from bdc_capacity.solvers.any_channel.code_ladder import proved_codes
from bdc_capacity.solvers.any_channel.cost import Budget, budget
from bdc_capacity.solvers.any_channel.cut import cut_strings
from bdc_capacity.solvers.any_channel.nearby import nearby_codes, nearby_sources
from bdc_capacity.solvers.any_channel.source_ladder import SourceRung, proved_sources
from bdc_capacity.solvers.any_channel.symmetries import find_symmetries
from bdc_capacity.store.archive import Record, read_record, write_record
from bdc_capacity.store.files import require_writable

DIGITS = 7


def _write(path: Path, channel: Channel, cut: int, witness: NamedTuple, **claim: float) -> None:
    fields = channel_fields(channel) | claim | {"cut": cut} | witness._asdict()
    code = code_hash("stages.any_channel")
    write_record(path, f"any_channel_{next(iter(claim))}", format=FORMAT, code=code, **fields)


def _keep_code(
    path: Path, channel: Channel, cut: int, proved: Iterable[tuple[Code, Estimate]]
) -> None:
    code, bound = min(proved, key=lambda each: each[1].claim_upper(DIGITS))
    _write(path, channel, cut, code, upper=bound.claim_upper(DIGITS))


def _keep_source(path: Path, channel: Channel, cut: int, proved: Iterable[SourceRung]) -> None:
    source, bound, _ = max(proved, key=lambda each: each.bound.claim_lower(DIGITS))
    _write(path, channel, cut, source, lower=max(0.0, bound.claim_lower(DIGITS)))


def certify_side(
    side: str, channel: Channel, given: Budget, threads: int, certificate: Path
) -> None:
    """Find and prove the lower or the upper bound: the best of a ladder of sizes."""
    require_writable(certificate)
    cut, strings = cut_strings(channel)
    search = strings, find_symmetries(strings), given, threads
    if side == "lower":
        _keep_source(certificate, channel, cut, proved_sources(*search))
    else:
        _keep_code(certificate, channel, cut, proved_codes(*search))


def binary_upper(d: float, minutes: float, threads: int, certificate: Path) -> None:
    """Bound C(d) from above. Its sizes are those of two threads, whatever it runs on."""
    certify_side("upper", Channel(deletion=d), budget("upper", minutes), threads, certificate)


def _hub_code(record: Record) -> Code:
    symmetries, weights = record.array("symmetries", np.int64, 2), record.array("weights", np.int64)
    order, m, window, r, passes = map(record.whole, ("order", "m", "window", "r", "passes"))
    return Code(symmetries, order, weights, m, window, r, record.number("stay"), passes)


def nearby(d: float, minutes: float, hub: Path, threads: int, certificate: Path) -> None:
    """Bound C(d) by the witness of another d. Its sizes are those of two threads."""
    require_writable(certificate)
    with naming(hub):
        record = read_record(hub, FORMAT)
        fitted, channel = channel_of(record), Channel(deletion=d)
        require(fitted == Channel(deletion=fitted.deletion), "not of the binary deletion channel")
        side = record.text("kind").removeprefix("any_channel_")
        search = channel.strings(), budget(side, minutes), threads
        if side == "lower":
            _keep_source(certificate, channel, 0, nearby_sources(source_of(record)[1], *search))
        else:
            codes = nearby_codes(fitted.strings(), _hub_code(record), *search)
            _keep_code(certificate, channel, 0, codes)
