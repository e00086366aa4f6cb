"""The jobs of each method: `find` fits a witness and proves it, and `nearby` proves a hub's."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from bdc_capacity.channels.jobs import certify_side, keep_best_code
from bdc_capacity.channels.searches.code_ladder import nearby_codes
from bdc_capacity.channels.searches.cost import workflow_budget
from bdc_capacity.errors import naming, require
from bdc_capacity.frontier.methods import FIT_OUTPUTS, OUTPUTS, channel_at
from bdc_capacity.frontier.searches.finite_state import fit_source
from bdc_capacity.frontier.searches.runs.ascent import ascend, whole_lengths
from bdc_capacity.frontier.searches.runs.cuts import choose_cuts
from bdc_capacity.frontier.searches.stationary.fit import code_between, fit_code
from bdc_capacity.jobs.checkpoint import saving
from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT, Checkpoint
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.numerics.record import Record
from bdc_capacity.numerics.rounding import round_down, round_up
from bdc_capacity.proof.blocks.table import row_entropies_by_flips
from bdc_capacity.proof.finite_state.bound import finite_state_lower
from bdc_capacity.proof.finite_state.certificate import bit_source_of
from bdc_capacity.proof.finite_state.witness import BitSource, BitSourceSizes, entropy_increments
from bdc_capacity.proof.general.certificate import channel_of, code_of
from bdc_capacity.proof.general.channel import Channel
from bdc_capacity.proof.runs.bound import runs_lower
from bdc_capacity.proof.runs.certificate import run_source_of
from bdc_capacity.proof.runs.witness import Cuts, RunSource
from bdc_capacity.proof.stationary.bound import stationary_upper
from bdc_capacity.proof.stationary.certificate import output_code_of
from bdc_capacity.proof.stationary.witness import OutputCode
from bdc_capacity.proof.theorem4.channel import RepeatChannel
from bdc_capacity.store.archive import read_record, write_record

log = logging.getLogger(__name__)
Witness = TypeVar("Witness")
# Another CPU may round a reward the other way, and stop at a slightly different potential. Value
# iteration never quite arrives, so there another checker needs more.
CYCLE_HEADROOM, VALUE_HEADROOM = 5e-7, 8e-6
# In the ratio. Another checker may round a step's frequency to the other side of the threshold.
RUNS_HEADROOM = 1e-6


def _read(hub: Path, witness_of: Callable[[Record], Witness]) -> Witness:
    with naming(hub):
        return witness_of(read_record(hub))


def certify_stationary(
    code: OutputCode,
    window: int,
    r: int,
    threads: int,
    certificate: Path,
    checkpoint: Checkpoint = NO_CHECKPOINT,
    **search: int,
) -> None:
    log.debug("proving the upper bound")
    proved = stationary_upper(code, window, threads, r, checkpoint=checkpoint)
    upper = round_up(proved.claim_upper() + (VALUE_HEADROOM if r else CYCLE_HEADROOM), 7)
    fields = {"upper": upper, "window": window, "r": r, **search, **code._asdict()}
    write_record(certificate, "output_code", format=2, code=code_hash(certify_stationary), **fields)


def find_stationary(
    d: float,
    m: int,
    flip: float,
    fit_window: int,
    window: int,
    iterations: int,
    r: int,
    threads: int,
    certificate: Path,
    checkpoints: Path | None = None,
    checkpoint_seconds: float = 30,
) -> None:
    """Fit an output distribution on the shorter window, then prove its bound on the longer."""
    search = {"fit_window": fit_window, "iterations": iterations}
    job = {"d": d, "m": m, "window": window, "r": r, "nominal_flip": flip, **search}
    version = code_hash(find_stationary)
    with saving(checkpoints, f"upper_{d}", job, version, checkpoint_seconds) as checkpoint:
        code = fit_code(d, m, flip, fit_window, iterations, threads, r, checkpoint)
        certify_stationary(code, window, r, threads, certificate, checkpoint, **search)


def nearby_stationary(
    d: float, window: int, r: int, hubs: list[Path], threads: int, certificate: Path
) -> None:
    """With the output distributions of the hubs on both sides, or of the only hub."""
    code = code_between(_read(hubs[0], output_code_of), _read(hubs[-1], output_code_of), d)
    certify_stationary(code, window, r, threads, certificate)


def certify_finite_state(
    source: BitSource,
    d: float,
    block: int,
    effort: float,
    threads: int,
    certificate: Path | None,
    keeps_rows: bool = False,
) -> float:
    """A lower bound on the information rate of a source, and its certificate if asked for."""
    log.debug("proving the lower bound")
    sizes = BitSourceSizes(block, OUTPUTS, effort)
    lower = finite_state_lower(source, d, sizes, threads, keeps_rows).claim_lower(7)
    if certificate:
        fields = {"d": d, "lower": lower, **sizes._asdict(), **source._asdict()}
        write_record(certificate, "source", code=code_hash(certify_finite_state), **fields)
    return lower


def find_finite_state(
    d: float, block: int, contexts: int, effort: float, threads: int, certificate: Path
) -> None:
    """Optimise a source against the block's increments, then bound the capacity with it."""
    increments = entropy_increments(block, d, lambda n, k: row_entropies_by_flips(n, k, threads))
    source = fit_source(d, contexts, FIT_OUTPUTS, increments)
    certify_finite_state(source, d, block, effort, threads, certificate)


