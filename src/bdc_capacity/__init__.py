"""Certified bounds on the capacity of the binary deletion channel.

The names here are the public interface; everything in the submodules may change. Each function
imports what it needs when it is called, so that importing the package is instant.
"""

import importlib
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from bdc_capacity.api import arguments
from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics import fingerprint  # noqa: F401 (it notes the files before they load)
from bdc_capacity.progress import progress_on_stderr
from bdc_capacity.results import (
    CLOSED_FORM,
    NOT_KEPT,
    Bounds,
    CellBound,
    ChannelBounds,
    FiniteBounds,
    RateBound,
    SearchResult,
    Verification,
)
from bdc_capacity.version import __version__

if TYPE_CHECKING:
    from bdc_capacity.api.fit import ChannelFit, fit
    from bdc_capacity.api.source import FiniteStateSource
    from bdc_capacity.proof.any_channel.channel import Channel

__all__ = [
    "BdcError",
    "Bounds",
    "CellBound",
    "Channel",
    "ChannelBounds",
    "ChannelFit",
    "FiniteBounds",
    "FiniteStateSource",
    "RateBound",
    "SearchResult",
    "Verification",
    "__version__",
    "bounds",
    "capacity",
    "cell",
    "certify",
    "finite",
    "fit",
    "rate",
    "read_channel",
    "search",
    "verify",
]


Number = float | str  # or text such as "1/2"
File = str | os.PathLike[str]
_LATE = {
    "Channel": "proof.any_channel.channel",
    "ChannelFit": "api.fit",
    "FiniteStateSource": "api.source",
    "fit": "api.fit",
}
_shows_progress = progress_on_stderr(only_if_watched=True)


def __getattr__(name: str) -> Any:
    """The names that need numpy are imported when they are first used."""
    if name not in _LATE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_LATE[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *_LATE])


@_shows_progress
def cell(
    n: int,
    k: int,
    tolerance: Number | None = None,
    solver: str = "auto",
    threads: int | None = None,
    *,
    output: File | None = None,
    certificate: File | None = None,
    checkpoints: File | None = None,
    checkpoint_seconds: Number | None = None,
) -> CellBound:
    """Enclose C_{n,k} to within the tolerance, by default that of config.yaml."""
    from bdc_capacity.api.cell import user_cell
    from bdc_capacity.solvers.cell.cost import SOLVERS

    files = [
        arguments.optional_path("output", output),
        arguments.optional_path("certificate", certificate, ".npz"),
        arguments.optional_path("checkpoints", checkpoints),
    ]
    found = user_cell(
        arguments.whole("n", n),
        arguments.whole("k", k),
        arguments.optional_number("tolerance", tolerance),
        arguments.choice("solver", solver, SOLVERS),
        arguments.threads(threads),
        files,
        arguments.optional_number("checkpoint_seconds", checkpoint_seconds),
    )
    proof = files[1] or (CLOSED_FORM if found.solver == CLOSED_FORM else NOT_KEPT)
    return found.proved_by(lower=proof, upper=proof)


def _channel(d: Number | None, poisson: Number | None) -> Any:
    from bdc_capacity.proof.law.channel import choose_channel

    return choose_channel(*map(arguments.optional_number, ("d", "poisson"), (d, poisson)))


@_shows_progress
def rate(
    law: Any,
    *,
    d: Number | None = None,
    poisson: Number | None = None,
    block: int = 16,
    effort: Number = 1e6,
    certificate: File | None = None,
    threads: int | None = None,
) -> RateBound:
    """The certified rate of a law, of a source, or of a file with either.

    A law is {length: probability}, or a DataFrame with those two columns. A Markov source of bits
    is {"successor": ..., "flip": ...}, and a larger `block` or `effort` tightens its bound. One of
    runs is {"lengths": ..., "transition": ...}.
    """
    from bdc_capacity.api.rate import RateRequest, user_rate

    path = arguments.optional_path("certificate", certificate, ".json")
    sizes = arguments.whole("block", block), arguments.number("effort", effort)
    request = RateRequest(_channel(d, poisson), arguments.threads(threads), path, *sizes)
    return user_rate(law, request).proved_by(lower=path or NOT_KEPT)


