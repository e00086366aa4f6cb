"""`bdc verify --published`: the frontier's certificates that ship with the package."""

from dataclasses import asdict
from pathlib import Path

from bdc_capacity.audit.best_bounds import published_bounds
from bdc_capacity.audit.claims import read_claims
from bdc_capacity.audit.reading import Statement
from bdc_capacity.audit.verification import Audit
from bdc_capacity.errors import require
from bdc_capacity.proof.every_d import Envelope
from bdc_capacity.store.bundle import PUBLISHED


def published_audit(ds: list[float]) -> Audit:
    """All of the frontier, or what `bdc bounds` says at these d with the certificates behind it."""
    audit, files = Audit(), sorted(PUBLISHED.glob("certificates/*/*.json"))
    require(files, f"no published certificates are in {PUBLISHED}")
    if not ds:
        for path in [*files, *sorted(PUBLISHED.glob("frontier*.csv"))]:
            audit.read(path)
        return audit
    claims = {path: read_claims([path]) for path in files}
    lower = {each: path for path in files for each in claims[path].lower}
    upper = {each: path for path in files for each in claims[path].upper}
    envelope = Envelope(lower, upper)
    for d in ds:
        bounds = published_bounds(d)
        require(
            not bounds.upper_method.startswith("blocks"),
            f"the upper bound at d = {d:g} rests on the table of cells, which is not part of the"
            " frontier; run `bdc verify results/published` in a checkout",
        )
        row = {name: str(value) for name, value in asdict(bounds).items()}
        audit.add(Path(f"bdc bounds {d}"), Statement(rows=[row]))
        behind = lower.get(envelope.lower(d).anchor), upper.get(envelope.upper(d).anchor)
        for path in filter(None, behind):
            audit.read(path)
    return audit
