"""The job that follows a run's tables from its certificates, and proves those with no receipt."""

from pathlib import Path

from bdc_capacity.audit.verdict_text import verdict_text
from bdc_capacity.audit.verification import verify_paths
from bdc_capacity.errors import require
from bdc_capacity.stages.omitted_cell import solve_again
from bdc_capacity.store.files import read_text, write_text


def conclude(files: list[Path], receipts: list[Path], threads: int, verdict: Path) -> None:
    held = {digest for path in receipts for digest in read_text(path).split()}
    result = verify_paths(files, threads, solve_again, held)
    require(result.ok, f"FAILED {'; '.join(result.failures)}")
    write_text(verdict, verdict_text(result) + "\n")
