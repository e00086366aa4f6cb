"""The published copy of a run's results. It gains bounds, and never loses one."""

import csv
import logging
from collections.abc import Hashable, Iterator
from itertools import takewhile
from pathlib import Path

from bdc_capacity.audit.claims import read_claims
from bdc_capacity.errors import BdcError, require
from bdc_capacity.paper.searches.blocks.cost import estimate
from bdc_capacity.store import tables
from bdc_capacity.store.archive import read_record
from bdc_capacity.store.files import atomic, read_text, require_writable

log = logging.getLogger(__name__)
# The largest witness that is published, of a cell that is solved within a minute, and of any other.
MAX_QUICK_BYTES, MAX_PUBLISHED_BYTES = 100_000, 600_000
# The columns that hold bounds, each with the sign of a change for the better.
SIGNS = dict.fromkeys(("lower", "lower_bits", "information_lower", "direct", "prc", "rate"), 1)
SIGNS |= dict.fromkeys(("upper", "upper_bits", "bound", "constant", "largest_width"), -1)
# These say how a bound was reached, and not what it bounds.
INCIDENTAL = {"source", "information", "standard_error", "cap", "is_guided"}


def _omitted_row(path: Path) -> dict[str, float] | None:
    """The claim of a cell's certificate, if its witness is too large to publish."""
    if path.parent.name != "cells" or (size := path.stat().st_size) <= MAX_QUICK_BYTES:
        return None
    record = read_record(path)
    n, k = record.whole("n"), record.whole("k")
    lower, upper = record.number("lower"), record.number("upper")
    is_quick = estimate(n, k, upper - lower, "lno", 1).seconds < 60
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


def _lost_rows(old: Path, new: Path) -> Iterator[str]:
    """The columns before the first bound say what a row is about."""
    olds, news = ([*csv.DictReader(read_text(path).splitlines())] for path in (old, new))
    require(olds and all(row.keys() <= news[0].keys() for row in olds), "it has other columns")
    about = [x for x in takewhile(lambda x: x not in SIGNS, olds[0]) if x not in INCIDENTAL]
    successors = {tuple(row[x] for x in about): row for row in news}
    for number, row in enumerate(olds, 1):
        if not (successor := successors.get(tuple(row[x] for x in about))):
            yield f"has a row {number} that the run lacks"
            continue
        for column in (x for x in row if x in SIGNS):
            sign = SIGNS[row.get("side", column)]  # a table of constants states their sides
            if not sign * float(successor[column]) >= sign * float(row[column]):
                yield f"has {column} {row[column]} in row {number}, and the run {successor[column]}"


def _claims(certificate: Path) -> dict[tuple[str, Hashable, str], float]:
    """By quantity, subject and side."""
    found = {}
    for claim in read_claims([certificate]):
        subject = claim.subject
        if hasattr(subject, "_fields"):
            subject = subject._replace(**dict.fromkeys(INCIDENTAL & {*subject._fields}))
        found[claim.quantity, subject, claim.side] = claim.value
    return found


def _lost_claims(old: Path, new: Path) -> Iterator[str]:
    successors = _claims(new)
    for key, value in _claims(old).items():
        if key not in successors:
            yield "makes a claim that the run does not"
        elif SIGNS[side := key[2]] * (successors[key] - value) < 0:
            yield f"has the {side} bound {float(value)}, and the run {float(successors[key])}"


def _loss(old: Path, new: Path) -> str:
    """What would be lost if the new file replaced the old, or else nothing."""
    try:
        if not old.exists() or old.read_bytes() == new.read_bytes():
            return ""
        if old.name == "provenance.json":
            require(read_record(old).text("kind") == "provenance", "it is no record of a run")
            return ""
        return next((_lost_rows if old.suffix == ".csv" else _lost_claims)(old, new), "")
    except (ValueError, TypeError, csv.Error, BdcError):
        return "is not a file that a run wrote, or has been edited"


def publish(results: Path, folder: Path, files: list[Path]) -> None:
    """Copy files of a run, which its verdict has checked. Nothing is deleted.

    A file is replaced only by one that states all of its bounds at least as tightly. Otherwise
    nothing is copied. Cells whose witness is too large are listed in omitted.csv instead.
    """
    omitted = {path: row for path in files if (row := _omitted_row(path))}
    left_out = _superseded(files) | omitted.keys()
    copies = {folder / path.relative_to(results): path for path in files if path not in left_out}
    # The summary has every cell, whether or not its witness is omitted this time.
    listing = {folder / "omitted.csv": results / "cell_summary.csv"} if omitted else {}
    for old in copies | listing:
        require_writable(old)
    losses = [f"{old} {x}" for old, new in (copies | listing).items() if (x := _loss(old, new))]
    if losses:
        raise BdcError(
            f"nothing was published, since {len(losses)} file(s) would be lost or weakened:"
            f" {losses[0]}. Set published_dir to another folder, or delete them first"
        )
    for copy, path in copies.items():
        with atomic(copy) as file:
            file.write(path.read_bytes())
    if omitted:
        tables.write_csv(folder / "omitted.csv", [*omitted.values()])
    log.info("copied %d files to %s, and omitted %d cells", len(copies), folder, len(omitted))
