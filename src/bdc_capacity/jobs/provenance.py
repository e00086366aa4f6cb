"""The record of a run's settings."""

from pathlib import Path
from typing import Any

from bdc_capacity.store import tables
from bdc_capacity.store.archive import write_record


def record_run(record: Path, settings: dict[str, Any]) -> None:
    """Record the release, the format of the tables and the settings."""
    write_record(record, "provenance", table_format=tables.FORMAT, settings=settings)
