"""The jobs that check a run: of some certificates, and then of all that is left."""

from pathlib import Path

from bdc_capacity.audit.verification import Audit
from bdc_capacity.errors import require
from bdc_capacity.paper.omitted_cell import solve_again
from bdc_capacity.store.files import read_text, write_text


def prove(certificates: list[Path], threads: int, receipt: Path) -> None:
    """Leave a receipt with the SHA-256 of each, which cannot stand for another file."""
    audit = Audit(strict=True)
    for path in certificates:
        audit.read(path)
    audit.prove(audit.certificates(), threads)
    require(not audit.failures, f"FAILED {'; '.join(audit.failures)}")
    write_text(receipt, "".join(f"{digest}\n" for digest in sorted(audit.held)))


def conclude(files: list[Path], receipts: list[Path], threads: int, verdict: Path) -> None:
    """Follow the tables from the certificates, and prove those that have no receipt."""
    audit = Audit(strict=True)
    audit.held.update(digest for path in receipts for digest in read_text(path).split())
    audit.read_all(files)
    result = audit.verdict(threads, solve_again)
    require(result.ok, f"FAILED {'; '.join(result.failures)}")
    write_text(verdict, result.text(strict=True) + "\n")
