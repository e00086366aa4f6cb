"""The settings of a run, and the published copy of its results."""

from pathlib import Path
from typing import Any

from bdc_capacity.store import tables
from bdc_capacity.store.archive import read_record, write_record
from bdc_capacity.store.files import atomic

MAX_PUBLISHED_BYTES = 600_000


def provenance(record: Path, settings: dict[str, Any]) -> None:
    """Record the release, the format of the tables and the settings."""
    write_record(record, "provenance", table_format=tables.FORMAT, settings=settings)


def publish(results: Path, folder: Path, files: list[Path]) -> None:
    """Copy files of a run. Cells whose witness is too large are listed in omitted.csv instead."""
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
    # A run without the frontier must not remove the published one.
    groups = ["cells", *(["stationary", "nearby"] if folder / "frontier.csv" in copies else [])]
    earlier = {path for group in groups for path in folder.glob(f"certificates/{group}/*")}
    for stale in {*earlier, folder / "omitted.csv"} - copies:
        stale.unlink(missing_ok=True)
    if omitted:
        tables.write_csv(folder / "omitted.csv", omitted)
