"""The jobs of the lower bound from a Markov source of runs."""

import logging
from pathlib import Path

import numpy as np

from bdc_capacity.errors import naming
from bdc_capacity.frontier.searches.runs.ascent import (
    Ascent,
    Search,
    advance,
    source_at,
    start,
    whole_lengths,
)
from bdc_capacity.frontier.searches.runs.cost import channel_at, memory_mb
from bdc_capacity.frontier.searches.runs.cuts import choose_cuts
from bdc_capacity.jobs.checkpoint import saving
from bdc_capacity.numerics.checkpoint import Checkpoint
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.numerics.rounding import round_down
from bdc_capacity.proof.runs.bound import runs_lower
from bdc_capacity.proof.runs.chain import chain_of
from bdc_capacity.proof.runs.witness import Cuts, RunSource
from bdc_capacity.proof.theorem4.channel import RepeatChannel
from bdc_capacity.store.archive import read_record, write_record

log = logging.getLogger(__name__)

# In the ratio. Another checker may round a step's frequency to the other side of the threshold.
HEADROOM = 1e-6


def _search(search: Search, channel: RepeatChannel, checkpoint: Checkpoint) -> Ascent:
    state, done = start(search.symbols), np.array(0)

    def arrays() -> dict[str, np.ndarray]:
        return vars(state) | {"done": done}

    checkpoint.restore("search", **arrays())
    state.done = max(int(done), 0)
    while state.done < search.steps:
        log.debug("step %d of %d of the search for a lower bound", state.done + 1, search.steps)
        advance(state, search, channel)
        done[...] = state.done
        (checkpoint.offer if state.done < search.steps else checkpoint.keep)("search", **arrays())
    return state


def write_runs(
    source: RunSource,
    channel: RepeatChannel,
    cuts: Cuts,
    threads: int,
    certificate: Path | None,
    **settings: int,
) -> float:
    """The bound for a source with these cuts, and its certificate if one is asked for."""
    proved = runs_lower(source, channel, cuts, threads)
    lower = round_down(proved.claim_lower() - HEADROOM * channel.copies)
    if certificate:
        write_record(
            certificate,
            "runs",
            format=2,
            code=code_hash(write_runs),
            channel=channel.kind,
            parameter=channel.parameter,
            lower=lower,
            settings=settings,
            **cuts._asdict(),
            **source._asdict(),
        )
    return lower


def certify_runs(
    source: RunSource,
    channel: RepeatChannel,
    threshold: float,
    grid: int,
    threads: int,
    certificate: Path,
    **search: int,
) -> None:
    """Bound the channel's capacity with a source."""
    cuts = choose_cuts(chain_of(source, channel), threshold, grid)
    log.debug("proving the lower bound")
    write_runs(source, channel, cuts, threads, certificate, **search, grid=grid)


def find(
    d: float,
    symbols: int,
    steps: int,
    seed: int,
    threshold: float,
    grid: int,
    threads: int,
    certificate: Path,
    checkpoints: Path | None = None,
    checkpoint_seconds: float = 60.0,
) -> None:
    """Search for a source with `symbols` lengths, then bound the capacity with it.

    d = 1 stands for the Poisson channel.
    """
    channel, search = channel_at(d), Search(symbols, steps, seed)
    require_memory(f"the bound from runs at {channel}", memory_mb(symbols, threshold, grid))
    job = {"channel": channel.kind, "parameter": channel.parameter, **search._asdict()}
    with saving(checkpoints, f"runs_{d}", job, code_hash(_search), checkpoint_seconds) as saved:
        source = source_at(_search(search, channel, saved).mean, symbols, channel)
        certify_runs(source, channel, threshold, grid, threads, certificate, **search._asdict())


def nearby(
    d: float, threshold: float, grid: int, hub: Path, threads: int, certificate: Path
) -> None:
    """Bound the capacity at d with a hub's source. Each run keeps its mean output length."""
    with naming(hub):
        record = read_record(hub)
        copies = RepeatChannel(record.text("channel"), record.number("parameter")).copies
        outputs, rows = record.array("lengths") * copies, record.array("transition", dimensions=2)
    channel = RepeatChannel("deletion", d)
    source = RunSource(whole_lengths(outputs, channel), rows)
    certify_runs(source, channel, threshold, grid, threads, certificate)
