"""`bdc bounds --results`: the published bounds together with those of a user's certificates."""

from pathlib import Path

from bdc_capacity.audit.best_bounds import Lookup
from bdc_capacity.audit.claims import Claims
from bdc_capacity.audit.verification import Audit
from bdc_capacity.errors import BdcError, require
from bdc_capacity.proof.envelope import Anchor
from bdc_capacity.results import Bounds


def user_bounds(ds: list[float], results: Path, threads: int) -> tuple[list[Bounds], list[str]]:
    """The bounds, and the failures that void them. Only the certificates that win are checked."""
    require(results.exists(), f"{results} does not exist")
    audit, claims = Audit(), Claims()
    audit.read(results)
    certificates, files = audit.certificates(), {}
    require(certificates or audit.failures, f"{results} holds no certificate")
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
    lookup = Lookup(claims.lower, claims.upper)
    winners = [zip(("lower", "upper"), lookup.best(d), strict=True) for d in ds]
    used = {files.get((side, bound.anchor)) for pair in winners for side, bound in pair}
    if not audit.failures:
        audit.prove(
            {path: record for path, record in certificates.items() if path in used}, threads
        )
    return [lookup.bounds(d) for d in ds], audit.failures
