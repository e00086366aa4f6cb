"""The jobs of the upper bound from an output distribution."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from bdc_capacity.errors import naming
from bdc_capacity.frontier.searches.stationary.cost import memory_mb
from bdc_capacity.frontier.searches.stationary.fit import code_between, fit_code
from bdc_capacity.jobs.checkpoint import saving
from bdc_capacity.numerics.checkpoint import NO_CHECKPOINT, Checkpoint
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.numerics.rounding import round_up
from bdc_capacity.proof.stationary.bound import code_upper
from bdc_capacity.proof.stationary.window import OutputCode
from bdc_capacity.store.archive import read_record, write_record

log = logging.getLogger(__name__)

# Another CPU may round a reward the other way, and stop at a slightly different potential.
CYCLE_HEADROOM = 5e-7
# Value iteration never quite arrives, so another checker needs more.
VALUE_HEADROOM = 8e-6
# Enough for any output distribution, and it keeps the many nearby certificates small.
CODE_DIGITS = 5


def certify_code(
    code: OutputCode,
    window: int,
    r: int,
    threads: int,
    certificate: Path,
    checkpoint: Checkpoint = NO_CHECKPOINT,
    **search: int,
) -> None:
    """Bound the capacity with an output distribution."""
    log.debug("proving the upper bound")
    proved = code_upper(code, window, threads, r, checkpoint=checkpoint)
    write_record(
        certificate,
        "output_code",
        format=2,
        code=code_hash(certify_code),
        d=code.d,
        upper=round_up(proved.claim_upper() + (VALUE_HEADROOM if r else CYCLE_HEADROOM), 7),
        m=code.m,
        window=window,
        r=r,
        nominal_flip=code.nominal_flip,
        **search,
        repeat=code.repeat,
    )


def find(
    d: float,
    m: int,
    flip: float,
    fit_window: int,
    window: int,
    iterations: int,
    threads: int,
    certificate: Path,
    r: int = 0,
    checkpoints: Path | None = None,
    checkpoint_seconds: float = 30,
) -> None:
    """Fit an output distribution on the shorter window, then prove its bound on the longer."""
    require_memory(f"the upper bound at d = {d:g}", memory_mb(m, window, fit_window, threads, r))
    search = {"fit_window": fit_window, "iterations": iterations}
    job = {"d": d, "m": m, "window": window, "r": r, "nominal_flip": flip, **search}
    with saving(checkpoints, f"upper_{d}", job, code_hash(find), checkpoint_seconds) as checkpoint:
        # Saved rewards are those of the saved distribution, from which a new fit may differ.
        if not checkpoint.restore("code", repeat=np.empty(2 ** (m - 1))):
            checkpoint.discard("rewards_*")
            checkpoint.discard("potential.*")
        code = fit_code(d, m, flip, fit_window, iterations, threads, r, checkpoint)
        certify_code(code, window, r, threads, certificate, checkpoint, **search)


def _code(hub: Path) -> OutputCode:
    with naming(hub):
        record = read_record(hub)
        sizes = record.number("d"), record.whole("m"), record.number("nominal_flip")
        return OutputCode(*sizes, record.array("repeat"))


def nearby(
    d: float, window: int, r: int, hubs: list[Path], threads: int, certificate: Path
) -> None:
    """Bound C(d) with the output distributions of the hubs on both sides, or of the only hub."""
    code, least = code_between(_code(hubs[0]), _code(hubs[-1]), d), 10.0**-CODE_DIGITS
    code = replace(code, repeat=code.repeat.clip(least, 1 - least).round(CODE_DIGITS))
    certify_code(code, window, r, threads, certificate)
