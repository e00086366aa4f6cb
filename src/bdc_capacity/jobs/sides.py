"""The one driver of the commands that prove a lower and an upper bound in a given time."""

import hashlib
import logging
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, TypeVar

from bdc_capacity.errors import BdcError, require
from bdc_capacity.jobs import arguments
from bdc_capacity.jobs.results import NOT_KEPT, Certified
from bdc_capacity.store.tables import Row, write_csv

log = logging.getLogger(__name__)
Result = TypeVar("Result", bound=Certified)
_held = set[bytes]()  # the hashes of the certificates that this process has made or checked


class Resources(NamedTuple):
    """What a call may use. Without an `output`, its certificates are not kept."""

    minutes: float
    threads: int
    output: Path | None


class SideSearch(NamedTuple):
    """The search for one bound."""

    name: str  # "lower" or "upper"
    certificate: Path  # under the folder's certificates/; its name says all that it depends on
    rivals: str  # a pattern for the names of the same bound's certificates, of any size
    # Given the certificate to write, and a checkpoint folder. None if the time is too short.
    find: Callable[[Path, Path], None] | None


def user_resources(minutes: Any, threads: Any, output: Any) -> Resources:
    minutes = arguments.number("minutes", minutes)
    require(0 < minutes < math.inf, f"minutes must be a positive number, not {minutes:g}")
    return Resources(minutes, arguments.threads(threads), arguments.optional_path("output", output))


def _digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


def _holds(path: Path, threads: int) -> bool:
    """Whether an earlier call left this certificate, and it holds."""
    if not path.is_file() or _digest(path) in _held:
        return path.is_file()
    from bdc_capacity.audit.verification import Audit

    log.info("checking %s, which an earlier call left", path)
    audit = Audit()
    audit.read(path)
    audit.prove(audit.certificates(), threads)
    _held.update([_digest(path)] * bool(audit.held))
    return bool(audit.held)


def _tightness(row: Row) -> float:
    """It rises with each lower bound of the row, and falls with each upper bound."""
    figures = {name: x for name, x in row.items() if isinstance(x, float)}
    return math.fsum(x * (("lower" in name) - ("upper" in name)) for name, x in figures.items())


def prove_sides(
    sides: Sequence[SideSearch],
    conclude: Callable[[dict[str, Path]], tuple[Result, Row]],
    table: str,
    resources: Resources,
    scratch: Path | None = None,
) -> Result:
    """Find each certificate that an earlier call did not leave, and return what they prove.

    `conclude` gives the result of the certificates so far, by their sides, and its row for the file
    `table`. A call that is stopped leaves the finished sides and their row. A better certificate
    that an earlier call left is checked and used, so a shorter call never weakens the table.
    Without an output, the points of a sweep may share a `scratch` folder for that.
    """
    from bdc_capacity.audit.reading import require_own_table

    output, threads = resources.output, resources.threads
    with TemporaryDirectory() as name:
        folder, done = output or scratch or Path(name), dict[str, Path]()
        require_own_table(folder / table)
        for side in sides:
            if side.find is None:
                continue
            path = folder / "certificates" / side.certificate
            if not _holds(path, threads):
                log.debug("searching for the %s bound", side.name)
                side.find(path, folder / "checkpoints" / side.certificate.parent)
                _held.add(_digest(path))
            done[side.name] = path
            if output and len(done) < sum(bool(x.find) for x in sides):
                if not (folder / table).exists():
                    write_csv(folder / table, [conclude(done)[1]])
                log.info("the %s bound is done, and stays in %s if you stop now", side.name, folder)
        result, row = conclude(done)
        for side in sides:
            for rival in sorted((folder / "certificates").glob(side.rivals)):
                with suppress(BdcError):  # it is damaged, or of something else
                    other, other_row = conclude(done | {side.name: rival})
                    if _tightness(other_row) > _tightness(row) and _holds(rival, threads):
                        result, row, done[side.name] = other, other_row, rival
        write_csv(folder / table, [row])
    lost = [side for side, x in result.certificates.items() if isinstance(x, Path) and not output]
    return result.proved_by(**{**result.certificates, **dict.fromkeys(lost, NOT_KEPT)})
