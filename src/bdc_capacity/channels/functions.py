"""The public functions `read_channel` and `capacity`."""

import logging
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, overload

from bdc_capacity.channels.reading.channel import user_channel, user_channels
from bdc_capacity.channels.results import ChannelBounds
from bdc_capacity.errors import require
from bdc_capacity.jobs import arguments, sweeps
from bdc_capacity.jobs.arguments import File, Number
from bdc_capacity.jobs.sides import user_resources
from bdc_capacity.jobs.sweeps import TextFormat
from bdc_capacity.progress import progress_on_stderr
from bdc_capacity.proof.general.channel import NO_MEMORY, Channel
from bdc_capacity.store.replacing import require_outputs

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger(__name__)


@progress_on_stderr(only_if_watched=True)
def read_channel(table: Any, *, max_run: int | None = None) -> Channel:
    """Make a `Channel` from a table or a matrix of transition probabilities.

    docs/channels.md says how each form is read.

    Args:
        table: A path, a mapping {input symbol: {output string: probability}}, or a DataFrame or a
            square array whose rows are the symbols sent. Counts are normalised.
        max_run: The longest run of one symbol in the input, or None for no limit.

    Returns:
        A `Channel`, with None for its rates, since a table states none. A label that could be
        meant in two ways is refused by name.

    Example:
        >>> import bdc_capacity
        >>> bdc_capacity.read_channel({"0": {"0": 1}, "1": {"": 0.25, "1": 0.75}}).table
        (('0', '0', 1.0), ('1', '', 0.25), ('1', '1', 0.75))
    """
    require(table is not None, "table must be a path, a mapping or a matrix, not None")
    return user_channel(None, table=table, max_run=max_run)


@overload
def capacity(channel: Channel | None = ..., *, format: TextFormat, **others: Any) -> str: ...
@overload
def capacity(
    channel: Channel | None = ..., *, format: Literal["list"], **others: Any
) -> list[ChannelBounds]: ...
@overload
def capacity(
    channel: Channel | None = ...,
    *,
    deletion: Number | None = ...,
    insertion: Number | None = ...,
    substitution: Number | None = ...,
    **others: Any,
) -> ChannelBounds: ...
@overload
def capacity(channel: Channel | None = ..., **others: Any) -> "DataFrame": ...
@progress_on_stderr(only_if_watched=True)  # type: ignore[misc]
def capacity(
    channel: Channel | None = None,
    *,
    alphabet: int | None = None,
    deletion: Number | Iterable[Number] | None = None,
    insertion: Number | Iterable[Number] | None = None,
    substitution: Number | Iterable[Number] | None = None,
    model: str | None = None,
    max_insertions: int | None = None,
    max_run: int | None = None,
    table: Any = None,
    minutes: Number = 2.0,
    output: File | None = None,
    threads: int | None = None,
    digits: int | None = None,
    format: str | None = None,
    save_source: File | None = None,
    figure: File | None = None,
) -> "ChannelBounds | DataFrame | list[ChannelBounds] | str":
    """Find and prove lower and upper bounds on the capacity of a channel.

    Args:
        channel: A `Channel`, in place of the arguments up to `table`.
        alphabet: The number of input symbols, by default 2.
        deletion: The probability of a deletion, by default 0. Each of the three rates may be a
            list or an array, and then every combination of them is bounded.
        insertion: The probability of an insertion, by default 0.
        substitution: The probability of a substitution given that the symbol is sent, by default 0.
        model: "davey-mackay", the default, or "gallager".
        max_insertions: The most insertions before one symbol.
        max_run: The longest run of one symbol in the input.
        table: Your own channel in place of the alphabet, the model and the rates, in any form that
            `read_channel` takes.
        minutes: About how long each result takes. More time gives a smaller gap.
        output: A folder that keeps the certificates and the bounds, and from which a call resumes.
        threads: The number of threads, by default all cores.
        digits: Round the bounds outwards to this many decimals.
        format: "csv", "markdown" or "latex" for a table as text, or "list" for a list of results.
        save_source: A file for the result's `source`.
        figure: A PNG, PDF or SVG file, in which the bounds are drawn.

    Returns:
        `ChannelBounds`, or a DataFrame if a rate is a list, unless a `format` is given.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.capacity(substitution=0.11, minutes=0.005, digits=3)
        >>> found.lower, found.upper
        (0.5, 0.501)
    """
    form, digits = sweeps.user_format(format, digits)
    resources = user_resources(minutes, threads, output)
    rates = {"deletion": deletion, "insertion": insertion, "substitution": substitution}
    limits = {"max_insertions": max_insertions, "max_run": max_run}
    channels = user_channels(
        channel, alphabet=alphabet, model=model, table=table, **rates, **limits
    )
    require(not any(each.has_memory for each in channels), NO_MEMORY)
    file = sweeps.user_figure(figure, table)
    if source := arguments.optional_path("save_source", save_source):
        require(len(channels) == 1, "a sweep has a source for each point; save them one at a time")
        require_outputs([source, file], [table])
    from bdc_capacity.channels.sides import capacity_of  # slow, so bad input goes first

    found = [capacity_of(each, resources) for each in sweeps.announced(channels)]
    if source:
        found[0].source.save(source)
    return sweeps.answer(sweeps.rounded_outwards(found, digits), form, digits, rates.values(), file)
