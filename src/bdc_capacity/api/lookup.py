"""`bdc bounds`: the published bounds, together with those of a user's certificates."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from bdc_capacity.audit.best_bounds import Lookup, is_far_off, published_bounds
from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.machine import thread_count
from bdc_capacity.numerics.rounding import DIGITS, round_down, round_up
from bdc_capacity.proof.envelope import Anchor
from bdc_capacity.proof.limits import MAX_D
from bdc_capacity.results import Bounds

log = logging.getLogger(__name__)


class Answer(NamedTuple):
    """Bounds, the failures that void them, and the d at which `certify` would do much better."""

    bounds: list[Bounds]
    failures: list[str]
    worth_certifying: set[float]


def _answer(bounds: list[Bounds], failures: list[str], certified: set[float]) -> Answer:
    """`certified` has the d of the user's own sources. 1 is the Poisson channel."""
    new = (each for each in bounds if (each.d if each.d <= MAX_D else 1) not in certified)
    return Answer(bounds, failures, {each.d for each in new if is_far_off(each)})


def _with_results(ds: list[float], results: Path) -> Answer:
    """Only the certificates that win are checked, so no other file can stop it."""
    from bdc_capacity.audit.claims import Claims
    from bdc_capacity.audit.verification import Audit

    require(results.exists(), f"{results} does not exist")
    audit, claims, files = Audit(), Claims(), {}
    audit.read(results)
    certificates = audit.certificates()
    for path, record in certificates.items():
        own = Claims()
        try:
            own.add(record)
        except BdcError as error:
            audit.failures.append(f"{path}: {error}")
        for side in ("lower", "upper"):
            for each in getattr(own, side):
                named = Anchor(each.d, each.ratio, f"your {each.method}")
                getattr(claims, side).append(named)
                files[side, named] = path
    while audit.failures:
        log.warning("passing over %s", audit.failures.pop(0))
    require(certificates, f"{results} holds no certificate")
    lookup = Lookup(claims.lower, claims.upper)
    winners = [zip(("lower", "upper"), lookup.best(d), strict=True) for d in ds]
    used = {files.get((side, bound.anchor)) for pair in winners for side, bound in pair}
    audit.prove(
        {path: record for path, record in certificates.items() if path in used}, thread_count(None)
    )
    certified = {float(each.d) for each in claims.lower if "Theorem" not in each.method}
    return _answer(list(map(lookup.bounds, ds)), audit.failures, certified)


def _as_meant(d: float) -> float:
    """0.15 for 0.15000000000000002, which is how arithmetic leaves it."""
    short = float(f"{d:.9g}")
    return short if abs(short - d) <= 1e-15 * d else d


def look_up(ds: list[float], results: Path | None, digits: int | None, to_print: bool) -> Answer:
    """Rounded outwards to the digits. A table `to_print` has the bounds at the d that it shows."""
    require(digits is None or 1 <= digits <= DIGITS, f"digits must be from 1 to {DIGITS}")
    ds = list(map(_as_meant, ds)) if to_print else ds
    found = (
        _with_results(ds, results) if results else _answer([*map(published_bounds, ds)], [], set())
    )
    if digits is None:
        return found
    rounded = [
        replace(each, lower=round_down(each.lower, digits), upper=round_up(each.upper, digits))
        for each in found.bounds
    ]
    return found._replace(bounds=rounded)
