"""`bdc rate`: the rate of a user's own law or source, with its certificate if one is asked for."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bdc_capacity.errors import BdcError, naming, require
from bdc_capacity.proof.law.channel import RepeatChannel
from bdc_capacity.proof.law.law import law_array
from bdc_capacity.proof.law.theorem4 import with_ratio
from bdc_capacity.results import RateBound
from bdc_capacity.stages.law_rate import law_rate
from bdc_capacity.store.files import read_text, require_writable
from bdc_capacity.store.law_file import parse_law
from bdc_capacity.store.source_file import is_source, number_array, source_fields


class Request(NamedTuple):
    """`block` and `effort` tighten the bound of a source of bits."""

    channel: RepeatChannel
    threads: int
    certificate: Path | None = None
    block: int = 16
    effort: float = 1e6


def _bits_rate(fields: Mapping[str, Any], request: Request) -> RateBound:
    from bdc_capacity.proof.bit_source.source import Source
    from bdc_capacity.stages.bit_source import certify_source

    channel, d = request.channel, request.channel.parameter
    require(channel.kind == "deletion", "a source of bits takes --d, and not --poisson")
    successor, flip = number_array(fields, "successor", 2), number_array(fields, "flip", 1)
    require(np.isin(successor, np.arange(len(flip))).all(), "a successor is not a state 0, 1, ..")
    source = Source(successor.astype(np.int64), flip)
    rate = certify_source(
        source, d, request.block, request.effort, request.threads, request.certificate
    )
    return with_ratio(rate, channel)


def _runs_rate(fields: Mapping[str, Any], request: Request) -> RateBound:
    from bdc_capacity.solvers.run_source.user_witness import user_witness
    from bdc_capacity.stages.run_source import write_runs

    lengths, rows = number_array(fields, "lengths", 1), number_array(fields, "transition", 2)
    source, channel, cuts = user_witness(lengths, rows, request.channel)
    rate = write_runs(source, channel, cuts, request.threads, request.certificate)
    return with_ratio(rate, channel)


# Each kind of source, by its keys.
SOURCES: dict[tuple[str, ...], Callable[[Mapping[str, Any], Request], RateBound]] = {
    ("successor", "flip"): _bits_rate,
    ("lengths", "transition"): _runs_rate,
}


def _source_rate(fields: Mapping[str, Any], request: Request) -> RateBound:
    for keys, rate in SOURCES.items():
        if not fields.keys().isdisjoint(keys):
            return rate(fields, request)
    kinds = ", or ".join(" and ".join(map(repr, keys)) for keys in SOURCES)
    raise BdcError(f"a source needs the keys {kinds}")


def _rate(given: Mapping[Any, Any] | str, request: Request) -> RateBound:
    if is_source(given) if isinstance(given, str) else any(isinstance(key, str) for key in given):
        return _source_rate(source_fields(given), request)
    law = law_array(parse_law(given) if isinstance(given, str) else given)
    return law_rate(law, request.channel, "given law", request.certificate)


def user_rate(given: Mapping[Any, Any] | str | os.PathLike[str], request: Request) -> RateBound:
    """For a mapping, or for the path of a file. A file is read once, so it may be a pipe."""
    if request.certificate:
        require_writable(request.certificate)
    if not isinstance(given, str | os.PathLike):
        return _rate(dict(given), request)
    text = read_text(Path(given))
    with naming(given):
        return _rate(text, request)