@_shows_progress
def search(
    *,
    d: Number | None = None,
    poisson: Number | None = None,
    seed: int = 0,
    output: File | None = None,
) -> SearchResult:
    """Find a run-length law by the paper's heuristic, and evaluate it by Theorem 4."""
    from bdc_capacity.api.search import user_search

    path = arguments.optional_path("output", output)
    found = user_search(_channel(d, poisson), arguments.whole("seed", seed), path)
    return found.proved_by(lower=NOT_KEPT)


@_shows_progress
def verify(
    *paths: File | Iterable[File],
    threads: int | None = None,
    published: bool | Number | Iterable[Number] = False,
    strict: bool = False,
) -> Verification:
    """Prove every bound that the certificates and tables under these paths state.

    `published=True` draws on the certificates that ship with the package too, or with no path
    checks them all. Values of d in its place check what `bounds` says there. With `strict`,
    whatever is not proved fails, but for our own logs, laws and the like.
    """
    from bdc_capacity.api.verify import user_verdict

    given = [path for each in paths for path in arguments.listed(each)]
    if published is None or str(published) in ("True", "False"):
        ds: list[float] | None = [] if published else None
    else:
        ds = arguments.numbers("published", published)
        require(ds, "published lists no d; True checks all of them")
    files = [arguments.path("each path", each) for each in given]
    return user_verdict(files, ds, arguments.flag("strict", strict), arguments.threads(threads))


@_shows_progress
def bounds(
    d: Number | Iterable[Number],
    *,
    results: File | None = None,
    digits: int | None = None,
    format: str | None = None,
) -> Any:
    """Our best bounds on C(d), for any d in [0, 1], from the published results.

    One d gives `Bounds`, and a list, an array or a Series gives a DataFrame. With a `format`,
    "csv", "markdown" or "latex", either gives a table as text. `digits` rounds outwards. `results`
    is a folder with certificates of your own, which are checked if they win.
    """
    from bdc_capacity.api.lookup import look_up
    from bdc_capacity.api.sweeps import user_format
    from bdc_capacity.store.printing import bounds_table

    form, digits = user_format(format, digits)
    folder = arguments.optional_path("results", results)
    found = look_up(arguments.numbers("d", d), folder, digits, bool(form))
    require(not found.failures, f"FAILED {'; '.join(found.failures)}")
    if form:
        return bounds_table(found.bounds, form, digits)
    if not arguments.is_many(d):
        return found.bounds[0]
    import pandas as pd

    index = d.index if isinstance(d, pd.Series) else None
    return pd.DataFrame(map(Bounds.row, found.bounds), index, list(Bounds.__annotations__))


@_shows_progress
def certify(
    d: Number,
    minutes: Number = 2.0,
    output: File | None = None,
    threads: int | None = None,
) -> Bounds:
    """Find and prove both bounds at this d in about this time. `output` keeps the certificates."""
    from bdc_capacity.api.certify import certify_at
    from bdc_capacity.api.sides import user_resources

    return certify_at(arguments.number("d", d), user_resources(minutes, threads, output))


@_shows_progress
def read_channel(table: Any, *, max_run: int | None = None) -> "Channel":
    """The channel of a table or a matrix, as `capacity` reads it. docs/channels.md has the rules.

    Args:
        table: A path, a mapping {input symbol: {output string: probability}}, or a DataFrame or a
            square array whose rows are the symbols sent. Counts are normalised.
        max_run: The longest run of one symbol in the input, or None for no limit.

    Returns:
        A `Channel`. A label that could have been meant in another way is named in a warning.

    Example:
        >>> read_channel({"0": {"0": 1}, "1": {"": 0.25, "1": 0.75}}).table
        (('0', '0', 1.0), ('1', '', 0.25), ('1', '1', 0.75))
    """
    from bdc_capacity.api.channels import user_channel

    require(table is not None, "table must be a path, a mapping or a matrix, not None")
    return user_channel(None, table=table, max_run=max_run)


