"""The job that proves some certificates, and leaves a receipt for the run's verdict."""

from pathlib import Path

from bdc_capacity.audit.verification import Audit
from bdc_capacity.errors import require
from bdc_capacity.store.files import write_text


def prove(certificates: list[Path], threads: int, receipt: Path) -> None:
    """The receipt has the SHA-256 of each, so it cannot stand for another file."""
    audit = Audit(strict=True)
    for path in certificates:
        audit.read(path)
    audit.prove(audit.certificates(), threads)
    require(not audit.failures, f"FAILED {'; '.join(audit.failures)}")
    write_text(receipt, "".join(f"{digest}\n" for digest in sorted(audit.held)))
