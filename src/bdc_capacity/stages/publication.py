"""The published copy of a run's results."""

from pathlib import Path

from bdc_capacity.audit.verification import Audit
from bdc_capacity.errors import require
from bdc_capacity.store import tables
from bdc_capacity.store.archive import read_record
from bdc_capacity.store.files import atomic

MAX_PUBLISHED_BYTES = 600_000
# The table of each part of a run, and the files that a new copy of that part replaces.
PARTS = {
    "capacity_table.csv": ("certificates/cells/*", "omitted.csv"),
    "frontier.csv": ("certificates/stationary/*", "certificates/nearby/*"),
    "channels.csv": ("certificates/channels/*",),
}


def publish(results: Path, folder: Path, files: list[Path]) -> None:
    """Copy files of a run. Cells whose witness is too large are listed in omitted.csv instead.

    The run's verdict has proved its certificates. Whatever else is in the folder must be nothing
    but claims and the rows that follow from them.
    """
    omitted, copies = [], set()
    for path in files:
        if path.suffix == ".npz" and path.stat().st_size > MAX_PUBLISHED_BYTES:
            record = read_record(path)
            row = {name: record.whole(name) for name in "nk"}
            omitted.append(row | {name: record.number(name) for name in ("lower", "upper")})
            continue
        copies.add(copy := folder / path.relative_to(results))
        with atomic(copy) as file:
            file.write(path.read_bytes())
    # A run without one part must not remove what is published of it.
    names = {copy.name for copy in copies}
    patterns = [pattern for table in names & PARTS.keys() for pattern in PARTS[table]]
    earlier = {path for pattern in patterns for path in folder.glob(pattern)}
    for stale in earlier - copies:
        stale.unlink(missing_ok=True)
    if omitted:
        tables.write_csv(folder / "omitted.csv", omitted)
    audit = Audit(strict=True)
    audit.read(folder)
    audit.follow()
    require(not audit.failures, f"FAILED {'; '.join(audit.failures)}")
