"""The public function `pool`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, overload

from bdc_capacity.channels.reading.channel import SWEPT, user_channels
from bdc_capacity.channels.source import FiniteStateSource
from bdc_capacity.codes.functions import user_goals
from bdc_capacity.codes.pool.jobs import pools_of
from bdc_capacity.codes.pool.results import PoolBounds
from bdc_capacity.codes.source import read_source, user_code_source
from bdc_capacity.errors import require
from bdc_capacity.jobs import arguments, sweeps
from bdc_capacity.jobs.arguments import File, Number
from bdc_capacity.jobs.sides import user_resources
from bdc_capacity.jobs.sweeps import TextFormat
from bdc_capacity.progress import progress_on_stderr
from bdc_capacity.proof.finite.limits import MAX_LENGTH
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.pool.bounds import Pool, require_pool

if TYPE_CHECKING:
    from pandas import DataFrame


@overload
def pool(channel: Channel | None = ..., *, format: TextFormat, **others: Any) -> str: ...
@overload
def pool(
    channel: Channel | None = ..., *, format: Literal["list"], **others: Any
) -> list[PoolBounds]: ...
@overload
def pool(
    channel: Channel | None = ...,
    *,
    length: int,
    strands: float,
    depth: Number,
    error: Number,
    dispersion: Number = ...,
    deletion: Number | None = ...,
    insertion: Number | None = ...,
    substitution: Number | None = ...,
    burst: Number | None = ...,
    **others: Any,
) -> PoolBounds: ...
@overload
def pool(channel: Channel | None = ..., **others: Any) -> "DataFrame": ...
@progress_on_stderr(only_if_watched=True)
def pool(
    channel: Channel | None = None,
    *,
    length: int | Iterable[int] | None = None,
    strands: float | Iterable[float] | None = None,
    depth: Number | Iterable[Number] | None = None,
    dispersion: Number | Iterable[Number] = 0.0,
    shared_bases: int = 0,
    error: Number | Iterable[Number] | None = None,
    source: FiniteStateSource | File = "uniform",
    minutes: Number = 2.0,
    output: File | None = None,
    threads: int | None = None,
    digits: int | None = None,
    format: str | None = None,
    figure: File | None = None,
    **channel_arguments: Any,
) -> "PoolBounds | DataFrame | list[PoolBounds] | str":
    """Bound the bits per base that a pool of strands can hold, when their reads come in no order.

    The upper bound is proved. The lower bound is sampled, and assumes that the reads are grouped
    correctly by their strand, though the groups have no labels.

    Args:
        channel: A `Channel` for one read, in place of the `channel_arguments`.
        length: The number of symbols of a strand that carry information, with any index.
        strands: The number of strands in the pool, from 2 to 10^12.
        depth: The mean number of reads of a strand, from 0.001 to 1000.
        dispersion: V, where that number has the variance depth + V depth^2. It is Poisson for 0,
            and otherwise negative binomial.
        shared_bases: Further symbols of each strand, such as primers, which count in the rates.
        error: The probability that the whole pool is decoded wrongly. This, the length, the
            strands, the depth, the dispersion and each rate may be a list or an array.
        source: What random strands are drawn from, as for `finite`.
        minutes: About how long each channel and length takes, however many pools are asked for.
        output: A folder that keeps the certificates and the bounds, and from which a call resumes.
        threads: The number of threads, by default all cores.
        digits: Round the bounds outwards to this many decimals.
        format: "csv", "markdown" or "latex" for a table as text, or "list" for a list of results.
        figure: A PNG, PDF or SVG file, in which the bounds are drawn.
        **channel_arguments: As for `finite`.

    Returns:
        `PoolBounds`, or a DataFrame if an argument is a list, unless a `format` is given.

    Example:
        >>> import bdc_capacity
        >>> sizes = {"length": 40, "strands": 10**6, "depth": [1, 4], "error": 0.001}
        >>> found = bdc_capacity.pool(alphabet=4, deletion=0.01, **sizes, minutes=0.02, digits=2)
        >>> found.upper.tolist()
        [0.99, 1.51]
    """
    form, digits = sweeps.user_format(format, digits)
    file = sweeps.user_figure(figure, source, channel_arguments.get("table"))
    resources, pools = user_resources(minutes, threads, output), []
    given = {"strands": strands, "dispersion": dispersion, "error": error, "depth": depth}
    for point in sweeps.combinations(given):
        pools.append(Pool(arguments.whole("strands", point.pop("strands")), **point))
        require_pool(pools[-1])
    lengths = [goal.length for goal in user_goals(length)]
    shared = arguments.whole("shared_bases", shared_bases)
    require(0 <= shared <= MAX_LENGTH, f"shared_bases must be from 0 to {MAX_LENGTH}")
    stated = read_source(source) or "uniform"
    sources = {x: user_code_source(stated, x) for x in user_channels(channel, **channel_arguments)}
    found = []
    for each, size in sweeps.announced([(x, y) for x in sources for y in lengths]):
        found += pools_of(each, sources[each], size, shared, pools, resources)
    swept = length, *given.values(), *map(channel_arguments.get, SWEPT)
    return sweeps.answer(sweeps.rounded_outwards(found, digits), form, digits, swept, file)
