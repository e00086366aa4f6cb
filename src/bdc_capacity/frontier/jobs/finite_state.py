"""The jobs of the lower bound from a Markov source of bits."""

import logging
from collections.abc import Callable
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from bdc_capacity.errors import naming
from bdc_capacity.frontier.searches.finite_state.cost import FIT_OUTPUTS, OUTPUTS, memory_mb
from bdc_capacity.frontier.searches.finite_state.fit import fit_source
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.paper.searches.blocks.by_flips import RowEntropies
from bdc_capacity.proof.blocks.inputs import row_entropies_by_flips
from bdc_capacity.proof.finite_state.bound import BitSourceSizes, witness_lower
from bdc_capacity.proof.finite_state.source import BitSource, entropy_increments
from bdc_capacity.store.archive import read_record, write_record

log = logging.getLogger(__name__)


def certify_source(
    source: BitSource,
    d: float,
    block: int,
    effort: float,
    threads: int,
    certificate: Path | None,
    rows: Callable[[int, int, int], Floats] = row_entropies_by_flips,
) -> float:
    """A lower bound on the information rate of a source, and so on the capacity."""
    log.debug("proving the lower bound")
    sizes = BitSourceSizes(block, OUTPUTS, effort)
    lower = witness_lower(source, d, sizes, threads, rows).claim_lower(7)
    if certificate:
        write_record(
            certificate,
            "source",
            code=code_hash(certify_source),
            d=d,
            lower=lower,
            **sizes._asdict(),
            successor=source.successor,
            flip=source.flip,
        )
    return lower


def find(
    d: float, block: int, contexts: int, effort: float, threads: int, certificate: Path
) -> None:
    """Optimise a source against the block's increments, then bound the capacity with it."""
    require_memory(f"the lower bound at d = {d:g}", memory_mb(block, contexts))
    increments = entropy_increments(block, d, RowEntropies(threads))
    source = fit_source(d, contexts, FIT_OUTPUTS, increments)
    certify_source(source, d, block, effort, threads, certificate)


@lru_cache(maxsize=1)
def _shared_rows(block: int) -> Callable[[int, int, int], Floats]:
    """Row entropies do not depend on d, so a worker process keeps those of its latest block."""
    return cache(row_entropies_by_flips)


def nearby(d: float, block: int, effort: float, hub: Path, threads: int, certificate: Path) -> None:
    """Bound the capacity at d with a hub's source."""
    with naming(hub):
        record = read_record(hub)
        source = BitSource(record.array("successor", np.int64, 2), record.array("flip"))
    certify_source(source, d, block, effort, threads, certificate, _shared_rows(block))