@_shows_progress
def capacity(
    channel: "Channel | None" = None,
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
) -> Any:
    """Find and prove both bounds on the capacity of a channel, in about this time.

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
        minutes: About how long each channel takes.
        output: A folder that keeps the certificates and the bounds.
        threads: By default all cores.
        digits: Round the bounds outwards to this many decimals.
        format: "csv", "markdown" or "latex".
        save_source: A file for the result's `source`.

    Returns:
        `ChannelBounds`, or a DataFrame if a rate is a list, or with a `format` a table as text.

    Example:
        >>> found = capacity(substitution=0.11, minutes=0.005, digits=3)
        >>> found.lower, found.upper
        (0.5, 0.501)
    """
    from bdc_capacity.api.capacity import capacities, sweep_frame
    from bdc_capacity.api.channels import user_channels
    from bdc_capacity.api.sides import user_resources
    from bdc_capacity.api.sweeps import user_format
    from bdc_capacity.store.printing import channels_table

    form, digits = user_format(format, digits)
    resources = user_resources(minutes, threads, output)
    channels = user_channels(
        channel,
        alphabet=alphabet,
        model=model,
        deletion=deletion,
        insertion=insertion,
        substitution=substitution,
        max_insertions=max_insertions,
        max_run=max_run,
        table=table,
    )
    found = capacities(
        channels, resources, digits, arguments.optional_path("save_source", save_source)
    )
    if form:
        return channels_table(found, form, digits)
    is_sweep = any(map(arguments.is_many, (deletion, insertion, substitution)))
    return sweep_frame(found) if is_sweep else found[0]


@_shows_progress
def finite(
    channel: "Channel | None" = None,
    *,
    length: int | Iterable[int] | None = None,
    reads: int | Iterable[int] = 1,
    source: "FiniteStateSource | File | None" = None,
    error: Number | Iterable[Number] | None = None,
    bits: Number | Iterable[Number] | None = None,
    minutes: Number = 2.0,
    output: File | None = None,
    threads: int | None = None,
    digits: int | None = None,
    format: str | None = None,
    **channel_arguments: Any,
) -> Any:
    """Bound the best code of a given length: by a proved converse, and by sampling random codes.

    Args:
        channel: A `Channel`, in place of the `channel_arguments`.
        length: The number of input symbols of a codeword.
        reads: How often each codeword is read, from 1 to 8.
        source: What random codewords are drawn from: "uniform", which keeps `max_run`, the `source`
            of a result of `capacity`, or its file. The default is a source fitted to the channel
            for one read with independent errors, and "uniform" otherwise.
        error: The average error probability of a block, at which the rate is bounded.
        bits: In place of `error`: the code has 2^bits words, and its error probability is bounded.
            With neither, only the information is found. The length, the reads, the error, the bits
            and each rate may be a list or an array, and then every combination is bounded.
        minutes: About how long each point takes.
        output: A folder that keeps the certificates and the bounds.
        threads: By default all cores.
        digits: Round the bounds outwards to this many decimals.
        format: "csv", "markdown" or "latex".
        channel_arguments: `alphabet`, `deletion`, `insertion`, `substitution`, `model`,
            `max_insertions`, `max_run` and `table`, as for `capacity`; and `burst`, the
            probability of a deletion right after a deletion. The table may have states.

    Returns:
        `FiniteBounds`, or a DataFrame if an argument is a list, or with a `format` a table as text.

    Example:
        >>> found = finite(substitution=0.11, length=200, error=0.01, minutes=0.02)
        >>> round(found.upper_bits), found.sampled
        (75, 'lower information_lower')
    """
    from bdc_capacity.api.channels import SWEPT, user_channels
    from bdc_capacity.api.finite import finite_frame, finite_sweep, user_goals
    from bdc_capacity.api.sides import user_resources
    from bdc_capacity.api.sweeps import user_format
    from bdc_capacity.proof.any_channel.channel import COLUMNS
    from bdc_capacity.store.printing import finite_table

    for name in channel_arguments.keys() - {*COLUMNS, "table", "burst"}:
        raise TypeError(f"finite() got an unexpected keyword argument {name!r}")
    form, digits = user_format(format, digits)
    resources = user_resources(minutes, threads, output)
    goals, channels = (
        user_goals(length, reads, error, bits),
        user_channels(channel, **channel_arguments),
    )
    found = finite_sweep(channels, goals, source, resources, digits)
    if form:
        return finite_table(found, form)
    swept = length, reads, error, bits, *map(channel_arguments.get, SWEPT)
    return finite_frame(found) if any(map(arguments.is_many, swept)) else found[0]
