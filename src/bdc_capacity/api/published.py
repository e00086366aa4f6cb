"""The published bounds on C(d): which file proves each, and whether they beat a user's own."""

import json
import logging
import math
import re
from functools import cache
from pathlib import Path

from bdc_capacity.audit.best_bounds import published_bounds
from bdc_capacity.numerics.rounding import show_lower, show_upper
from bdc_capacity.proof.envelope import ERASURE, TRIVIAL, Anchor
from bdc_capacity.results import CLOSED_FORM, NOT_SHIPPED, Proof
from bdc_capacity.store.bundle import PUBLISHED

log = logging.getLogger(__name__)


def is_closed_form(anchor: Anchor) -> bool:
    return anchor.method.startswith((ERASURE.method, TRIVIAL.method, "1 - h(d)"))


@cache
def _files_by_number() -> dict[str, list[Path]]:
    """A certificate's name has its d or its lambda. That of runs on the Poisson channel has 1."""
    files: dict[str, list[Path]] = {}
    for path in sorted(PUBLISHED.glob("certificates/*/*.json")):
        for word in set(re.findall(r"(?<=_)\d[\d.]*(?:e-\d+)?(?=_|$)", path.stem)):
            files.setdefault(f"{float(word):g}", []).append(path)
    return files


@cache
def _ratio(path: Path, side: str) -> float:
    """The bound on C(d)/(1-d) that a certificate would give, or infinity if it plainly gives none.

    This only finds a file to name, so it spares `bdc bounds` the import of the checker.
    """
    fields = json.loads(path.read_text())
    at = next((fields[key] for key in ("d", "parameter", "deletion") if key in fields), None)
    if at is None or side not in fields or "max_run" in fields:
        return math.inf
    return fields[side] / (at if fields.get("channel") == "poisson" else 1 - at)


def published_proof(side: str, anchor: Anchor) -> Proof:
    """For a row of the published tables: the certificate at its origin that gives its bound."""
    if is_closed_form(anchor):
        return CLOSED_FORM
    if anchor.method.startswith("blocks"):
        return NOT_SHIPPED
    origin = re.search(r"(d|lambda) = ([^\s,]+)", anchor.method)
    numbers = [
        origin[2] if origin else f"{float(anchor.d):g}",
        *["1"] * ("lambda" in anchor.method),
    ]
    files = [path for number in numbers for path in _files_by_number().get(number, [])]
    return min(files, key=lambda x: abs(_ratio(x, side) - float(anchor.ratio)), default=NOT_SHIPPED)


def name_better_published(d: float, lower: float, upper: float) -> None:
    ours = published_bounds(d)
    better = [f"lower bound {show_lower(ours.lower)}"] * (ours.lower > lower)
    better += [f"upper bound {show_upper(ours.upper)}"] * (ours.upper < upper)
    if better:
        verb = "is" if len(better) == 1 else "are"
        log.warning(
            "the published %s %s better: see `bdc bounds %s`", " and ".join(better), verb, d
        )
