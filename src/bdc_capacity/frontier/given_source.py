"""`bdc rate`: the rate of a user's own input distribution, with its certificate if asked for."""

import os
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from bdc_capacity.channels.source import FORMAT, FiniteStateSource
from bdc_capacity.errors import BdcError, naming, require
from bdc_capacity.frontier.jobs import certify_finite_state, certify_runs
from bdc_capacity.frontier.searches.runs.cuts import user_witness
from bdc_capacity.jobs import arguments
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.paper.jobs import law_rate, with_ratio
from bdc_capacity.paper.law_file import COLUMNS, parse_law
from bdc_capacity.paper.results import RateBound
from bdc_capacity.proof.finite_state.witness import BitSource
from bdc_capacity.proof.theorem4.channel import RepeatChannel
from bdc_capacity.proof.theorem4.law import law_array
from bdc_capacity.store.files import read_text
from bdc_capacity.store.replacing import require_outputs
from bdc_capacity.store.typed_json import is_json, parse_typed_json

GivenRuns = tuple[Floats, Floats]  # lengths, which may have decimals, and the transition


def _array(fields: dict[str, Any], name: str, dimensions: int) -> Floats:
    """A list of numbers, or a list of equally long lists of them. A single row may be flat."""
    require(name in fields, f"the source has no {name!r}")
    items = arguments.listed(fields[name]) if arguments.is_many(fields[name]) else []
    is_nested = dimensions == 2 and all(map(arguments.is_many, items))
    given = items if is_nested else [items]
    rows = [arguments.numbers(f"each entry of {name!r}", row) for row in given]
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


def _markov_source(given: Any) -> BitSource | GivenRuns:
    """From the fields of either kind, or from those of a saved `FiniteStateSource`."""
    require(isinstance(given, Mapping), 'a source is one object, such as {"successor": ...}')
    fields = {str(name).strip().lower(): value for name, value in given.items()}
    require(len(fields) == len(given), "a key is repeated")
    if "lengths" in fields or "transition" in fields:
        return _array(fields, "lengths", 1), _array(fields, "transition", 2)
    if "next_state" in fields:
        known = f"this release reads a saved source of format {FORMAT}"
        require(str(fields.get("format", FORMAT)) == str(FORMAT), known)
        names = fields.get("symbols", ""), fields.get("states", ())
        arrays = (_array(fields, name, 2).tolist() for name in ("probabilities", "next_state"))
        return _flips_of(FiniteStateSource(*names, *arrays))
    keys = "a source needs the keys 'successor' and 'flip', or 'lengths' and 'transition'"
    require("successor" in fields or "flip" in fields, keys)
    successor, flip = _array(fields, "successor", 2), _array(fields, "flip", 1)
    require(np.isin(successor, np.arange(len(flip))).all(), "a successor is not a state 0, 1, ..")
    return BitSource(successor.astype(np.int64), flip)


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


def _distribution(given: Any, text: str | None) -> Floats | BitSource | GivenRuns:
    """From the text of its file, if it has one. A run-length distribution is an array."""
    if text is not None and is_json(text):
        return _markov_source(parse_typed_json(text))
    if text is not None:
        return law_array(parse_law(text))
    mapping = vars(given) if isinstance(given, FiniteStateSource) else _mapping(given)
    if any(isinstance(key, str) for key in mapping):
        return _markov_source(mapping)
    lengths = (arguments.whole("a length", length) for length in mapping)
    probabilities = arguments.numbers("a probability", mapping.values())
    return law_array(dict(zip(lengths, probabilities, strict=True)))


def user_rate(
    given: Any, channel: RepeatChannel, block: int, effort: float, threads: int, path: Path | None
) -> RateBound:
    """A file is read once, so it may be a pipe. `block` and `effort` are for a source of bits."""
    require(np.isfinite(effort), "effort must be finite")
    require_outputs([path], [given])
    is_file = isinstance(given, str | os.PathLike)
    text = read_text(arguments.path("law", given)) if is_file else None
    with naming(given) if is_file else nullcontext():
        source = _distribution(given, text)
        if isinstance(source, np.ndarray):
            return law_rate(source, channel, "given law", path)
        if isinstance(source, BitSource):
            require(channel.kind == "deletion", "a source of bits takes --d, and not --poisson")
            rate = certify_finite_state(source, channel.parameter, block, effort, threads, path)
            return with_ratio(rate, channel)
        runs, channel, cuts = user_witness(*source, channel)
        return with_ratio(certify_runs(runs, channel, cuts, threads, path), channel)
