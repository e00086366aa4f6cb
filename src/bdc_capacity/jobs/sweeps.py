"""Several values of an argument in, and a table out."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR
from itertools import product
from pathlib import Path
from typing import Any, Literal, TypeVar

from bdc_capacity.errors import require
from bdc_capacity.jobs import arguments
from bdc_capacity.jobs.results import Certified
from bdc_capacity.numerics.rounding import DIGITS, round_down, round_up, significant
from bdc_capacity.store.printing import FORMATS
from bdc_capacity.store.replacing import require_outputs

log = logging.getLogger(__name__)
MAX_POINTS = 10**4
TextFormat = Literal["csv", "markdown", "latex"]
Point = TypeVar("Point")
Result = TypeVar("Result", bound=Certified)


def as_meant(value: float) -> float:
    """0.15 for 0.15000000000000002, which is how arithmetic leaves it."""
    short = float(f"{value:.9g}")
    return short if abs(short - value) <= 1e-15 * value else value


def combinations(swept: Mapping[str, Any]) -> list[dict[str, float]]:
    """Every combination of the numbers under each name. The last name varies fastest."""
    values, points = {}, 1
    for name, given in swept.items():
        numbers = arguments.numbers(name, given)
        values[name] = list(map(as_meant, numbers)) if arguments.is_many(given) else numbers
        require(numbers, f"{name} lists no value")
        points *= len(numbers)
    require(points <= MAX_POINTS, f"a sweep may have {MAX_POINTS} points, and this has {points}")
    return [dict(zip(values, point, strict=True)) for point in product(*values.values())]


def announced(points: Sequence[Point]) -> Iterator[Point]:
    """The points of a sweep, each with a message as its turn comes."""
    for number, point in enumerate(points, 1):
        if len(points) > 1:
            log.info("point %d of %d", number, len(points))
        yield point


def user_format(form: Any, digits: Any) -> tuple[str | None, int | None]:
    form = None if form is None else arguments.choice("format", form, [*FORMATS, "list"])
    digits = None if digits is None else arguments.whole("digits", digits)
    require(digits is None or 1 <= digits <= DIGITS, f"digits must be from 1 to {DIGITS}")
    return form, digits


def _rounded(name: str, value: Any, digits: int) -> Any:
    """To so many decimals; but an error probability, which may be tiny, to significant digits."""
    if not isinstance(value, float):
        return value
    if name in ("error_lower", "error_upper"):
        return significant(value, ROUND_FLOOR if name == "error_lower" else ROUND_CEILING, digits)
    if "lower" in name or "upper" in name:
        return (round_down if "lower" in name else round_up)(value, digits)
    return round(value, digits) if name == "information" else value


def rounded_outwards(results: Iterable[Result], digits: int | None) -> list[Result]:
    """Each lower bound down, and each upper bound up."""
    if digits is None:
        return list(results)
    return [
        each.replaced(**{name: _rounded(name, x, digits) for name, x in vars(each).items()})
        for each in results
    ]


def user_figure(figure: Any, *inputs: Any) -> Path | None:
    """It is refused before any work, if it could not be written or is one of the inputs."""
    if file := arguments.optional_path("figure", figure):
        is_known = file.suffix.lower() in (".png", ".pdf", ".svg")
        require(is_known, "the name of the figure must end in .png, .pdf or .svg")
        require_outputs([file], inputs)
    return file


def answer(
    results: list[Result],
    form: str | None,
    digits: int | None,
    swept: Iterable[Any] = (),
    figure: Path | None = None,
) -> Any:
    """In the form asked for; else a DataFrame if a swept argument is a list, or the one result."""
    if figure:
        from bdc_capacity.jobs.bands import draw_sweep

        draw_sweep([each.row() for each in results], figure)
    if form:
        return results if form == "list" else results[0].table(results, form, digits)
    if not any(map(arguments.is_many, swept)):
        return results[0]
    import pandas as pd

    frame = pd.DataFrame([each.row() | each.certificate_columns() for each in results])
    frame = frame.drop(columns=["input_symbols", "output_symbols"])
    return frame.astype({"max_insertions": "Int64", "max_run": "Int64"})
