"""The public functions `cell` and `search`."""

import logging
from dataclasses import asdict

from bdc_capacity.errors import require
from bdc_capacity.jobs import arguments
from bdc_capacity.jobs.arguments import File, Number
from bdc_capacity.jobs.results import CLOSED_FORM, NOT_KEPT
from bdc_capacity.jobs.settings_file import default
from bdc_capacity.paper.results import CellBound, SearchResult
from bdc_capacity.progress import progress_on_stderr
from bdc_capacity.store.replacing import require_outputs

log = logging.getLogger(__name__)


@progress_on_stderr(only_if_watched=True)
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
            algorithm, and "auto" is "lno", the fastest.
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
    from bdc_capacity.paper.jobs import run_cell
    from bdc_capacity.paper.searches.blocks.cost import SOLVERS

    def setting(name: str, value: Number | None) -> float:
        return default(name) if value is None else arguments.number(name, value)

    path = arguments.optional_path("certificate", certificate, ".npz")
    found = run_cell(
        arguments.whole("n", n),
        arguments.whole("k", k),
        setting("tolerance", tolerance),
        arguments.choice("solver", solver, SOLVERS),
        arguments.threads(threads),
        arguments.optional_path("output", output),
        path,
        arguments.optional_path("checkpoints", checkpoints),
        setting("checkpoint_seconds", checkpoint_seconds),
    )
    proof = path or (CLOSED_FORM if found.solver == CLOSED_FORM else NOT_KEPT)
    return found.proved_by(lower=proof, upper=proof)


@progress_on_stderr(only_if_watched=True)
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
    from bdc_capacity.paper.jobs import law_rate
    from bdc_capacity.paper.law_file import write_law
    from bdc_capacity.paper.searches.theorem4.objective import RateModel, longest_run
    from bdc_capacity.paper.searches.theorem4.searches import information_loss, search_law
    from bdc_capacity.proof.theorem4.channel import choose_channel
    from bdc_capacity.proof.theorem4.law import law_array, law_mapping

    channel = choose_channel(*map(arguments.optional_number, ("d", "poisson"), (d, poisson)))
    seed, path = arguments.whole("seed", seed), arguments.optional_path("output", output)
    require(seed >= 0, f"the seed must not be negative, but is {seed}")
    require_outputs([path])
    log.debug("searching for a run-length distribution")
    model = RateModel(channel, longest_run(channel, default("search_span")))
    found = search_law(model, seed, default("search_hops"), default("search_iterations"))
    law = law_mapping(found.law)
    if path:
        write_law(path, law)
    return SearchResult(
        **asdict(law_rate(law_array(law), channel, "heuristic", None)),
        penalty=found.penalty,
        information_loss=information_loss(model, found.law),
        mean_length=found.mean_length,
        law=law,
    ).proved_by(lower=NOT_KEPT)