def nearby_finite_state(
    d: float, block: int, effort: float, hub: Path, threads: int, certificate: Path
) -> None:
    """One worker process proves many of these, so it keeps their row entropies."""
    source = _read(hub, bit_source_of)
    certify_finite_state(source, d, block, effort, threads, certificate, keeps_rows=True)


def certify_runs(
    source: RunSource,
    channel: RepeatChannel,
    cuts: Cuts,
    threads: int,
    certificate: Path | None,
    **search: int,
) -> float:
    """A lower bound on the information rate of a source, and its certificate if asked for."""
    log.debug("proving the lower bound")
    proved = runs_lower(source, channel, cuts, threads)
    lower = round_down(proved.claim_lower() - RUNS_HEADROOM * channel.copies)
    if certificate:
        fields: dict[str, Any] = {"channel": channel.kind, "parameter": channel.parameter}
        fields |= {"lower": lower, "settings": search, **cuts._asdict(), **source._asdict()}
        write_record(certificate, "runs", format=2, code=code_hash(certify_runs), **fields)
    return lower


def find_runs(
    d: float,
    symbols: int,
    steps: int,
    seed: int,
    threshold: float,
    grid: int,
    threads: int,
    certificate: Path,
    checkpoints: Path | None = None,
    checkpoint_seconds: float = 60,
) -> None:
    """Search for a source with `symbols` lengths, then bound the capacity with it."""
    channel, search = channel_at(d), {"symbols": symbols, "steps": steps, "seed": seed}
    job = {"channel": channel.kind, "parameter": channel.parameter, **search}
    with saving(checkpoints, f"runs_{d}", job, code_hash(ascend), checkpoint_seconds) as checkpoint:
        source = ascend(channel, symbols, steps, seed, checkpoint)
        cuts = choose_cuts(source, channel, threshold, grid)
        certify_runs(source, channel, cuts, threads, certificate, **search, grid=grid)


def nearby_runs(
    d: float, threshold: float, grid: int, hub: Path, threads: int, certificate: Path
) -> None:
    """Each run of the hub's source keeps its mean output length."""
    (source, fitted), channel = _read(hub, run_source_of), channel_at(d)
    source = source._replace(lengths=whole_lengths(source.lengths * fitted.copies, channel))
    cuts = choose_cuts(source, channel, threshold, grid)
    certify_runs(source, channel, cuts, threads, certificate, grid=grid)


def find_general(d: float, minutes: float, threads: int, certificate: Path) -> None:
    given = workflow_budget("upper", minutes)
    certify_side("upper", Channel(deletion=d), given, threads, certificate)


def nearby_general(d: float, minutes: float, hub: Path, threads: int, certificate: Path) -> None:
    """With the hub's output distribution, shifted."""
    fitted, channel = _read(hub, channel_of), Channel(deletion=d)
    same = fitted == Channel(deletion=fitted.deletion or 0)
    require(same, f"{hub} is not of the binary deletion channel")
    given = workflow_budget("upper", minutes)
    codes = nearby_codes(*_read(hub, code_of), channel.strings(), given, threads)
    keep_best_code(certificate, channel, 0, codes)
