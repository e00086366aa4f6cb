"""`bdc rate`: the rate of a user's own input distribution, with its certificate if asked for."""

import logging
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bdc_capacity.api import arguments
from bdc_capacity.errors import BdcError, naming, require
from bdc_capacity.proof.law.channel import RepeatChannel
from bdc_capacity.proof.law.law import law_array
from bdc_capacity.results import RateBound
from bdc_capacity.stages.law_rate import law_rate, with_ratio
from bdc_capacity.store.files import read_text, require_writable
from bdc_capacity.store.law_file import COLUMNS, parse_law
from bdc_capacity.store.source_file import SourceFields, is_source

log = logging.getLogger(__name__)


class RateRequest(NamedTuple):
    """`block` and `effort` tighten the bound of a source of bits."""

    channel: RepeatChannel
    threads: int
    certificate: Path | None
    block: int
    effort: float


def _bits_rate(fields: SourceFields, request: RateRequest) -> RateBound:
    from bdc_capacity.proof.bit_source.source import BitSource
    from bdc_capacity.stages.bit_source import certify_source

    channel, d = request.channel, request.channel.parameter
    require(channel.kind == "deletion", "a source of bits takes --d, and not --poisson")
    successor, flip = fields.array("successor", 2), fields.array("flip", 1)
    require(np.isin(successor, np.arange(len(flip))).all(), "a successor is not a state 0, 1, ..")
    log.debug("bounding the rate of your source of bits")
    source = BitSource(successor.astype(np.int64), flip)
    rate = certify_source(
        source, d, request.block, request.effort, request.threads, request.certificate
    )
    return with_ratio(rate, channel)


def _runs_rate(fields: SourceFields, request: RateRequest) -> RateBound:
    from bdc_capacity.solvers.run_source.cuts import user_witness
    from bdc_capacity.stages.run_source import write_runs

    lengths, rows = fields.array("lengths", 1), fields.array("transition", 2)
    log.debug("choosing where to cut the sums for your source of runs")
    source, channel, cuts = user_witness(lengths, rows, request.channel)
    log.debug("bounding the rate of your source of runs")
    rate = write_runs(source, channel, cuts, request.threads, request.certificate)
    return with_ratio(rate, channel)


# Each kind of source, by its keys.
SOURCES: dict[tuple[str, ...], Callable[[SourceFields, RateRequest], RateBound]] = {
    ("successor", "flip"): _bits_rate,
    ("lengths", "transition"): _runs_rate,
}


def _source_rate(fields: SourceFields, request: RateRequest) -> RateBound:
    for keys, rate in SOURCES.items():
        if not fields.fields.keys().isdisjoint(keys):
            return rate(fields, request)
    kinds = ", or ".join(" and ".join(map(repr, keys)) for keys in SOURCES)
    raise BdcError(f"a source needs the keys {kinds}")


def _rate(given: Mapping[Any, Any] | str, request: RateRequest) -> RateBound:
    if is_source(given) if isinstance(given, str) else any(isinstance(key, str) for key in given):
        return _source_rate(SourceFields(given), request)
    if isinstance(given, str):
        law = parse_law(given)
    else:
        chances = arguments.numbers("a probability", given.values())
        law = dict(zip((arguments.whole("a length", x) for x in given), chances, strict=True))
    log.debug("bounding the rate of your run-length distribution")
    return law_rate(law_array(law), request.channel, "given law", request.certificate)


def _mapping(given: Any) -> dict[Any, Any]:
    """From a mapping, a Series, pairs, or a DataFrame with the columns of a distribution's file."""
    if hasattr(given, "columns"):
        frame = given.reset_index() if given.index.name else given
        frame = frame.rename(columns=lambda name: str(name).strip().lower())
        known = all([*frame.columns].count(name) == 1 for name in COLUMNS)
        require(known, "a run-length distribution needs one column `length` and one `probability`")
        given = frame[[*COLUMNS]].to_numpy().tolist()
    try:
        pairs = list(given.items() if hasattr(given, "items") else given)
        mapping = dict(pairs)
    except (TypeError, ValueError):
        raise BdcError(
            "a run-length distribution is a mapping {length: probability}, a DataFrame or a path"
        ) from None
    require(len(mapping) == len(pairs), "a length is repeated")
    return mapping


def user_rate(given: Any, request: RateRequest) -> RateBound:
    """For an input distribution, or its file's path. That is read once, so it may be a pipe."""
    require(np.isfinite(request.effort), "effort must be finite")
    if request.certificate:
        require_writable(request.certificate)
    if not isinstance(given, str | os.PathLike):
        return _rate(_mapping(given), request)
    text = read_text(arguments.path("law", given))
    with naming(given):
        return _rate(text, request)
