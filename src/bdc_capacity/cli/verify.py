"""`bdc verify`, and what it prints."""

from argparse import Namespace
from collections.abc import Iterable

import bdc_capacity as api
from bdc_capacity.cli.parser import Outcome
from bdc_capacity.errors import require
from bdc_capacity.store.numbers import typed_number


def failed(failures: Iterable[str]) -> Outcome:
    return "\n".join(f"bdc: FAILED {failure}" for failure in failures), 1


def verify(args: Namespace) -> Outcome:
    """A word after --published is a d if it is a number, and else a path."""
    words = args.published or []
    ds = [word for word in words if typed_number(word) is not None]
    paths = [*args.paths, *(word for word in words if word not in ds)]
    published = ds or args.published is not None
    require(paths or published, "give paths, or --published (see `bdc verify --help`)")
    result = api.verify(paths, threads=args.threads, published=published, strict=args.strict)
    return (result.text(args.strict), 0) if result else failed(result.failures)
