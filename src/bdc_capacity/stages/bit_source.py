"""The jobs of the lower bound from a Markov source of bits."""

import logging
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from bdc_capacity.errors import naming
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.proof.bit_source.bound import BitSourceSizes, witness_lower
from bdc_capacity.proof.bit_source.source import BitSource, entropy_increments
from bdc_capacity.proof.cell.inputs import row_entropies_by_flips
from bdc_capacity.solvers.bit_source.cost import FIT_OUTPUTS, OUTPUTS, memory_mb
from bdc_capacity.solvers.bit_source.fit import fit_source
from bdc_capacity.solvers.cell.by_flips import RowEntropies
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
    sizes = BitSourceSizes(block, OUTPUTS, effort)
    lower = witness_lower(source, d, sizes, threads, rows).claim_lower(7)
    if certificate:
        write_record(
            certificate,
            "source",
            code=code_hash("stages.bit_source"),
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
    source = fit_source(
        d, contexts, FIT_OUTPUTS, entropy_increments(block, d, RowEntropies(threads))
    )
    log.debug("proving the lower bound")
    certify_source(source, d, block, effort, threads, certificate)


def nearby(
    ds: list[float],
    block: int,
    effort: float,
    hubs: list[Path],
    threads: int,
    certificates: list[Path],
) -> None:
    """Bound the capacity at each d with a hub's source. The row entropies serve them all."""
    with naming(hubs[0]):
        record, rows = read_record(hubs[0]), cache(row_entropies_by_flips)
        source = BitSource(record.array("successor", np.int64, 2), record.array("flip"))
    for d, path in zip(ds, certificates, strict=True):
        certify_source(source, d, block, effort, threads, path, rows)
