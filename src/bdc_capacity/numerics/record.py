"""The typed fields of a certificate or a checkpoint, whatever file they came from."""

import math
from functools import partial
from typing import Any, TypeVar

import numpy as np

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.rounding import exact, exact_number

# A new kind of certificate or table takes the next number, so that earlier releases refuse it.
NEWEST_FORMAT = 5
Parts = TypeVar("Parts", bound=tuple)


class Spelled(float):
    """A number from JSON that remembers its digits."""

    def __init__(self, digits: str):
        self.digits = digits


def spelling(value: Any) -> str:
    """A value from JSON as a person reads it in the file."""
    return value.digits if isinstance(value, Spelled) else "" if value is None else str(value)


class Record:
    """The fields of a file. Each getter refuses a field that is missing or of the wrong type."""

    def __init__(self, fields: Any, newest: int = NEWEST_FORMAT):
        require(isinstance(fields, dict) and "format" in fields, "not a file of bdc-capacity")
        require(
            fields["format"] in range(1, newest + 1),
            f"has format {fields['format']!r}, so it is from a later release;"
            f" this one reads formats up to {newest}",
        )
        self._fields = fields

    def __contains__(self, name: str) -> bool:
        return name in self._fields

    def _get(self, name: str, *kinds: type) -> Any:
        value = self._fields.get(name)
        require(type(value) in kinds, f"field {name!r} is missing or of the wrong type")
        return value

    def text(self, name: str) -> str:
        return self._get(name, str)

    def whole(self, name: str) -> int:
        return self._get(name, int)

    def number(self, name: str) -> float:
        """A float that prints as the number in the file."""
        value = self._get(name, int, float, Spelled)
        require(abs(value) < 1e300 and math.isfinite(value), f"field {name!r} is not finite")
        same = exact_number(spelling(value)) == exact(value)
        require(same, f"field {name!r} has more digits than a float holds")
        return float(value)

    def entries(self, name: str, texts: int = 2) -> tuple[Any, ...]:
        """A list whose rows are so many texts and a number."""
        rows = self._get(name, list)
        fits = all(type(row) is list and [*map(type, row[:-1])] == [str] * texts for row in rows)
        require(fits and rows, f"field {name!r} is not a list of {texts} texts and a number")
        numbers = (Record({"format": 1, name: row[-1]}).number(name) for row in rows)
        return tuple((*row[:-1], number) for row, number in zip(rows, numbers, strict=True))

    def stored(self, name: str) -> np.ndarray:
        """An array of whatever type and shape it has."""
        value = self._get(name, list, np.ndarray, partial)
        value = value() if callable(value) else value
        try:
            return np.asarray(value)
        except ValueError:
            raise BdcError(f"field {name!r} is not an array of the right type") from None

    def array(self, name: str, dtype: type = np.float64, dimensions: int = 1) -> np.ndarray:
        try:
            array: np.ndarray = self.stored(name).astype(dtype, casting="safe", copy=False)
        except TypeError:
            raise BdcError(f"field {name!r} is not an array of the right type") from None
        require(array.ndim == dimensions, f"field {name!r} has the wrong shape")
        require(np.isfinite(array).all(), f"field {name!r} is not finite")
        return array

    def parts(self, kind: type[Parts], **arrays: Any) -> Parts:
        """A named tuple of these arrays, and of the fields that it annotates as int or float."""
        getters, types = {int: self.whole, float: self.number}, kind.__annotations__
        return kind(**arrays, **{x: getters[types[x]](x) for x in types if x not in arrays})
