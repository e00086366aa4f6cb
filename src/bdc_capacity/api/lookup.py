"""`bdc bounds`: the published bounds, together with those of a user's certificates."""

import logging
from functools import cache
from pathlib import Path
from typing import NamedTuple

from bdc_capacity.api.published import published_proof
from bdc_capacity.api.sweeps import as_meant, rounded_outwards
from bdc_capacity.audit.best_bounds import Lookup, is_far_off
from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.machine import thread_count
from bdc_capacity.proof.envelope import Anchor
from bdc_capacity.proof.limits import MAX_D
from bdc_capacity.results import SIDES, Bounds

log = logging.getLogger(__name__)
# The certificate of each of a user's own anchors, by its side.
Files = dict[tuple[str, Anchor], Path]
_published_lookup = cache(Lookup)


class Answer(NamedTuple):
    """Bounds, the failures that void them, and the d at which `certify` would do much better."""

    bounds: list[Bounds]
    failures: list[str]
    worth_certifying: set[float]


def _bounds(lookup: Lookup, d: float, files: Files) -> Bounds:
    anchors = zip(SIDES, (bound.anchor for bound in lookup.best(d)), strict=True)
    proofs = {side: files.get((side, x)) or published_proof(side, x) for side, x in anchors}
    return lookup.bounds(d).proved_by(**proofs)


def _answer(bounds: list[Bounds], failures: list[str], certified: set[float]) -> Answer:
    """`certified` has the d of the user's own sources. 1 is the Poisson channel."""
    new = (each for each in bounds if (each.d if each.d <= MAX_D else 1) not in certified)
    return Answer(bounds, failures, {each.d for each in new if is_far_off(each)})


def _with_results(ds: list[float], results: Path) -> Answer:
    """Only the certificates that win are checked, so no other file can stop it."""
    from bdc_capacity.audit.claims import Claims
    from bdc_capacity.audit.verification import Audit

    require(results.exists(), f"{results} does not exist")
    audit, claims, files = Audit(), Claims(), Files()
    audit.read(results)
    certificates = audit.certificates()
    for path, record in certificates.items():
        own = Claims()
        try:
            own.add(record)
        except BdcError as error:
            audit.failures.append(f"{path}: {error}")
        for side in SIDES:
            for each in getattr(own, side):
                named = Anchor(each.d, each.ratio, f"your {each.method}")
                getattr(claims, side).append(named)
                files[side, named] = path
    while audit.failures:
        log.warning("passing over %s", audit.failures.pop(0))
    require(certificates, f"{results} holds no certificate")
    lookup = Lookup(claims.lower, claims.upper)
    bounds = [_bounds(lookup, d, files) for d in ds]
    used = {proof for each in bounds for proof in each.certificates.values()}
    audit.prove(
        {path: record for path, record in certificates.items() if path in used}, thread_count(None)
    )
    certified = {float(each.d) for each in claims.lower if "Theorem" not in each.method}
    return _answer(bounds, audit.failures, certified)


def look_up(ds: list[float], results: Path | None, digits: int | None, to_print: bool) -> Answer:
    """Rounded outwards to the digits. A table `to_print` has the bounds at the d that it shows."""
    ds = list(map(as_meant, ds)) if to_print else ds
    if results:
        found = _with_results(ds, results)
    else:
        found = _answer([_bounds(_published_lookup(), d, {}) for d in ds], [], set())
    return found._replace(bounds=rounded_outwards(found.bounds, digits))
