"""The published copy of a run's results."""

import math
from pathlib import Path

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.audit.verification import Audit
from bdc_capacity.errors import require
from bdc_capacity.solvers.cell.cost import estimate
from bdc_capacity.store import tables
from bdc_capacity.store.archive import read_record
from bdc_capacity.store.files import atomic

# The largest witness that is published, of a cell that is solved within a minute, and of any other.
MAX_QUICK_BYTES, MAX_PUBLISHED_BYTES = 100_000, 600_000


def _omitted_row(path: Path) -> dict[str, float] | None:
    """The claim of a cell's certificate, if its witness is too large to publish."""
    if path.parent.name != "cells" or (size := path.stat().st_size) <= MAX_QUICK_BYTES:
        return None
    record = read_record(path)
    n, k = record.whole("n"), record.whole("k")
    lower, upper = record.number("lower"), record.number("upper")
    is_quick = estimate(n, k, upper - lower, "lno", 1, math.inf).seconds < 60
    row = {"n": n, "k": k, "lower": lower, "upper": upper}
    return row if is_quick or size > MAX_PUBLISHED_BYTES else None


def _superseded(files: list[Path]) -> set[Path]:
    """The certificates of nearby points at which another method gives a tighter upper bound."""
    nearby = [path for path in files if path.parent.name == "nearby"]
    anchors = {path: anchor for path in nearby for anchor in read_claims([path]).upper}
    return {
        path
        for path, own in anchors.items()
        if any(other.d == own.d and other.ratio < own.ratio for other in anchors.values())
    }


def publish(results: Path, folder: Path, files: list[Path]) -> None:
    """Copy files of a run. Cells whose witness is too large are listed in omitted.csv instead.

    The run's verdict has proved its certificates. Whatever else is in the folder must be nothing
    but claims and the rows that follow from them.
    """
    omitted, superseded = [], _superseded(files)
    for path in (path for path in files if path not in superseded):
        if row := _omitted_row(path):
            omitted.append(row)
            continue
        with atomic(folder / path.relative_to(results)) as file:
            file.write(path.read_bytes())
    if omitted:
        tables.write_csv(folder / "omitted.csv", omitted)
    audit = Audit(strict=True)
    audit.read(folder)
    audit.follow()
    require(not audit.failures, f"FAILED {'; '.join(audit.failures)}")
