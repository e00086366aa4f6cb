"""The one driver of the commands that prove a lower and an upper bound in a given time."""

import logging
import math
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, TypeVar

from bdc_capacity.api import arguments
from bdc_capacity.errors import require
from bdc_capacity.results import NOT_KEPT, Certified
from bdc_capacity.store.files import require_writable
from bdc_capacity.store.tables import Row, write_csv

log = logging.getLogger(__name__)
Result = TypeVar("Result", bound=Certified)


class Resources(NamedTuple):
    """What a call may use. Without an `output`, its certificates are not kept."""

    minutes: float
    threads: int
    output: Path | None


class SideSearch(NamedTuple):
    """The search for one bound."""

    name: str  # "lower" or "upper"
    certificate: Path  # under the folder's certificates/; its name says all that it depends on
    find: Callable[[Path, Path], None]  # given the certificate to write, and a checkpoint folder


def user_resources(minutes: Any, threads: Any, output: Any) -> Resources:
    minutes = arguments.number("minutes", minutes)
    require(0 < minutes < math.inf, f"minutes must be a positive number, not {minutes:g}")
    return Resources(minutes, arguments.threads(threads), arguments.optional_path("output", output))


def _is_done(path: Path, threads: int) -> bool:
    """Whether an earlier call left this certificate, and it holds."""
    if not path.exists():
        return False
    from bdc_capacity.audit.verification import Audit

    log.info("checking %s, which an earlier call left", path)
    audit = Audit()
    audit.read(path)
    audit.prove(audit.certificates(), threads)
    return bool(audit.held)


def prove_sides(
    sides: Sequence[SideSearch],
    conclude: Callable[[dict[str, Path]], tuple[Result, Row]],
    table: str,
    resources: Resources,
) -> Result:
    """Find each certificate that an earlier call did not leave, and return what they prove.

    `conclude` gives the result of the certificates so far, by their sides, and its row for the file
    `table`. A call that is stopped leaves the finished sides and their row.
    """
    output = resources.output
    with nullcontext(output) if output else TemporaryDirectory() as name:
        folder, done = Path(name), dict[str, Path]()
        require_writable(folder / table)
        for side in sides:
            path = folder / "certificates" / side.certificate
            if not _is_done(path, resources.threads):
                log.debug("searching for the %s bound", side.name)
                side.find(path, folder / "checkpoints" / side.certificate.parent)
            done[side.name] = path
            if output and len(done) < len(sides):
                if not (folder / table).exists():
                    write_csv(folder / table, [conclude(done)[1]])
                log.info("the %s bound is done, and stays in %s if you stop now", side.name, folder)
        result, row = conclude(done)
        write_csv(folder / table, [row])
    lost = [side for side, x in result.certificates.items() if isinstance(x, Path) and not output]
    return result.proved_by(**{**result.certificates, **dict.fromkeys(lost, NOT_KEPT)})
