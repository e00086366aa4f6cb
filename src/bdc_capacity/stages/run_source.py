"""The job of one lower bound from a Markov source of runs."""

import json
import logging
import time
from dataclasses import asdict
from pathlib import Path

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.numerics.rounding import round_down
from bdc_capacity.proof.law.channel import RepeatChannel
from bdc_capacity.proof.run_source.bound import runs_lower
from bdc_capacity.proof.run_source.chain import chain_of
from bdc_capacity.proof.run_source.witness import Cuts, RunSource
from bdc_capacity.solvers.run_source.ascent import Ascent, Search, advance, source_at, start
from bdc_capacity.solvers.run_source.cost import channel_at, memory_mb, require_job
from bdc_capacity.solvers.run_source.cuts import choose_cuts
from bdc_capacity.store.archive import read_record, write_record
from bdc_capacity.store.files import require_writable

log = logging.getLogger(__name__)

# In the ratio. Another checker may round a step's frequency to the other side of the threshold.
HEADROOM = 1e-6


def _resume(path: Path | None, job: str, fresh: Ascent) -> Ascent:
    """The saved state of this very job, or else the fresh one."""
    if path is None or not path.exists():
        return fresh
    try:
        record = read_record(path)
        require(record.text("job") == job, "it belongs to other settings or other code")
        arrays = [record.array(name) for name in ("point", "velocity", "mean")]
        require(all(each.shape == fresh.point.shape for each in arrays), "it has the wrong shape")
        require(record.whole("done") >= 0, "its count of steps is negative")
        return Ascent(record.whole("done"), *arrays)
    except BdcError as error:
        log.warning("ignoring checkpoint %s: %s", path, error)
        return fresh


def _search(search: Search, channel: RepeatChannel, path: Path | None, seconds: float) -> Ascent:
    job = json.dumps(
        [channel.kind, channel.parameter, *search, code_hash("solvers.run_source.ascent")]
    )
    state, saved = _resume(path, job, start(search.symbols)), time.monotonic()
    while state.done < search.steps:
        advance(state, search, channel)
        if path and (time.monotonic() - saved >= seconds or state.done == search.steps):
            try:
                write_record(path, "runs_search", format=2, job=job, **asdict(state))
            except BdcError as error:
                log.warning("going on without a new checkpoint: %s", error)
            saved = time.monotonic()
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
            code=code_hash("stages.run_source"),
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
    write_runs(
        source,
        channel,
        choose_cuts(chain_of(source, channel), threshold, grid),
        threads,
        certificate,
        **search,
        grid=grid,
    )


def bound(
    channel: str,
    parameter: float,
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
    """Search for a source with `symbols` lengths, then bound the channel's capacity with it."""
    repeats, search = RepeatChannel(channel, parameter), Search(symbols, steps, seed)
    require_job(repeats, *search, threshold, grid)
    require_memory(f"the bound from runs at {repeats}", memory_mb(symbols, threshold, grid))
    require_writable(certificate)
    saved = checkpoints / "search.npz" if checkpoints else None
    source = source_at(_search(search, repeats, saved, checkpoint_seconds).mean, symbols, repeats)
    certify_runs(source, repeats, threshold, grid, threads, certificate, **search._asdict())
    if saved:
        saved.unlink(missing_ok=True)


def bound_at(
    d: float,
    symbols: int,
    steps: int,
    seed: int,
    threshold: float,
    grid: int,
    threads: int,
    certificate: Path,
    checkpoints: Path,
    checkpoint_seconds: float = 60.0,
) -> None:
    """`bound` for an entry of `frontier_runs`."""
    channel, sizes = channel_at(d), (symbols, steps, seed, threshold, grid)
    saving = checkpoints / f"runs_{d}", checkpoint_seconds
    bound(channel.kind, channel.parameter, *sizes, threads, certificate, *saving)
