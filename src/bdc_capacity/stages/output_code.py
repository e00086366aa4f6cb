"""The job of one stationary upper bound."""

import logging
from pathlib import Path

from bdc_capacity.errors import require
from bdc_capacity.numerics.checkpoint import FORGETFUL, Progress
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.numerics.machine import require_memory, thread_count
from bdc_capacity.numerics.rounding import round_up
from bdc_capacity.proof.output_code.bound import code_upper
from bdc_capacity.proof.output_code.limits import require_window
from bdc_capacity.proof.output_code.window import OutputCode
from bdc_capacity.solvers.output_code.cost import memory_mb
from bdc_capacity.solvers.output_code.fit import fit_code
from bdc_capacity.stages.checkpoint import SavedArrays
from bdc_capacity.store.archive import write_record
from bdc_capacity.store.files import require_writable

log = logging.getLogger(__name__)
STAGE = "stages.output_code"

# Another CPU may round a reward the other way, and stop at a slightly different potential.
CYCLE_HEADROOM = 5e-7
# Value iteration never quite arrives, so another checker needs more.
VALUE_HEADROOM = 8e-6


def certify_code(
    code: OutputCode,
    window: int,
    r: int,
    threads: int,
    certificate: Path,
    progress: Progress = FORGETFUL,
    **search: int,
) -> None:
    """Bound the capacity with a code. With r = 0, releases that know only format 1 can read it."""
    proved = code_upper(code, window, threads, r, progress=progress)
    write_record(
        certificate,
        "output_code",
        format=2 if r else 1,
        code=code_hash(STAGE),
        d=code.d,
        upper=round_up(proved.claim_upper() + (VALUE_HEADROOM if r else CYCLE_HEADROOM), 7),
        m=code.m,
        window=window,
        **({"r": r} if r else {}),
        nominal_flip=code.nominal_flip,
        **search,
        repeat=code.repeat,
    )


def bound(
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
    """Fit a code on the shorter window, then bound the capacity with it on the longer."""
    for bits in (fit_window, window):
        require_window(d, m, flip, bits, r)
    require(iterations >= 0, f"iterations must be at least 0, not {iterations}")
    threads = thread_count(threads)
    need = memory_mb(m, window, fit_window, threads, r)
    require_memory(f"the stationary bound at d = {d:g}", need)
    require_writable(certificate)

    search = {"fit_window": fit_window, "iterations": iterations}
    job = {"d": d, "m": m, "window": window, "r": r, "nominal_flip": flip, **search}
    saved = checkpoints and SavedArrays(
        checkpoints / f"upper_{d}", job | {"code": code_hash(STAGE)}, checkpoint_seconds
    )
    code = fit_code(d, m, flip, fit_window, iterations, threads, r, saved or FORGETFUL)
    log.info("bounding on a window of %d bits", window)
    certify_code(code, window, r, threads, certificate, saved or FORGETFUL, **search)
    if saved:
        saved.clear()
