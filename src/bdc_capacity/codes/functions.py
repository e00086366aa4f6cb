"""The public function `finite`."""

import math
from collections.abc import Iterable
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, Literal, overload

from bdc_capacity.channels.reading.channel import SWEPT, user_channels
from bdc_capacity.channels.source import FiniteStateSource
from bdc_capacity.codes.codes_file import OwnCode, read_codes
from bdc_capacity.codes.goal import Goal, require_goal
from bdc_capacity.codes.results import FiniteBounds
from bdc_capacity.codes.source import read_source, user_code_source
from bdc_capacity.errors import require
from bdc_capacity.jobs import arguments, sweeps
from bdc_capacity.jobs.arguments import File, Number
from bdc_capacity.jobs.sides import user_resources
from bdc_capacity.jobs.sweeps import TextFormat
from bdc_capacity.progress import progress_on_stderr
from bdc_capacity.proof.general.channel import Channel

if TYPE_CHECKING:
    from pandas import DataFrame


def user_goals(length: Any, reads: Any = 1, error: Any = None, bits: Any = None) -> list[Goal]:
    """Every combination of the lengths, the reads, and any error probabilities or bits."""
    require(error is None or bits is None, "give either error or bits, and not both")
    others, goals = {"reads": reads, "error": error, "bits": bits}, []
    swept = {"length": length} | {name: x for name, x in others.items() if x is not None}
    for point in sweeps.combinations(swept):
        length, reads = (arguments.whole(name, point.get(name, 1)) for name in ("length", "reads"))
        require_goal(goal := Goal(length, point.get("error"), point.get("bits"), reads))
        goals.append(goal)
    return goals


def _own_codes(codes: Any, length: Any, reads: Any, error: Any, bits: Any) -> list[OwnCode]:
    if not (path := arguments.optional_path("codes", codes)):
        return []
    fits = bits is None and (length is None) == (error is None)
    require(fits, "beside codes, give both length and error or neither, and no bits")
    every_reads = (goal.reads for goal in user_goals(1, reads))
    return [*dict.fromkeys(code for each in every_reads for code in read_codes(path, each))]


def _require_bits(channel: Channel, goal: Goal) -> None:
    most = goal.length * math.log2(channel.alphabet)
    require(
        goal.bits is None or 0 < goal.bits <= most,
        f"bits must be above 0 and at most {most:g}, which is all that {goal.length} symbols hold",
    )


@overload
def finite(channel: Channel | None = ..., *, format: TextFormat, **others: Any) -> str: ...
@overload
def finite(
    channel: Channel | None = ..., *, format: Literal["list"], **others: Any
) -> list[FiniteBounds]: ...
@overload
def finite(
    channel: Channel | None = ...,
    *,
    length: int,
    reads: int = ...,
    error: Number | None = ...,
    bits: Number | None = ...,
    codes: None = ...,
    deletion: Number | None = ...,
    insertion: Number | None = ...,
    substitution: Number | None = ...,
    burst: Number | None = ...,
    **others: Any,
) -> FiniteBounds: ...
@overload
def finite(channel: Channel | None = ..., **others: Any) -> "DataFrame": ...
@progress_on_stderr(only_if_watched=True)
def finite(
    channel: Channel | None = None,
    *,
    length: int | Iterable[int] | None = None,
    reads: int | Iterable[int] = 1,
    source: FiniteStateSource | File | None = None,
    error: Number | Iterable[Number] | None = None,
    bits: Number | Iterable[Number] | None = None,
    codes: File | None = None,
    figure: File | None = None,
    minutes: Number = 2.0,
    output: File | None = None,
    threads: int | None = None,
    digits: int | None = None,
    format: str | None = None,
    **channel_arguments: Any,
) -> "FiniteBounds | DataFrame | list[FiniteBounds] | str":
    """Bound the rate or the error probability of the best error-correcting code of a given length.

    The converse is proved. So is the achievability bound of a known code. That of a random code
    comes from sampling, and is false with probability at most the result's `risk`.

    Args:
        channel: A `Channel`, in place of the `channel_arguments`.
        length: The number of input symbols of a codeword.
        reads: How often each codeword is read, from 1 to 8.
        source: What random codewords are drawn from: "uniform", which keeps `max_run`, the `source`
            of a result of `capacity`, or its file. The default is a source fitted to the channel
            for one read with independent errors, and "uniform" otherwise; the achievability bound
            is then that of the best `construction` that we find.
        error: The average error probability of a block, at which the rate is bounded.
        bits: In place of `error`: bound the error probability of the best 2^bits codewords.
            With neither, only the information is found. The length, the reads, the error, the bits
            and each rate may be a list or an array, and then every combination is bounded.
        codes: A CSV file of your own codes, with the columns `name`, `length`, `bits`, `error` and
            perhaps `reads`. Each gets a result, after those of any `length` and `error`.
        figure: A PNG, PDF or SVG file, in which the bounds and the codes are drawn.
        minutes: About how long each result takes. More time gives a smaller gap.
        output: A folder that keeps the certificates and the bounds, and from which a call resumes.
        threads: The number of threads, by default all cores.
        digits: Round the bounds outwards to this many decimals.
        format: "csv", "markdown" or "latex" for a table as text, or "list" for a list of results.
        **channel_arguments: `alphabet`, `deletion`, `insertion`, `substitution`, `model`,
            `max_insertions`, `max_run` and `table`, as for `capacity`; and `burst`, the
            probability of a deletion right after a deletion. The table may have states.

    Returns:
        `FiniteBounds`, or a DataFrame if an argument is a list or there are `codes`, unless a
        `format` is given.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.finite(substitution=0.11, length=200, error=0.01, minutes=0.02)
        >>> round(found.upper_bits), found.sampled
        (75, 'lower information_lower')
    """
    form, digits = sweeps.user_format(format, digits)
    resources = user_resources(minutes, threads, output)
    file = sweeps.user_figure(figure, codes, source, channel_arguments.get("table"))
    own_codes = _own_codes(codes, length, reads, error, bits)
    needed = "give the length of the error-correcting code, or a file of codes"
    require(own_codes or length is not None, needed)
    goals = [] if length is None else user_goals(length, reads, error, bits)
    channels = user_channels(channel, **channel_arguments)
    points = [(each, goal) for each in channels for goal in goals]
    for point in points:
        _require_bits(*point)
    wanted = dict.fromkeys([*points, *((each, x.goal) for each in channels for x in own_codes)])
    given = read_source(source)
    own = {} if given is None else {each: user_code_source(given, each) for each in channels}
    from bdc_capacity.codes.searches.default_source import default_source
    from bdc_capacity.codes.sides import finite_of  # slow, so bad input goes first

    done = {}
    # The hardest goal goes first, since its code serves the others too.
    order = sorted(wanted, key=lambda x: (x[1].reads, x[1].error or 0, -(x[1].bits or 0)))
    with TemporaryDirectory() as scratch:
        for each, goal in sweeps.announced(order):
            drawn = own[each] if own else default_source(each, goal.reads, resources.threads)
            done[each, goal] = finite_of(each, drawn, goal, resources, bool(own), Path(scratch))
    found = [done[point] for point in points]
    for each, (name, code_bits, goal) in product(channels, own_codes):
        found.append(done[each, goal].replaced(name=name, code_bits=code_bits))
    swept = length, reads, error, bits, own_codes or None, *map(channel_arguments.get, SWEPT)
    return sweeps.answer(sweeps.rounded_outwards(found, digits), form, digits, swept, file)
