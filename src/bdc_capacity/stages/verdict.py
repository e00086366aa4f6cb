"""The job that follows a run's tables from its certificates, and proves those with no receipt."""

from pathlib import Path

from bdc_capacity.audit.verdict import verdict_text
from bdc_capacity.audit.verification import Audit
from bdc_capacity.errors import require
from bdc_capacity.stages.omitted_cell import solve_again
from bdc_capacity.store.files import read_text, write_text


def conclude(files: list[Path], receipts: list[Path], threads: int, verdict: Path) -> None:
    audit = Audit(strict=True)
    audit.held.update(digest for path in receipts for digest in read_text(path).split())
    audit.read_all(files)
    result = audit.verdict(threads, solve_again)
    require(result.ok, f"FAILED {'; '.join(result.failures)}")
    write_text(verdict, verdict_text(result, strict=True) + "\n")
