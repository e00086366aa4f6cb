"""`bdc verify`, and what it prints."""

from argparse import Namespace
from collections.abc import Iterable

import bdc_capacity as api
from bdc_capacity.audit.verdict_text import verdict_text
from bdc_capacity.cli.parser import Outcome
from bdc_capacity.errors import require
from bdc_capacity.numerics.machine import thread_count


def failed(failures: Iterable[str]) -> Outcome:
    return "\n".join(f"bdc: FAILED {failure}" for failure in failures), 1


def verdict(result: api.Verification) -> Outcome:
    return (verdict_text(result), 0) if result.ok else failed(result.failures)


def verify(args: Namespace) -> Outcome:
    require(
        bool(args.paths) == (args.published is None),
        "give either paths or --published (see `bdc verify --help`)",
    )
    if args.paths:
        return verdict(api.verify(*args.paths, threads=args.threads))
    from bdc_capacity.audit.published import published_audit
    from bdc_capacity.stages.omitted_cell import solve_again

    return verdict(published_audit(args.published).verdict(thread_count(args.threads), solve_again))
