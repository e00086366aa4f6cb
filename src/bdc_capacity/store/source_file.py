"""Sources as JSON objects, such as {"successor": [[0, 0]], "flip": [0.3]}."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.arrays import Floats
from bdc_capacity.store.numbers import typed_number
from bdc_capacity.store.typed_json import line_of, parse_typed_json


def is_source(text: str) -> bool:
    """Whether a file holds JSON, and not a distribution's table."""
    return bool(re.search(r"(?m)^\s*(/\*.*\*/\s*)?(\{|\[\s*[\[{\d])", text))


class SourceFields:
    """The fields of a file's text or of a mapping, with their names in lower case."""

    def __init__(self, source: str | Mapping[Any, Any]):
        self._text = source if isinstance(source, str) else ""
        given = parse_typed_json(source) if isinstance(source, str) else source
        require(isinstance(given, Mapping), 'a source is one object, such as {"successor": ...}')
        self.fields = {str(name).strip().lower(): value for name, value in given.items()}
        require(len(self.fields) == len(given), "a key is repeated")

    def array(self, name: str, dimensions: int) -> Floats:
        """A list of numbers, or a list of equal lists of them. A single row may be flat."""
        require(name in self.fields, f"the source has no {name!r}")
        shape = f"a list of {'equally long lists of ' * (dimensions - 1)}numbers"
        misshapen = f"{line_of(self._text, name)}{name!r} must be {shape}"
        try:
            items = np.array(self.fields[name], dtype=object)
        except ValueError:
            raise BdcError(misshapen) from None
        nested = any(isinstance(item, list | tuple | dict | np.ndarray) for item in items.flat)
        require(1 <= items.ndim <= dimensions and items.size and not nested, misshapen)
        numbers = [typed_number(str(item)) for item in items.flat]
        if None in numbers:
            item = str(items.flat[numbers.index(None)])
            where = line_of(self._text, item) or line_of(self._text, name)
            hint = "; is a comma missing?" if len(item.split()) > 1 else ""
            raise BdcError(f"{where}{name!r} holds {item[:40]!r}, which is not a number{hint}")
        return np.array(numbers, np.float64).reshape((1, *items.shape)[-dimensions:])
