"""The arguments of the public functions, as a notebook gives them. A bad one raises BdcError."""

import math
import os
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.machine import thread_count
from bdc_capacity.store.numbers import typed_number

Number = float | str  # or text such as "1/2"
File = str | os.PathLike[str]


def _shown(value: Any) -> str:
    return " ".join(repr(value).split())[:60]


def is_many(value: Any) -> bool:
    """Whether it is a list, an array, a Series or the like."""
    single = isinstance(value, str | bytes | Mapping) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not single


def listed(value: Any) -> list[Any]:
    return list(value) if is_many(value) else [value]


def number(name: str, value: Any) -> float:
    """Also from text such as "1/2"."""
    try:
        real = not (is_many(value) or isinstance(value, complex))
        found = typed_number(value) if isinstance(value, str) else float(value) if real else None
    except (TypeError, ValueError, OverflowError):
        found = None
    if found is None or math.isnan(found):
        raise BdcError(f"{name} must be a number, not {_shown(value)}")
    return found + 0.0


def numbers(name: str, values: Any) -> list[float]:
    require(getattr(values, "ndim", 1) <= 1, f"{name} must be one column of numbers")
    return [number(name, each) for each in listed(values)]


def optional_number(name: str, value: Any) -> float | None:
    return None if value is None else number(name, value)


def whole(name: str, value: Any) -> int:
    is_whole = isinstance(value, Real) and value % 1 == 0
    require(is_whole, f"{name} must be a whole number, not {_shown(value)}")
    return int(value)


def choice(name: str, value: Any, options: Iterable[str]) -> str:
    known = isinstance(value, str) and value in options
    require(known, f"unknown {name} {_shown(value)}; choose from {', '.join(options)}")
    return value


def flag(name: str, value: Any) -> bool:
    require(not is_many(value) and value in (0, 1), f"{name} must be True or False")
    return bool(value)


def threads(value: Any) -> int:
    return thread_count(None if value is None else whole("threads", value))


def path(name: str, value: Any) -> Path:
    is_path = isinstance(value, str | os.PathLike) and isinstance(os.fspath(value), str)
    require(is_path and "\0" not in str(value), f"{name} must be a path, not {_shown(value)}")
    return Path(os.path.expanduser(value))  # noqa: PTH111 (which leaves an unknown ~user as it is)


def optional_path(name: str, value: Any, suffix: str = "") -> Path | None:
    if value is None:
        return None
    found = path(name, value)
    require(found.suffix == suffix or not suffix, f"the name of this {name} must end in {suffix}")
    return found
