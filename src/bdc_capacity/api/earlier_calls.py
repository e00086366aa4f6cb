"""Going on from what a call that was stopped has finished."""

import logging
from pathlib import Path

from bdc_capacity.audit.verification import Audit

log = logging.getLogger(__name__)


def is_done(path: Path, threads: int) -> bool:
    """Whether an earlier call left this certificate, and it holds."""
    if not path.exists():
        return False
    log.info("checking %s, which an earlier call left", path)
    audit = Audit()
    audit.read(path)
    audit.prove(audit.certificates(), threads)
    return bool(audit.held)
