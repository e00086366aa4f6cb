"""`bdc verify`: the files of a user, the certificates that ship with the package, or both."""

from pathlib import Path

from bdc_capacity.audit import shipped_certificates as shipped
from bdc_capacity.audit.verdict import Verification
from bdc_capacity.audit.verification import Audit
from bdc_capacity.paper.omitted_cell import solve_again


def user_verdict(
    paths: list[Path], published: list[float] | None, strict: bool, threads: int
) -> Verification:
    """`published` has the d at which to check `bdc bounds`. With no d and no path, all of it."""
    audit = Audit(strict)
    if paths or published is None:
        audit.read_all(paths)
    if published is not None:
        shipped.add_bounds(audit, published)
        (shipped.add_needed if paths or published else shipped.add_all)(audit)
    return audit.verdict(threads, solve_again)
