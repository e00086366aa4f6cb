"""The public functions `bounds`, `certify`, `rate` and `verify`.

Each imports its work when it is called, so that `bounds` answers at once.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, overload

from bdc_capacity.audit.verdict import Verification
from bdc_capacity.errors import require
from bdc_capacity.frontier.results import Bounds
from bdc_capacity.jobs import arguments, sweeps
from bdc_capacity.jobs.arguments import File, Number
from bdc_capacity.jobs.results import NOT_KEPT
from bdc_capacity.jobs.sweeps import TextFormat
from bdc_capacity.paper.results import RateBound
from bdc_capacity.progress import progress_on_stderr

if TYPE_CHECKING:
    from pandas import DataFrame


def _deletion(value: Any) -> float:
    d = arguments.number("d", value)
    require(0 <= d <= 1, f"d must be in [0, 1], not {d:g}")
    return d


@overload
def bounds(d: Any, *, format: TextFormat, **others: Any) -> str: ...
@overload
def bounds(d: Any, *, format: Literal["list"], **others: Any) -> list[Bounds]: ...
@overload
def bounds(d: Number, **others: Any) -> Bounds: ...
@overload
def bounds(d: Iterable[Number], **others: Any) -> "DataFrame": ...
@progress_on_stderr(only_if_watched=True)  # type: ignore[misc]
def bounds(
    d: Number | Iterable[Number],
    *,
    results: File | None = None,
    digits: int | None = None,
    format: str | None = None,
) -> "Bounds | DataFrame | list[Bounds] | str":
    """Look up the best published bounds on the capacity C(d) of the binary deletion channel.

    Args:
        d: The deletion probability, from 0 to 1, or a list, an array or a Series of them.
        results: A folder with certificates of your own. One that improves on a published bound
            is checked, and then used.
        digits: Round the bounds outwards to this many decimals.
        format: "csv", "markdown" or "latex" for a table as text, or "list" for a list of results.

    Returns:
        `Bounds` for one d, a DataFrame for several, unless a `format` is given.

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
    from bdc_capacity.frontier.lookup import look_up

    form, digits = sweeps.user_format(format, digits)
    ds = [_deletion(each) for each in arguments.numbers("d", d)]
    ds = [*map(sweeps.as_meant, ds)] if form else ds  # a table is of the d that it shows
    folder = arguments.optional_path("results", results)
    found = sweeps.rounded_outwards(look_up(ds, folder), digits)
    if form:
        return found if form == "list" else Bounds.table(found, form, digits)
    if not arguments.is_many(d):
        return found[0]
    import pandas as pd

    index = d.index if isinstance(d, pd.Series) else None
    return pd.DataFrame(map(Bounds.row, found), index, list(Bounds.__annotations__))


@progress_on_stderr(only_if_watched=True)
def certify(
    d: Number,
    minutes: Number = 2.0,
    output: File | None = None,
    threads: int | None = None,
) -> Bounds:
    """Find and prove lower and upper bounds on the capacity C(d) at one deletion probability.

    Args:
        d: The deletion probability.
        minutes: About how long each result takes. More time gives a smaller gap.
        output: A folder that keeps the certificates and the bounds, and from which a call resumes.
        threads: The number of threads, by default all cores.

    Returns:
        `Bounds`, in bits per input bit.

    Example:
        >>> import bdc_capacity
        >>> found = bdc_capacity.certify(0.1, minutes=0.01)
        >>> 0.5 < found.lower < found.upper < 0.65
        True
    """
    from bdc_capacity.frontier.sides import certify_at
    from bdc_capacity.jobs.sides import user_resources

    return certify_at(_deletion(d), user_resources(minutes, threads, output))


@progress_on_stderr(only_if_watched=True)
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
            describes all three. A `FiniteStateSource` on two symbols, or its file, is a source of
            bits too.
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
    from bdc_capacity.frontier.given_source import user_rate
    from bdc_capacity.proof.theorem4.channel import choose_channel

    channel = choose_channel(*map(arguments.optional_number, ("d", "poisson"), (d, poisson)))
    path = arguments.optional_path("certificate", certificate, ".json")
    sizes = arguments.whole("block", block), arguments.number("effort", effort)
    found = user_rate(law, channel, *sizes, arguments.threads(threads), path)
    return found.proved_by(lower=path or NOT_KEPT)


@progress_on_stderr(only_if_watched=True)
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
    from bdc_capacity.audit import shipped_certificates as shipped
    from bdc_capacity.audit.verification import Audit
    from bdc_capacity.paper.omitted_cell import solve_again

    files = [arguments.path("each path", x) for each in paths for x in arguments.listed(each)]
    is_flag = published is None or str(published) in ("True", "False")
    ds = [] if is_flag else arguments.numbers("published", published)
    require(is_flag or ds, "published lists no d; True checks all of them")
    audit, threads = Audit(arguments.flag("strict", strict)), arguments.threads(threads)
    if files or not (ds or published):
        audit.read_all(files)
    if ds or published:
        shipped.add_bounds(audit, ds)
        (shipped.add_needed if files or ds else shipped.add_all)(audit)
    return audit.verdict(threads, solve_again)
