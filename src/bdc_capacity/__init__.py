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
    """Prove lower and upper bounds on C_{n,k}, the capacity of a block that keeps k of n bits.

    Args:
        n: The number of input bits.
        k: The number of bits that are kept. Their positions are chosen uniformly.
        tolerance: The largest gap allowed between the bounds, in bits. The default is the setting
            `tolerance` of the workflow.
        solver: "auto", "lno", "sparse", "algorithm1" or "algorithm4". All run the Blahut-Arimoto
            algorithm, and "auto" chooses between "lno" and "sparse" by their expected cost.
        threads: The number of threads, by default all cores.
        output: A CSV file for the result.
        certificate: An .npz file for the certificate, which `verify` checks.
        checkpoints: A folder in which the state is saved, and from which a stopped call resumes.
        checkpoint_seconds: The time between two checkpoints. The default is the setting of the
            same name.

    Returns:
        A `CellBound`, whose bounds are in bits per block.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.cell(6, 3, tolerance=1e-4)
        >>> round(found.lower, 2), round(found.upper, 2)
        (1.77, 1.77)
        >>> found.upper - found.lower <= 1e-4
        True
    """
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
    """Prove a lower bound on the capacity from your own input distribution.

    Args:
        law: The input distribution, or the path of a file that holds it. A run-length distribution
            is a mapping {length: probability}, a Series, or a DataFrame with the columns `length`
            and `probability`. A Markov source of bits is {"successor": ..., "flip": ...}, and one
            of run lengths is {"lengths": ..., "transition": ...}. docs/reference/formats.md
            describes all three.
        d: The deletion probability of the binary deletion channel. Give either this or `poisson`.
        poisson: The mean number of copies of each bit on the Poisson repeat channel.
        block: For a source of bits, the length of the input blocks that are all enumerated. A
            larger value tightens the bound.
        effort: For a source of bits, how far likely blocks are extended beyond that length. A
            larger value tightens the bound.
        certificate: A .json file for the certificate, which `verify` checks.
        threads: The number of threads, by default all cores.

    Returns:
        A `RateBound`, whose `rate` is in bits per input bit.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.rate({3: 0.5, 8: 0.3, 15: 0.2}, d="1/2")
        >>> round(found.rate, 4)
        0.0888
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
    """Find a run-length distribution by the heuristic of Rubinstein and Con, and prove its rate.

    The rate is given by Theorem 4 of Drinea and Mitzenmacher (2007).

    Args:
        d: The deletion probability of the binary deletion channel. Give either this or `poisson`.
        poisson: The mean number of copies of each bit on the Poisson repeat channel.
        seed: The random seed of the basin hopping.
        output: A CSV file for the distribution, which `rate` reads.

    Returns:
        A `SearchResult`, with the distribution in `law` and its `rate` in bits per input bit.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.search(d=0.05)
        >>> round(found.rate, 2)
        0.73
        >>> max(found.law, key=found.law.get)  # the likeliest run length
        1
    """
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
    """Check every bound that the certificates and tables under the given paths state.

    Each certificate is proved again from its witness, or tested again if it is sampled. Each row
    of a table is derived from the certificates.

    Args:
        *paths: Certificates, tables or folders. Each may also be a list of them.
        threads: The number of threads, by default all cores.
        published: True also uses the certificates that ship with the package, and with no path
            checks all of them. One or more values of d check what `bounds` returns at those d.
        strict: If True, anything that cannot be checked is a failure, except the package's own
            files that state no bound, such as logs. If False, files that do not look like bounds
            are skipped and listed.

    Returns:
        A `Verification`, which is true only if nothing failed.

    Example:
        >>> import bdc_capacity
        >>> _ = bdc_capacity.cell(6, 3, certificate="cell.npz")
        >>> verdict = bdc_capacity.verify("cell.npz", strict=True)
        >>> verdict.ok, verdict.certificates
        (True, 1)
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
    """Look up the best published bounds on the capacity C(d) of the binary deletion channel.

    Args:
        d: The deletion probability, from 0 to 1, or a list, an array or a Series of them.
        results: A folder with certificates of your own. One that improves on a published bound
            is checked, and then used.
        digits: Round the bounds outwards to this many decimals: lower bounds down, upper bounds up.
        format: "csv", "markdown" or "latex", to get a table as text.

    Returns:
        `Bounds` for one d, a DataFrame for several, or with a `format` a table as text.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.bounds(0.1, digits=1)
        >>> found.lower, found.upper
        (0.5, 0.6)
        >>> bdc_capacity.bounds([0, 1])[["d", "lower", "upper"]]
             d  lower  upper
        0  0.0    1.0    1.0
        1  1.0    0.0    0.0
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
    """Find and prove lower and upper bounds on the capacity C(d) at one deletion probability.

    Args:
        d: The deletion probability.
        minutes: About how long to take. More time gives a smaller gap between the bounds.
        output: A folder that keeps the certificates and the bounds. If a call is stopped, the
            same call reuses any bound that was finished.
        threads: The number of threads, by default all cores.

    Returns:
        `Bounds`, in bits per input bit.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.certify(0.1, minutes=0.01)
        >>> 0.5 < found.lower < found.upper < 0.65
        True
    """
    from bdc_capacity.api.certify import certify_at
    from bdc_capacity.api.sides import user_resources

    return certify_at(arguments.number("d", d), user_resources(minutes, threads, output))


@_shows_progress
def read_channel(table: Any, *, max_run: int | None = None) -> "Channel":
    """Make a `Channel` from a table or a matrix of transition probabilities.

    docs/channels.md says how each form is read.

    Args:
        table: A path, a mapping {input symbol: {output string: probability}}, or a DataFrame or a
            square array whose rows are the symbols sent. Counts are normalised.
        max_run: The longest run of one symbol in the input, or None for no limit.

    Returns:
        A `Channel`. A label that could have been meant in another way is named in a warning.

    Example:
        >>> import bdc_capacity
        >>> bdc_capacity.read_channel({"0": {"0": 1}, "1": {"": 0.25, "1": 0.75}}).table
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
        minutes: About how long each channel takes.
        output: A folder that keeps the certificates and the bounds.
        threads: The number of threads, by default all cores.
        digits: Round the bounds outwards to this many decimals.
        format: "csv", "markdown" or "latex", to get a table as text.
        save_source: A file for the result's `source`.

    Returns:
        `ChannelBounds`, or a DataFrame if a rate is a list, or with a `format` a table as text.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.capacity(substitution=0.11, minutes=0.005, digits=3)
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
    """Bound the rate or the error probability of the best error-correcting code of a given length.

    The converse is proved. The achievability bound comes from sampling random codes, and is false
    with probability at most the result's `risk`.

    Args:
        channel: A `Channel`, in place of the `channel_arguments`.
        length: The number of input symbols of a codeword.
        reads: How often each codeword is read, from 1 to 8.
        source: What random codewords are drawn from: "uniform", which keeps `max_run`, the `source`
            of a result of `capacity`, or its file. The default is a source fitted to the channel
            for one read with independent errors, and "uniform" otherwise.
        error: The average error probability of a block, at which the rate is bounded.
        bits: In place of `error`: bound the error probability of the best 2^bits codewords.
            With neither, only the information is found. The length, the reads, the error, the bits
            and each rate may be a list or an array, and then every combination is bounded.
        minutes: About how long each point takes.
        output: A folder that keeps the certificates and the bounds.
        threads: The number of threads, by default all cores.
        digits: Round the bounds outwards to this many decimals.
        format: "csv", "markdown" or "latex", to get a table as text.
        **channel_arguments: `alphabet`, `deletion`, `insertion`, `substitution`, `model`,
            `max_insertions`, `max_run` and `table`, as for `capacity`; and `burst`, the
            probability of a deletion right after a deletion. The table may have states.

    Returns:
        `FiniteBounds`, or a DataFrame if an argument is a list, or with a `format` a table as text.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.finite(substitution=0.11, length=200, error=0.01, minutes=0.02)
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
