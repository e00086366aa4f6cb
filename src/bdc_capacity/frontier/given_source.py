"""`bdc rate`: the rate of a user's own input distribution, with its certificate if asked for."""

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bdc_capacity.channels.source import FORMAT, FiniteStateSource
from bdc_capacity.errors import BdcError, naming, require
from bdc_capacity.jobs import arguments
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.paper.law_file import COLUMNS, parse_law
from bdc_capacity.paper.law_rate import law_rate, with_ratio
from bdc_capacity.paper.results import RateBound
from bdc_capacity.proof.finite_state.source import BitSource
from bdc_capacity.proof.theorem4.channel import RepeatChannel
from bdc_capacity.proof.theorem4.law import law_array
from bdc_capacity.store.files import read_text
from bdc_capacity.store.replacing import require_outputs
from bdc_capacity.store.typed_json import is_json, parse_typed_json

log = logging.getLogger(__name__)


class RateRequest(NamedTuple):
    """`block` and `effort` tighten the bound of a source of bits."""

    channel: RepeatChannel
    threads: int
    certificate: Path | None
    block: int
    effort: float


def _array(fields: dict[str, Any], name: str, dimensions: int) -> Floats:
    """A list of numbers, or a list of equally long lists of them. A single row may be flat."""
    require(name in fields, f"the source has no {name!r}")
    items = arguments.listed(fields[name]) if arguments.is_many(fields[name]) else []
    is_nested = dimensions == 2 and all(map(arguments.is_many, items))
    rows = [
        arguments.numbers(f"each entry of {name!r}", x) for x in (items if is_nested else [items])
    ]
    shape = f"{name!r} must be a list of {'equally long lists of ' * (dimensions - 1)}numbers"
    require(len({*map(len, rows)}) == 1 and rows[0], shape)
    return np.array(rows if dimensions == 2 else rows[0])


def _flips_of(source: FiniteStateSource) -> BitSource:
    """The same source as a chain on flips, whose state is its own with the last symbol sent."""
    require(
        len(source.symbols) == 2,
        f"the source has the symbols {source.symbols!r}, and this channel takes two;"
        " for another channel, give it to `bdc finite --source`",
    )
    rows, after = source.probabilities, source.next_state
    pairs = sorted({(after[s][u], u) for s, row in enumerate(rows) for u in (0, 1) if row[u]})
    index = {pair: number for number, pair in enumerate(pairs)}
    # A move of probability 0 may lead anywhere.
    successor = [[index.get((after[s][u], u), 0) for u in (last, 1 - last)] for s, last in pairs]
    flip = [rows[s][1 - last] / sum(rows[s]) for s, last in pairs]
    return BitSource(np.array(successor, np.int64), np.array(flip))


def _bit_source(fields: dict[str, Any]) -> BitSource:
    if "next_state" in fields:
        known = f"this release reads a saved source of format {FORMAT}"
        require(str(fields.get("format", FORMAT)) == str(FORMAT), known)
        arrays = (_array(fields, name, 2).tolist() for name in ("probabilities", "next_state"))
        return _flips_of(
            FiniteStateSource(fields.get("symbols", ""), fields.get("states", ()), *arrays)
        )
    keys = "a source needs the keys 'successor' and 'flip', or 'lengths' and 'transition'"
    require("successor" in fields or "flip" in fields, keys)
    successor, flip = _array(fields, "successor", 2), _array(fields, "flip", 1)
    require(np.isin(successor, np.arange(len(flip))).all(), "a successor is not a state 0, 1, ..")
    return BitSource(successor.astype(np.int64), flip)


def _source_rate(given: Any, request: RateRequest) -> RateBound:
    from bdc_capacity.frontier.jobs.finite_state import certify_source
    from bdc_capacity.frontier.jobs.runs import write_runs
    from bdc_capacity.frontier.searches.runs.cuts import user_witness

    require(isinstance(given, Mapping), 'a source is one object, such as {"successor": ...}')
    fields = {str(name).strip().lower(): value for name, value in given.items()}
    require(len(fields) == len(given), "a key is repeated")
    channel, threads, certificate = request.channel, request.threads, request.certificate
    if "lengths" in fields or "transition" in fields:
        lengths, rows = _array(fields, "lengths", 1), _array(fields, "transition", 2)
        log.debug("bounding the rate of your source of runs")
        runs, channel, cuts = user_witness(lengths, rows, channel)
        return with_ratio(write_runs(runs, channel, cuts, threads, certificate), channel)
    bits = _bit_source(fields)
    require(channel.kind == "deletion", "a source of bits takes --d, and not --poisson")
    log.debug("bounding the rate of your source of bits")
    d, block, effort = channel.parameter, request.block, request.effort
    return with_ratio(certify_source(bits, d, block, effort, threads, certificate), channel)


def _law_rate(law: dict[int, float], request: RateRequest) -> RateBound:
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
    require_outputs([request.certificate], [given])
    if isinstance(given, str | os.PathLike):
        text = read_text(arguments.path("law", given))
        with naming(given):
            if is_json(text):
                return _source_rate(parse_typed_json(text), request)
            return _law_rate(parse_law(text), request)
    mapping = vars(given) if isinstance(given, FiniteStateSource) else _mapping(given)
    if any(isinstance(key, str) for key in mapping):
        return _source_rate(mapping, request)
    lengths = (arguments.whole("a length", length) for length in mapping)
    probabilities = arguments.numbers("a probability", mapping.values())
    return _law_rate(dict(zip(lengths, probabilities, strict=True)), request)
