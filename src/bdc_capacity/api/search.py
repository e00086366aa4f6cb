"""`bdc search`: the paper's heuristic on one channel."""

import logging
from pathlib import Path

from bdc_capacity.errors import require
from bdc_capacity.plan.config import default
from bdc_capacity.proof.law.channel import RepeatChannel
from bdc_capacity.results import SearchResult
from bdc_capacity.solvers.law.heuristic import search_and_evaluate
from bdc_capacity.store.files import require_writable
from bdc_capacity.store.law_file import write_law

log = logging.getLogger(__name__)


def user_search(channel: RepeatChannel, seed: int, output: Path | None) -> SearchResult:
    require(seed >= 0, f"the seed must not be negative, but is {seed}")
    if output:
        require_writable(output)
    log.debug("searching for a run-length distribution")
    sizes = map(default, ("search_span", "search_hops", "search_iterations"))
    found = search_and_evaluate(channel, seed, *sizes)
    if output:
        write_law(output, found.law)
    return found
