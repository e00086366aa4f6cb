"""What every job logs: what it was given, and what it wrote. Its progress comes in between."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from bdc_capacity.errors import BdcError
from bdc_capacity.store.archive import parse_json, zip_fields
from bdc_capacity.store.delimited import delimited_lines
from bdc_capacity.store.files import read_text

log = logging.getLogger(__name__)
BOOKKEEPING = {"format", "version", "code"}


def _listed(fields: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={value}" for name, value in fields.items() if name not in BOOKKEEPING)


def _summary(path: Path) -> str:
    """The single values of a record or of a table's only row, and else the file's size."""
    with suppress(BdcError):
        if path.suffix in (".json", ".npz"):
            fields = zip_fields(path) if path.suffix == ".npz" else parse_json(read_text(path))
            return _listed({k: x for k, x in fields.items() if isinstance(x, str | int | float)})
        if path.suffix == ".csv":
            headings, *rows = (line.fields for line in delimited_lines(read_text(path)))
            if len(rows) == 1:
                return _listed(dict(zip(headings, rows[0], strict=False)))
            return f"{len(rows)} rows of {', '.join(headings)}"
        if path.suffix == ".txt":
            return read_text(path).partition("\n")[0]
    return f"{path.stat().st_size:,} bytes"


@contextmanager
def logged(stage: str, settings: dict[str, Any], files: dict[str, list[Path]]) -> Iterator[None]:
    """Surround a job. It has written those of its files that are new, or replaced by new ones."""

    def inodes() -> dict[Path, int]:
        return {x: x.stat().st_ino for paths in files.values() for x in paths if x.is_file()}

    before = inodes()
    given = {flag: x[0] if len(x) == 1 else f"{len(x)} files" for flag, x in files.items()}
    log.info("%s with %s", stage, _listed(settings | given))
    yield
    for path, inode in inodes().items():
        if inode != before.get(path):
            log.info("wrote %s: %s", path, _summary(path))
    log.info("done")
