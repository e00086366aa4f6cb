"""`bdc bounds`: the published bounds, together with those of a user's certificates."""

import logging
from bisect import bisect_left, bisect_right
from pathlib import Path
from typing import NamedTuple

from bdc_capacity.audit.published import (
    CLOSED_FORM,
    NOT_SHIPPED,
    Published,
    published,
    published_table,
)
from bdc_capacity.errors import require
from bdc_capacity.frontier.results import Bounds
from bdc_capacity.jobs.sweeps import as_meant, rounded_outwards
from bdc_capacity.numerics.machine import thread_count
from bdc_capacity.numerics.rounding import round_down, round_up
from bdc_capacity.proof.envelope import Anchor, Envelope
from bdc_capacity.proof.limits import MAX_D, MIN_D

log = logging.getLogger(__name__)
# A gap this many times that at the grid points on both sides is mostly due to the distance.
FAR_OFF = 1.3


class Answer(NamedTuple):
    """Bounds, the failures that void them, and the d at which `certify` would do much better."""

    bounds: list[Bounds]
    failures: list[str]
    worth_certifying: set[float]


def _proof(anchor: Anchor) -> Path | str:
    name = anchor.certificate or CLOSED_FORM
    return name if name in (CLOSED_FORM, NOT_SHIPPED) else Path(name)


def bounds_at(envelope: Envelope, d: float) -> Bounds:
    """Rounded outwards, and with their certificates."""
    require(0 <= d <= 1, f"d must be in [0, 1], not {d:g}")
    below, above = envelope.lower(d), envelope.upper(d)
    bounds = Bounds(d, round_down(below.value), round_up(above.value), below.method, above.method)
    return bounds.proved_by(lower=_proof(below.anchor), upper=_proof(above.anchor))


def _is_far_off(bounds: Bounds) -> bool:
    """Whether bounds found at just this d would be much narrower."""
    rows = published_table("frontier")
    ds = [row["d"] for row in rows]
    around = rows[max(0, bisect_right(ds, bounds.d) - 1) : bisect_left(ds, bounds.d) + 1]
    own = max(row["upper"] - row["lower"] for row in around)
    return bounds.d >= MIN_D and bounds.upper - bounds.lower > FAR_OFF * own


def _answer(bounds: list[Bounds], failures: list[str], certified: set[float]) -> Answer:
    """`certified` has the d of the user's own sources. 1 is the Poisson channel."""
    new = (each for each in bounds if (each.d if each.d <= MAX_D else 1) not in certified)
    return Answer(bounds, failures, {each.d for each in new if _is_far_off(each)})


def _with_results(ds: list[float], results: Path) -> Answer:
    """Only the certificates that win are checked, so no other file can stop it."""
    from bdc_capacity.audit.verification import Audit
    from bdc_capacity.proof.claims import SIDES, Claims

    require(results.exists(), f"{results} does not exist")
    (audit := Audit()).read(results)
    certificates, claims = audit.certificates(), Claims(audit.certified())
    while audit.failures:
        log.warning("passing over %s", audit.failures.pop(0))
    require(certificates, f"{results} holds no certificate")
    own = ([x._replace(method=f"your {x.method}") for x in claims.anchors(side)] for side in SIDES)
    envelope = Published(*own)
    bounds = [bounds_at(envelope, d) for d in ds]
    used = {proof for each in bounds for proof in each.certificates.values()}
    audit.prove({path: x for path, x in certificates.items() if path in used}, thread_count(None))
    certified = {float(each.d) for each in claims.lower if "Theorem" not in each.method}
    return _answer(bounds, audit.failures, certified)


def look_up(ds: list[float], results: Path | None, digits: int | None, to_print: bool) -> Answer:
    """Rounded outwards to the digits. A table `to_print` has the bounds at the d that it shows."""
    ds = list(map(as_meant, ds)) if to_print else ds
    if results:
        found = _with_results(ds, results)
    else:
        found = _answer([bounds_at(published(), d) for d in ds], [], set())
    return found._replace(bounds=rounded_outwards(found.bounds, digits))
