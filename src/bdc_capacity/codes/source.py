"""A user's source, as the source of random codewords."""

import logging
from typing import Any

import numpy as np

from bdc_capacity.channels.source import FiniteStateSource
from bdc_capacity.errors import BdcError, require
from bdc_capacity.proof.finite.draws import CodeSource, require_source, uniform_code_source
from bdc_capacity.proof.general.channel import MODELS, Channel

log = logging.getLogger(__name__)
SCALE = 2**30  # of the weights


def read_source(source: Any) -> FiniteStateSource | str | None:
    """From "uniform", a source, or its file. None asks for the default."""
    if isinstance(source, str) and source.lower() == "uniform":
        return "uniform"
    if source is None or isinstance(source, FiniteStateSource):
        return source
    return FiniteStateSource.load(source)


def _symbol_order(symbols: str, channel: Channel) -> list[int]:
    """For each input symbol of the channel, its place among the source's symbols."""
    inputs = channel.symbols()[0]
    named = f"the source has the symbols {symbols!r}, and the channel {''.join(inputs)!r}"
    require(len(symbols) == len(inputs), named)
    if sorted(symbols) == inputs:
        return [*map(symbols.index, inputs)]
    if channel.model not in MODELS:  # which treat all symbols alike
        require(symbols == "01234567"[: len(inputs)] and not {*symbols} & {*inputs}, named)
        log.warning("%s; they are matched in that order", named)
    return [*range(len(inputs))]


def user_code_source(source: FiniteStateSource | str, channel: Channel) -> CodeSource:
    """A codeword begins in the source's most probable state."""
    if isinstance(source, str):
        return uniform_code_source(channel)
    order = _symbol_order(source.symbols, channel)
    weights = np.ceil(SCALE * np.array(source.probabilities)).astype(np.int64)[:, order]
    start = int(source._stationary().round(9).argmax())
    found = CodeSource(np.array(source.next_state)[:, order], weights).starting_in(start)
    try:
        require_source(found, channel)
    except BdcError as error:
        raise BdcError(f"{error} for max_run {channel.max_run}") from None
    return found
