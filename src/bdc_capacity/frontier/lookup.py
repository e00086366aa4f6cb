"""`bdc bounds`: the published bounds, together with those of a user's certificates."""

import logging
from bisect import bisect_left, bisect_right
from pathlib import Path

from bdc_capacity.audit.published import Published, published, published_table
from bdc_capacity.errors import FailedCheck, require
from bdc_capacity.frontier.results import Bounds
from bdc_capacity.jobs.results import CLOSED_FORM, NOT_SHIPPED
from bdc_capacity.numerics.machine import thread_count
from bdc_capacity.numerics.rounding import round_down, round_up
from bdc_capacity.proof.envelope import Envelope
from bdc_capacity.proof.limits import MAX_D, MIN_D

log = logging.getLogger(__name__)
# A gap this many times that at the grid points on both sides is mostly due to the distance.
FAR_OFF = 1.3


def bounds_at(envelope: Envelope, d: float) -> Bounds:
    """Rounded outwards, and with their certificates."""
    below, above = envelope.lower(d), envelope.upper(d)
    names = (each.anchor.certificate or CLOSED_FORM for each in (below, above))
    lower, upper = (name if name in (CLOSED_FORM, NOT_SHIPPED) else Path(name) for name in names)
    bounds = Bounds(d, round_down(below.value), round_up(above.value), below.method, above.method)
    return bounds.proved_by(lower=lower, upper=upper)


def _is_far_off(bounds: Bounds) -> bool:
    """Whether bounds found at just this d would be much narrower."""
    rows = published_table("frontier")
    ds = [row["d"] for row in rows]
    around = rows[max(0, bisect_right(ds, bounds.d) - 1) : bisect_left(ds, bounds.d) + 1]
    own = max(row["upper"] - row["lower"] for row in around)
    return bounds.d >= MIN_D and bounds.upper - bounds.lower > FAR_OFF * own


def _with_results(ds: list[float], results: Path) -> tuple[list[Bounds], set[float]]:
    """The bounds, and the d of the user's own sources, where 1 is the Poisson repeat channel.

    Only the certificates that win are checked, so no other file can stop it.
    """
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
    if audit.failures:
        raise FailedCheck(f"FAILED {'; '.join(audit.failures)}")
    return bounds, {float(each.d) for each in claims.lower if "Theorem" not in each.method}


def look_up(ds: list[float], results: Path | None) -> list[Bounds]:
    if results:
        found, certified = _with_results(ds, results)
    else:
        found, certified = [bounds_at(published(), d) for d in ds], set()
    if len(ds) == 1 and (ds[0] if ds[0] <= MAX_D else 1) not in certified and _is_far_off(*found):
        log.info("these are extended from other d; `bdc certify %s` would do better", ds[0])
    return found
