"""Several values of an argument in, and a table out."""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any, TypeVar

from bdc_capacity.api import arguments
from bdc_capacity.errors import require
from bdc_capacity.numerics.rounding import DIGITS, round_down, round_up
from bdc_capacity.results import Certified
from bdc_capacity.store.printing import FORMATS

MAX_POINTS = 10**4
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


def user_format(form: Any, digits: Any) -> tuple[str | None, int | None]:
    form = None if form is None else arguments.choice("format", form, FORMATS)
    digits = None if digits is None else arguments.whole("digits", digits)
    require(digits is None or 1 <= digits <= DIGITS, f"digits must be from 1 to {DIGITS}")
    return form, digits


def rounded_outwards(results: Iterable[Result], digits: int | None) -> list[Result]:
    """For results with a `lower` and an `upper`."""
    if digits is None:
        return list(results)
    return [
        each.replaced(
            lower=round_down(vars(each)["lower"], digits),
            upper=round_up(vars(each)["upper"], digits),
        )
        for each in results
    ]
